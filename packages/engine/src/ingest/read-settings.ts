import type { EdgeSpec, NodeSpec, TableSpec } from "./check-manifest.ts";
import type { TimeNotation } from "./fields/times.ts";

/** How a table was read, so that the rows of an update can be read the same way. It is JSON, and is stored with a graph. */
export interface TableReadSettings extends TimeNotation {
  /** Without its `source`. */
  readonly spec: TableSpec;
  /** The names of the columns of its first file, if that had a header and rows. */
  readonly header?: readonly string[];
  /** Whether it is a vertex type without a table, whose vertices are those that edges name. */
  readonly isFromEdges?: boolean;
  /** The settings of the tables that were joined to it. */
  readonly joined?: readonly TableReadSettings[];
}

export type GraphReadSettings = Readonly<Record<"nodes" | "edges", Readonly<Record<string, TableReadSettings>>>>;

export function readSettingsOf(table: TableSpec, header?: readonly string[], times?: TimeNotation): TableReadSettings {
  const { source, join: _join, pathSplits: _splits, defaultedIds: _defaulted, ...spec } = table as NodeSpec;
  return { spec: spec as TableSpec, header, ...times, isFromEdges: source === undefined || undefined };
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
