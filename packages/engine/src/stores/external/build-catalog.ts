import type { PausableWork } from "../../async/time-slicer.ts";
import type { Column } from "../../columns/column.ts";
import type { VocabularyTerm } from "../../columns/vocabulary.ts";
import type { Locality } from "../../ingest/summary.ts";
import { type ColumnarTable, extentOf } from "../../tables/tables.ts";
import { tableStatistics } from "../../versions/table-statistics.ts";
import type { GraphState } from "../../versions/versioned-graph.ts";
import type { CatalogData, CatalogTable } from "./catalog.ts";
import type { ColumnLayout } from "./cells.ts";
import { layoutOf } from "./cells.ts";

/** How many of the latest versions have their stamps in a catalog. */
export const STAMPS_KEPT = 256;

/** The columns that record when each row changed. Only the memory store reads them. */
export const HISTORY_COLUMNS = ["version", "set", "cut"];

/** What a catalog says of some columns of a table in memory. */
export const describeColumns = (
  { columns, vocabularies }: ColumnarTable,
  keys: readonly string[],
): { columns: ColumnLayout[]; vocabularies: { [k: string]: readonly VocabularyTerm[] } } => ({
  columns: keys.map((key) => layoutOf(key, columns.get(key) as Column)),
  vocabularies: Object.fromEntries([...vocabularies].map(([key, { values }]) => [key, values])),
});

/** The catalog of a graph that has just been loaded or compacted. Vertex types come first. */
export function* buildCatalog<Own>(
  { derived, readings, stamps }: GraphState,
  own: Own,
  locality?: ReadonlyMap<string, Locality>,
): PausableWork<CatalogData<Own>> {
  const tables: CatalogTable[] = [];
  for (const of of ["nodes", "edges"] as const) {
    for (const [type, table] of derived.tables[of]) {
      const facts = { ...(yield* tableStatistics(table)), locality: of === "edges" ? locality?.get(type) : undefined };
      const keys = [...table.columns.keys()].filter((key) => !HISTORY_COLUMNS.includes(key));
      const reading = readings[of][type];
      tables.push({ of, type, extent: extentOf(table), facts, ...describeColumns(table, keys), reading });
    }
  }
  const { version } = derived.tables;
  return { version, stamps: [...stamps.upTo(version).slice(-STAMPS_KEPT)], tables, own };
}
