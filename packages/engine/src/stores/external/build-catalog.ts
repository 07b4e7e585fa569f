import type { Work } from "../../async/pace.ts";
import type { Column } from "../../columns/column.ts";
import type { Locality } from "../../ingest/summary.ts";
import { extentOf, type Table } from "../../tables/tables.ts";
import type { GraphState } from "../../versions/chain.ts";
import { factsOf } from "../../versions/facts.ts";
import type { CatalogData, CatalogTable } from "./catalog.ts";
import { layoutOf } from "./cells.ts";

/** How many of the latest versions have their stamps in a catalog. */
export const STAMPS_KEPT = 256;

/** The columns that record when each row changed. Only the memory store reads them. */
export const HISTORY_COLUMNS = ["version", "set", "cut"];

/** What a catalog says of some columns of a table in memory. */
export const describeColumns = ({ columns, vocabularies }: Table, keys: readonly string[]) => ({
  columns: keys.map((key) => layoutOf(key, columns.get(key) as Column)),
  vocabularies: Object.fromEntries([...vocabularies].map(([key, { values }]) => [key, values])),
});

/** The catalog of a graph that has just been loaded or compacted. Vertex types come first. */
export function* buildCatalog<Own>(
  { derived, readings, stamps }: GraphState,
  own: Own,
  locality?: ReadonlyMap<string, Locality>,
): Work<CatalogData<Own>> {
  const tables: CatalogTable[] = [];
  for (const of of ["nodes", "edges"] as const) {
    for (const [type, table] of derived.tables[of]) {
      const facts = { ...(yield* factsOf(table)), locality: of === "edges" ? locality?.get(type) : undefined };
      const keys = [...table.columns.keys()].filter((key) => !HISTORY_COLUMNS.includes(key));
      const reading = readings[of][type];
      tables.push({ of, type, extent: extentOf(table), facts, ...describeColumns(table, keys), reading });
    }
  }
  const { version } = derived.tables;
  return { version, stamps: [...stamps.upTo(version).slice(-STAMPS_KEPT)], tables, own };
}
