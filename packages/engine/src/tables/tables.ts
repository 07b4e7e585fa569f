import type { AttrSchema, IdType, Schema } from "@hopgraph/gsl";
import { rowCount } from "../columns/append.ts";
import type { Column, DenseColumn, Rows } from "../columns/column.ts";
import { type EdgeList, isRemoved, type RemovedEdges, type Timeline } from "../columns/edge-list.ts";
import { NONE, type Revisions, recordOf } from "../columns/revisions.ts";
import type { Vocabulary } from "../columns/vocabulary.ts";
import { VertexIds } from "./vertex-ids.ts";

export type AttrKind = Pick<AttrSchema, "type" | "size" | "buckets" | "dim" | "index">;

/**
 * Named `id`, `src`, `dst`, `label`, `weight`, `time`, `split`, `version` (the one that wrote the row), `set` (1 for an edge
 * that took the place of an earlier one), or by `attrKey`.
 */
export type Columns = ReadonlyMap<string, Column>;

export const attrKey = (name: string): string => `attrs.${name}`;

/**
 * A vertex or edge type at one version. Every array is in shared memory. Updates only add rows, so versions share their
 * arrays; the rows that are no longer needed stay until the table is compacted.
 */
export interface Table {
  /** How many rows are stored, and how many of those are live (not removed or replaced). */
  readonly stored: number;
  readonly count: number;
  /** How many rows it had when it was loaded or last compacted. */
  readonly settled: number;
  readonly columns: Columns;
  /** For the columns that hold codes. */
  readonly vocabularies: ReadonlyMap<string, Vocabulary>;
  readonly attrs: Readonly<Record<string, AttrKind>>;
}

export interface NodeTable extends Table {
  readonly idType: IdType;
  readonly ids: VertexIds;
  /** One more than the greatest index. Those of removed vertices are not used again. */
  readonly extent: number;
  /** The row of each vertex whose row is not its index; MASKED if it has been removed. */
  readonly moved?: Revisions;
  /** The vertex of each row after the base rows. */
  readonly owners?: Int32Array;
  /** For each base row's vertex, the last version before the compaction in which it lost an edge. */
  readonly lostEdgeAt?: Float64Array;
}

/** An edge's index is its row. An undirected edge has one. */
export interface EdgeTable extends Table {
  readonly from: string;
  readonly to: string;
  readonly directed: boolean;
  /** How many rows at the start are oldest first. All, if it has no times. */
  readonly ordered: number;
  readonly timeRange?: { readonly first: number; readonly last: number };
  readonly removals?: RemovedEdges;
  /** In one part of a split: 1 for each edge that steps may cross, and for each that `E()` yields. */
  readonly visible?: Uint8Array;
  readonly labelled?: Uint8Array;
}

export type NodeOrEdgeTable = NodeTable | EdgeTable;

/** A graph at one version. */
export interface Tables {
  readonly version: number;
  /** The version at which it was loaded or last compacted. */
  readonly settledAt: number;
  readonly schema: Schema;
  readonly nodes: ReadonlyMap<string, NodeTable>;
  readonly edges: ReadonlyMap<string, EdgeTable>;
  readonly mirrors?: ReadonlyMap<string, readonly string[]>;
}

export function numbersIn<T extends DenseColumn["values"]>(table: Pick<Table, "columns">, name: string): T | undefined {
  return table.columns.get(name)?.values as T | undefined;
}

export function plainColumn(values: Int32Array | Float64Array): DenseColumn {
  return { layout: "dense", values, size: 1, blank: 0 };
}

export function edgeListOf(table: Pick<EdgeTable, "columns" | "visible">): EdgeList {
  const src = numbersIn(table, "src") as Int32Array;
  const dst = numbersIn(table, "dst") as Int32Array;
  return { src, dst, visible: table.visible };
}

export function timestampsOf(table: EdgeTable): Timeline | undefined {
  const times = numbersIn<Float64Array>(table, "time");
  return times && { times, isOrdered: table.ordered === table.stored };
}

/** The columns that batches hold. */
export function rowsOf({ columns, attrs }: Table): Rows {
  return {
    ids: columns.get("id"),
    label: columns.get("label"),
    weight: columns.get("weight") as DenseColumn | undefined,
    time: columns.get("time") as DenseColumn | undefined,
    attrs: Object.fromEntries(Object.keys(attrs).map((name) => [name, columns.get(attrKey(name)) as Column])),
  };
}

/** A vertex's row, or MASKED if it has been removed. */
export function rowOfVertex(moved: Revisions | undefined, vertex: number): number {
  const at = moved && vertex >= 0 ? recordOf(moved, vertex) : NONE;
  return moved && at !== NONE ? moved.records[at] : vertex;
}

/** The row of a vertex or edge; negative if it has been removed. */
export function rowOf(table: NodeOrEdgeTable, index: number): number {
  if ("ids" in table) return rowOfVertex(table.moved, index);
  return isRemoved(table.removals, index) ? -1 : index;
}

/** The vertex or edge that a row was written for, whether or not it is still in use. */
export const ownerOf = (table: NodeOrEdgeTable, row: number): number =>
  "ids" in table && row >= table.settled ? (table.owners as Int32Array)[row - table.settled] : row;

export const extentOf = (table: NodeOrEdgeTable): number => ("ids" in table ? table.extent : table.stored);

/** An edge table as loading or compaction leaves it: every row is live, and the rows are oldest first. */
export function settledEdges(
  parts: Pick<EdgeTable, "columns" | "vocabularies" | "attrs" | "from" | "to" | "directed">,
): EdgeTable {
  const { columns, vocabularies, attrs, from, to, directed } = parts;
  const count = edgeListOf(parts).src.length;
  const times = numbersIn<Float64Array>(parts, "time");
  const timeRange = times && count > 0 ? { first: times[0], last: times[count - 1] } : undefined;
  const sizes = { count, stored: count, settled: count, ordered: count } satisfies Partial<EdgeTable>;
  return { columns, vocabularies, attrs, from, to, directed, timeRange, ...sizes };
}

/** A vertex table in which row `i` is vertex `i`. Pass `ids` to reuse the look-up of a table with the same numbering. */
export function settledNodes(
  parts: Pick<NodeTable, "columns" | "vocabularies" | "attrs" | "lostEdgeAt">,
  ids?: VertexIds,
): NodeTable {
  const { columns, vocabularies, attrs, lostEdgeAt } = parts;
  const column = columns.get("id") as Column;
  const count = rowCount(column);
  const sizes = { count, stored: count, settled: count, extent: count } satisfies Partial<NodeTable>;
  const idType = column.layout === "dense" ? "int" : "text";
  return { columns, vocabularies, attrs, lostEdgeAt, ...sizes, idType, ids: ids ?? new VertexIds(column) };
}
