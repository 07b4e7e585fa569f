import type { AttrSchema, IdType, Schema } from "@hopgraph/gsl";
import { rowCount } from "../columns/append.ts";
import type { Column, DenseColumn, RowColumns } from "../columns/column.ts";
import { type EdgeList, type EdgeTimestamps, isRemoved, type RemovedEdges } from "../columns/edge-list.ts";
import { NO_RECORD, recordOf, type VersionedMap } from "../columns/versioned-map.ts";
import type { Vocabulary } from "../columns/vocabulary.ts";
import { VertexIdLookup } from "./vertex-ids.ts";

export type AttrDefinition = Pick<AttrSchema, "type" | "size" | "buckets" | "dim" | "index" | "encoder" | "isDate">;

/**
 * Named `id`, `src`, `dst`, `label`, `weight`, `time`, `split`, `version` (the one that wrote the row), `set` (1 for an edge
 * that took the place of an earlier one), or by `attrKey`.
 */
export type ColumnMap = ReadonlyMap<string, Column>;

export const attrKey = (name: string): string => `attrs.${name}`;

/**
 * A vertex or edge type at one version. Every array is in shared memory. Updates only add rows, so versions share their
 * arrays; the rows that are no longer needed stay until the table is compacted.
 */
export interface ColumnarTable {
  /** How many rows are stored, and how many of those are live (not removed or replaced). */
  readonly stored: number;
  readonly count: number;
  /** How many rows it had when it was loaded or last compacted. */
  readonly baseRows: number;
  readonly columns: ColumnMap;
  /** For the columns that hold codes. */
  readonly vocabularies: ReadonlyMap<string, Vocabulary>;
  readonly attrs: Readonly<Record<string, AttrDefinition>>;
  /** If its label is numbers, which have no vocabulary: the name of each. */
  readonly targets?: readonly string[];
}

export type TableContents = Pick<ColumnarTable, "columns" | "vocabularies">;
type TableWithColumns = Pick<ColumnarTable, "columns">;

export interface NodeTable extends ColumnarTable {
  readonly idType: IdType;
  readonly ids: VertexIdLookup;
  /** One more than the greatest index. Those of removed vertices are not used again. */
  readonly extent: number;
  /** The row of each vertex whose row is not its index; MASKED if it has been removed. */
  readonly moved?: VersionedMap;
  /** The vertex of each row after the base rows. */
  readonly owners?: Int32Array;
  /** For each base row's vertex, the last version before the compaction in which it lost an edge. */
  readonly lostEdgeAt?: Float64Array;
}

/** An edge's index is its row. An undirected edge has one. */
export interface EdgeTable extends ColumnarTable {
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
export interface GraphTables {
  readonly version: number;
  /** The version at which it was loaded or last compacted. */
  readonly compactedAt: number;
  readonly schema: Schema;
  readonly nodes: ReadonlyMap<string, NodeTable>;
  readonly edges: ReadonlyMap<string, EdgeTable>;
  readonly mirrors?: ReadonlyMap<string, readonly string[]>;
}

export function columnValues<T extends DenseColumn["values"]>(table: TableWithColumns, name: string): T | undefined {
  return table.columns.get(name)?.values as T | undefined;
}

export function plainColumn(values: Int32Array | Float64Array): DenseColumn {
  return { layout: "dense", values, size: 1, blank: 0 };
}

export function edgeListOf(table: Pick<EdgeTable, "columns" | "visible">): EdgeList {
  const src = columnValues(table, "src") as Int32Array;
  const dst = columnValues(table, "dst") as Int32Array;
  return { src, dst, visible: table.visible };
}

export function timestampsOf(table: EdgeTable): EdgeTimestamps | undefined {
  const times = columnValues<Float64Array>(table, "time");
  return times && { times, isOrdered: table.ordered === table.stored };
}

/** The columns that batches hold. */
export function rowColumnsOf({ columns, attrs }: ColumnarTable): RowColumns {
  return {
    ids: columns.get("id"),
    label: columns.get("label"),
    weight: columns.get("weight") as DenseColumn | undefined,
    time: columns.get("time") as DenseColumn | undefined,
    attrs: Object.fromEntries(Object.keys(attrs).map((name) => [name, columns.get(attrKey(name)) as Column])),
  };
}

/** A vertex's row, or MASKED if it has been removed. */
export function rowOfVertex(moved: VersionedMap | undefined, vertex: number): number {
  const at = moved && vertex >= 0 ? recordOf(moved, vertex) : NO_RECORD;
  return moved && at !== NO_RECORD ? moved.records[at] : vertex;
}

/** The row of a vertex or edge; negative if it has been removed. */
export function rowOf(table: NodeOrEdgeTable, index: number): number {
  if ("ids" in table) return rowOfVertex(table.moved, index);
  return isRemoved(table.removals, index) ? -1 : index;
}

/** The vertex or edge that a row was written for, whether or not it is still in use. */
export const indexOfRow = (table: NodeOrEdgeTable, row: number): number =>
  "ids" in table && row >= table.baseRows ? (table.owners as Int32Array)[row - table.baseRows] : row;

export const extentOf = (table: NodeOrEdgeTable): number => ("ids" in table ? table.extent : table.stored);

/** An edge table as loading or compaction leaves it: every row is live, and the rows are oldest first. */
export function newEdgeTable(
  parts: TableContents & Pick<EdgeTable, "attrs" | "targets" | "from" | "to" | "directed">,
): EdgeTable {
  const { columns, vocabularies, attrs, targets, from, to, directed } = parts;
  const count = edgeListOf(parts).src.length;
  const times = columnValues<Float64Array>(parts, "time");
  const timeRange = times && count > 0 ? { first: times[0], last: times[count - 1] } : undefined;
  const sizes = { count, stored: count, baseRows: count, ordered: count } satisfies Partial<EdgeTable>;
  return { columns, vocabularies, attrs, targets, from, to, directed, timeRange, ...sizes };
}

/** A vertex table in which row `i` is vertex `i`. Pass `ids` to reuse the look-up of a table with the same numbering. */
export function newNodeTable(
  parts: TableContents & Pick<NodeTable, "attrs" | "targets" | "lostEdgeAt">,
  ids?: VertexIdLookup,
): NodeTable {
  const { columns, vocabularies, attrs, targets, lostEdgeAt } = parts;
  const column = columns.get("id") as Column;
  const count = rowCount(column);
  const sizes = { count, stored: count, baseRows: count, extent: count } satisfies Partial<NodeTable>;
  const idType = column.layout === "dense" ? "int" : "text";
  return {
    columns,
    vocabularies,
    attrs,
    targets,
    lostEdgeAt,
    ...sizes,
    idType,
    ids: ids ?? new VertexIdLookup(column),
  };
}
