import type { Work } from "../../async/pace.ts";
import type { Locality } from "../../ingest/summary.ts";
import { extentOf } from "../../tables/tables.ts";
import type { GraphState } from "../../versions/chain.ts";
import { factsOf } from "../../versions/facts.ts";
import type { CatalogData, CatalogTable } from "./catalog.ts";
import { layoutOf } from "./cells.ts";

/** How many of the latest versions have their stamps in a catalog. */
export const STAMPS_KEPT = 256;

/** The columns that record when each row changed. Only the memory store reads them. */
export const HISTORY_COLUMNS = ["version", "set", "cut"];

/** The catalog of a graph that has just been loaded or compacted. Vertex types come first. */
export function* buildCatalog<Own>(
  { derived, readings, stamps }: GraphState,
  own: Own,
  locality?: ReadonlyMap<string, Locality>,
): Work<CatalogData<Own>> {
  const tables: CatalogTable[] = [];
  for (const of of ["nodes", "edges"] as const) {
    for (const [type, table] of derived.tables[of]) {
      tables.push({
        of,
        type,
        extent: extentOf(table),
        facts: { ...(yield* factsOf(table)), locality: of === "edges" ? locality?.get(type) : undefined },
        columns: [...table.columns].flatMap(([key, column]) =>
          HISTORY_COLUMNS.includes(key) ? [] : layoutOf(key, column),
        ),
        vocabularies: Object.fromEntries([...table.vocabularies].map(([key, { values }]) => [key, values])),
        reading: readings[of][type],
      });
    }
  }
  const { version } = derived.tables;
  return { version, stamps: [...stamps.upTo(version).slice(-STAMPS_KEPT)], tables, own };
}
