import { rowCount } from "../columns/append.ts";
import type { Column } from "../columns/column.ts";
import { idText } from "../columns/text-column.ts";
import type { EdgeSpec, NodeSpec, TableSpec } from "./check-manifest.ts";
import type { TimeNotation } from "./fields/times.ts";

/** How a table was read, so that the rows of an update can be read the same way. It is JSON, and is stored with a graph. */
export interface TableReadSettings extends TimeNotation {
  /** Without its `source`. */
  readonly spec: TableSpec;
  /** The table's own name: a file's without folders and extensions, or the SQL name without its schema. A query has none. */
  readonly table?: string;
  /** The names of the columns of its first file, if that had a header and rows. */
  readonly header?: readonly string[];
  /** Whether it is a vertex type without a table, whose vertices are those that edges name. */
  readonly isFromEdges?: boolean;
  /** The vertices that its table lacked and edges added: how many, and the ids of the first. */
  readonly added?: { readonly count: number; readonly ids: readonly string[] };
  /** The settings of the tables that were joined to it. */
  readonly joined?: readonly TableReadSettings[];
}

export type GraphReadSettings = Readonly<Record<"nodes" | "edges", Readonly<Record<string, TableReadSettings>>>>;

export function readSettingsOf(
  given: TableSpec,
  { header, table }: Pick<TableReadSettings, "header" | "table">,
  times?: TimeNotation,
): TableReadSettings {
  const { source, join: _join, pathSplits: _splits, defaultedIds: _defaulted, ...spec } = given as NodeSpec;
  return { spec: spec as TableSpec, table, header, ...times, isFromEdges: source === undefined || undefined };
}

/** Whether its id, or an end, is a composite key or the number of a row. */
export function hasOtherKeys({ spec }: TableReadSettings): boolean {
  const { id, src, dst } = spec as NodeSpec & EdgeSpec;
  return [id, src, dst].some((key) => key === false || Array.isArray(key));
}

/** Settings are stored as JSON, which must stay small. */
const MOST_ADDED_IDS = 20_000;

/** For a vertex type whose ids from `first` on came from edges. */
export function addedVertices(ids: Column, first: number): TableReadSettings["added"] {
  const count = rowCount(ids) - first;
  return { count, ids: Array.from({ length: Math.min(count, MOST_ADDED_IDS) }, (_, at) => idText(ids, first + at)) };
}

/** What an update does with an edge whose end, of the type `vertex`, is unknown. */
export function unknownNodesRule(
  { nodes, edges }: GraphReadSettings,
  edge: string,
  vertex: string,
  given?: EdgeSpec["unknownNodes"],
): EdgeSpec["unknownNodes"] {
  return given ?? (nodes[vertex].isFromEdges ? "add" : (edges[edge].spec as EdgeSpec).unknownNodes);
}
