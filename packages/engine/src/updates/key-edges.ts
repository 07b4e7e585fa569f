import { isDeepStrictEqual } from "node:util";
import { show } from "@hopgraph/gsl";
import type { EdgeSpec, NodeSpec } from "../ingest/check-manifest.ts";
import { keyColumns } from "../ingest/fields/keys.ts";
import type { ColumnRef, KeyRef } from "../ingest/options.ts";
import type { GraphReadSettings, TableReadSettings } from "../ingest/read-settings.ts";
import { nameFinder, type TableShape } from "../ingest/sources/source-columns.ts";
import { expectedFields } from "./expected-fields.ts";

/** An edge type that a column of a vertex table makes. */
export interface KeyEdge {
  readonly edge: string;
  readonly columns: readonly ColumnRef[];
}

/** The columns of a vertex table that make these edges. A graph keeps no sources, so the table is known by its columns. */
function foreignKey(type: string, table: TableReadSettings, edges: TableReadSettings): ColumnRef[] {
  if (table.isFromEdges || JSON.stringify(table.header) !== JSON.stringify(edges.header)) return [];
  const named = (key: KeyRef): ColumnRef[] =>
    keyColumns(key).map((ref) => (typeof ref === "number" ? (table.header?.[ref]?.trim() ?? ref) : ref));
  const { from, to, src, dst } = edges.spec as EdgeSpec;
  const isId = (key: KeyRef): boolean => isDeepStrictEqual(named(key), named((table.spec as NodeSpec).id));
  const key = from === type && isId(src) ? named(dst) : to === type && isId(dst) ? named(src) : [];
  // Any two files without headers look alike, but a column that the vertices read is no key.
  const isRead = (column: ColumnRef): boolean =>
    expectedFields(table, "nodes").some(({ refs }) => refs.includes(column));
  return !table.header && key.every(isRead) ? [] : key;
}

/** The edge types that were loaded from a vertex type's tables, and whose key columns an update's table has. */
export function keyEdgesIn({ header, width }: TableShape, type: string, readings: GraphReadSettings): KeyEdge[] {
  const own = readings.nodes[type];
  const has = (column: ColumnRef): boolean => {
    if (header) return typeof column === "string" && nameFinder(header)(column).length > 0;
    return typeof column === "number" ? column < width : width === own.header?.length;
  };
  return Object.entries(readings.edges).flatMap(([edge, settings]) =>
    [own, ...(own.joined ?? [])]
      .map((table) => foreignKey(type, table, settings))
      .flatMap((columns) => (columns.length > 0 && columns.every(has) ? [{ edge, columns }] : []))
      .slice(0, 1),
  );
}

const asShellWord = (text: string): string =>
  /^[\w./=:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** `path` is the file that the rows came from, if they did. */
export function unreadKeysNote(keys: readonly KeyEdge[], where: string, path?: string): string {
  const columns = [...new Set(keys.flatMap(({ columns }) => columns.map((column) => show(column))))].join(", ");
  const flags = keys.map(({ edge }) => `--edges ${asShellWord(`${edge}=${path}`)}`).join(" ");
  const types = keys.map(({ edge }) => show(edge)).join(", ");
  const remedy = path === undefined ? `under "edges" too, for ${types}` : `as edges too: ${flags}`;
  return `${where}: no edges were added for the keys in ${columns}. If the vertices are new, give these rows ${remedy}`;
}
