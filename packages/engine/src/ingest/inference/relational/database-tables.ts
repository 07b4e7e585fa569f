import { invalidData } from "../../../checks/errors.ts";
import { type CatalogTable, type DatabasePlace, readCatalog } from "../../sources/catalog.ts";
import type { LoadSession } from "../../sources/load-session.ts";
import type { ColumnProfile } from "../column-profile.ts";
import { mergeSamples, type SampledTable } from "../find-tables.ts";
import { keepIdsThatLookMissing } from "../key-columns.ts";
import { splitWords } from "../name-hints.ts";
import { sampleSource } from "../sample-file.ts";
import { distinctiveWords, type RelatedTable, type TableKey } from "./related-table.ts";

/** The tables in which frameworks record their migrations. */
const BOOKKEEPING =
  /^(?:_*(?:schema|django|prisma|knex|diesel_schema|sqlx)_migrations(?:_lock)?|alembic_version|ar_internal_metadata|flyway_schema_history|databasechangelog(?:lock)?|__efmigrationshistory|sequelizemeta|goose_db_version|spatial_ref_sys)$/i;
const FRACTIONAL_TYPE = /real|floa|doub|money|(?:numeric|decimal)(?!\s*\(\s*\d+\s*(?:,\s*0\s*)?\))/i;

/** None, unless they could all be read. */
function columnsNamed({ columns }: SampledTable, names: readonly string[]): ColumnProfile[] {
  const found = names.flatMap((name) => columns.find((own) => own.name === name.trim()) ?? []);
  return found.length === names.length ? found : [];
}

function declaredKeys(
  entry: CatalogTable,
  own: RelatedTable,
  byName: ReadonlyMap<string, RelatedTable>,
  notes: string[],
): TableKey[] {
  return entry.foreignKeys.flatMap((key) => {
    const target = byName.get(key.table);
    const columns = columnsNamed(own.table, key.columns);
    const references = target ? columnsNamed(target.table, key.references) : [];
    if (target && columns.length > 0 && references.length > 0)
      return { columns, target, references, basis: "declared" };
    const reason = target ? "its columns cannot be read" : `${key.table} was left out`;
    notes.push(`${own.name}: the key ${key.columns.join(", ")} makes no edges, as ${reason}.`);
    return [];
  });
}

/** A database's tables with their first rows, and the ids and keys that it declares. */
export async function databaseTables(
  place: DatabasePlace,
  session: LoadSession,
  notes: string[],
): Promise<RelatedTable[]> {
  const catalog = await readCatalog(place, session.folder);
  const sampled: { entry: CatalogTable; table: SampledTable }[] = [];
  // In the order of files in a folder, so that a database and its export give the same graph.
  for (const entry of catalog.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))) {
    if (BOOKKEEPING.test(entry.name)) {
      notes.push(`Left out ${entry.name}: it is a tool's own record.`);
      continue;
    }
    const sample = await sampleSource(entry.source, entry.name, session);
    const table = mergeSamples([{ sample, partitions: new Map() }], splitWords(entry.name), notes);
    keepIdsThatLookMissing(table);
    if (table.rows > 0) sampled.push({ entry, table });
    else notes.push(`Left out ${entry.name}: it has no rows.`);
  }
  if (sampled.length === 0)
    throw invalidData(`The database has no table with rows that can be read. ${notes.join(" ")}`.trim());

  const words = distinctiveWords(sampled.map(({ table }) => table.words));
  const tables = sampled.map(({ entry, table }, at): RelatedTable => {
    const fractional = entry.columns.flatMap(({ name, type }) =>
      FRACTIONAL_TYPE.test(type) ? columnsNamed(table, [name]) : [],
    );
    const id = columnsNamed(table, entry.primaryKey);
    return { table, name: entry.name, words: words[at], id, keys: [], fractional: new Set(fractional) };
  });
  const byName = new Map(tables.map((own) => [own.name, own]));
  for (const [at, own] of tables.entries()) own.keys = declaredKeys(sampled[at].entry, own, byName, notes);
  return tables;
}
