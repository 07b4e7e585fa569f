import { resolve } from "node:path";
import { unreadableFile } from "../../checks/errors.ts";
import { countBy, groupBy } from "../../platform/group-by.ts";
import type { DatabaseFileSource, PostgresSource } from "../options.ts";
import type { CatalogColumn, DeclaredForeignKey, DeclaredTable } from "./catalog-tables.ts";
import { databaseKindOf, foldName } from "./database-file.ts";
import { duckDbTables } from "./duckdb/duckdb-tables.ts";
import { pathOf } from "./find-files.ts";
import { LoadSession } from "./load-session.ts";
import { postgresTables } from "./postgres/postgres-tables.ts";
import { withPostgres } from "./postgres/read-postgres.ts";
import { isPostgresUrl } from "./postgres/source-address.ts";
import { restartingOnLostSnapshot } from "./snapshot-lost.ts";
import { sqliteTables } from "./sqlite/sqlite-tables.ts";

/** Where a database is, as a source says it. */
export type DatabasePlace =
  | { readonly sqlite: string | URL }
  | { readonly duckdb: string | URL }
  | { readonly url: string | URL }
  | { readonly urlFrom: string };

interface CatalogForeignKey {
  readonly columns: readonly string[];
  /** The `name` of a table of the same catalog. */
  readonly table: string;
  /** That table's column for each of `columns`. If they are one of its keys, both lists are in the order of that key. */
  readonly references: readonly string[];
}

/** A table, with the keys that are declared for it. All names are spelled as their own tables spell them. */
export interface CatalogTable {
  /** Its own name, with its schema only if another table has that name too. */
  readonly name: string;
  /** For a manifest. It has the place as that was given, so a URL's password is in it. */
  readonly source: PostgresSource | DatabaseFileSource;
  readonly columns: readonly CatalogColumn[];
  readonly primaryKey: readonly string[];
  /** The other sets of columns in which no two rows agree, unless they are empty. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly foreignKeys: readonly CatalogForeignKey[];
}

/** The database that a URL or a path names, or undefined if it names none. A file is known by its first bytes. */
async function databaseAt(place: string | URL, folder: string): Promise<DatabasePlace | undefined> {
  if (isPostgresUrl(place)) return { url: place };
  const kind = await databaseKindOf(resolve(folder, pathOf(place)));
  return kind && (kind === "sqlite" ? { sqlite: place } : { duckdb: place });
}

async function declaredTables(place: DatabasePlace, folder: string): Promise<DeclaredTable[]> {
  using session = new LoadSession(folder, {});
  if ("sqlite" in place) return sqliteTables(await session.sqlite(pathOf(place.sqlite)));
  if ("duckdb" in place) return await duckDbTables(await session.duckDb(pathOf(place.duckdb)));
  return await withPostgres(place, "the list of tables", session, postgresTables);
}

/** The names of a table's columns for those that a key gives. Undefined if it lacks one, or may not be read there. */
function ownNames({ columns }: DeclaredTable, given: readonly string[]): string[] | undefined {
  const names = columns.map(({ name }) => name);
  const found = given.flatMap((name) =>
    names.includes(name) ? name : (names.find((own) => foldName(own) === foldName(name)) ?? []),
  );
  return found.length === given.length ? found : undefined;
}

/** Undefined for a key that leads nowhere, which SQLite allows. */
function resolveKey(
  table: DeclaredTable,
  key: DeclaredForeignKey,
  target: DeclaredTable,
): Omit<CatalogForeignKey, "table"> | undefined {
  const columns = ownNames(table, key.columns);
  const references = ownNames(target, key.references.length > 0 ? key.references : target.primaryKey);
  if (!columns || columns.length !== references?.length) return undefined;
  const isSame = (own: readonly string[]): boolean =>
    own.length === references.length && own.every((name) => references.includes(name));
  const ordered = [target.primaryKey, ...target.uniqueKeys].find(isSame) ?? references;
  return { columns: ordered.map((name) => columns[references.indexOf(name)]), references: ordered };
}

const distinct = <T>(items: readonly T[]): T[] => [
  ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
];

/** A database's tables, without its views. A relative path starts from `folder`. */
export async function readCatalog(
  given: string | URL | DatabasePlace,
  folder = process.cwd(),
): Promise<CatalogTable[]> {
  const isLocation = typeof given === "string" || given instanceof URL;
  const place = isLocation ? await databaseAt(given, folder) : given;
  // It is not quoted, since it may hold a password.
  if (!place) throw unreadableFile("This is not a SQLite or DuckDB file, nor a URL that starts with postgres://.");
  const tables = await restartingOnLostSnapshot(() => declaredTables(place, folder));
  const uses = countBy(tables, ({ name }) => name);
  const nameOf = ({ name, address }: DeclaredTable): string => (uses.get(name) === 1 ? name : address);
  const byAddress = groupBy(tables, ({ address }) => foldName(address));

  function foreignKeysOf(table: DeclaredTable): CatalogForeignKey[] {
    return table.foreignKeys.flatMap((key) => {
      const alike = byAddress.get(foldName(key.table)) ?? [];
      const target = alike.find(({ address }) => address === key.table) ?? alike.at(0);
      const resolved = target && resolveKey(table, key, target);
      return resolved ? { ...resolved, table: nameOf(target) } : [];
    });
  }
  return tables.map((table) => ({
    name: nameOf(table),
    source: { ...place, table: table.address },
    columns: table.columns,
    primaryKey: ownNames(table, table.primaryKey) ?? [],
    uniqueKeys: distinct(table.uniqueKeys.map((key) => ownNames(table, key)).filter((key) => key !== undefined)),
    foreignKeys: distinct(foreignKeysOf(table)),
  }));
}
