import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { choices } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import { invalidData, unreadableFile } from "../../checks/errors.ts";
import type { DatabaseFileSource } from "../options.ts";
import { firstBlock } from "./file-blocks.ts";
import { pathOf, type SourceFile } from "./find-files.ts";

// What SQLite and DuckDB files have in common.

export type DatabaseKind = "sqlite" | "duckdb";

export const DATABASE_NAMES: Record<DatabaseKind, string> = { sqlite: "SQLite", duckdb: "DuckDB" };

/** Which database a file is, by its first bytes. */
export function databaseKindOfBytes(start: Buffer): DatabaseKind | undefined {
  const magic = start.toString("latin1", 0, 16);
  if (magic === "SQLite format 3\0") return "sqlite";
  // After a checksum, and before a 64-bit version.
  return magic.startsWith("DUCK", 8) && magic.endsWith("\0") ? "duckdb" : undefined;
}

/** Undefined for any other file, for a folder, and for a path that names nothing. */
export async function databaseKindOf(path: string): Promise<DatabaseKind | undefined> {
  const isFile = (await stat(path).catch(ignore))?.isFile();
  return isFile ? databaseKindOfBytes(await firstBlock({ path, name: path })) : undefined;
}

export const databasePathOf = ({ sqlite, duckdb }: DatabaseFileSource): string => pathOf(sqlite ?? duckdb);

/** Checks the file before a library sees it: DuckDB would look for an extension to read another kind. */
export async function findDatabaseFile(name: string, kind: DatabaseKind, folder: string): Promise<SourceFile> {
  const path = resolve(folder, name);
  const error = (problem: string): Error => unreadableFile(`${name}: ${problem}`);
  if (!(await stat(path).catch(ignore)))
    throw error(`no such file${path === name ? "" : ` (looked for ${path})`}. Check the path.`);
  const found = await databaseKindOf(path);
  if (found === kind) return { path, name };
  if (found) throw error(`this is a ${DATABASE_NAMES[found]} database. Give it as "${found}", not as "${kind}".`);
  throw error(`this is not a ${DATABASE_NAMES[kind]} database, or it is encrypted.`);
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Semicolons at the end, and comments after them. One with a quote in it may be the end of a string instead. */
export const TRAILING_SEMICOLONS = /;(?:[\s;]|--[^\n'"$]*(?:\n|$))*$/;

export const ONE_SELECT = 'Correct "query", which must be one SELECT that changes nothing.';

/** As SQLite and DuckDB compare names, which is without regard to the case of ASCII letters. */
export const foldName = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** The table that `given` is one of the `spellings` of. The first spelling is the one that a message offers. */
export function findTableNamed<T>(
  given: string,
  tables: readonly T[],
  spellings: (table: T) => string[],
  where: string,
): T {
  const found =
    tables.find((table) => spellings(table)[0] === given) ??
    tables.find((table) => spellings(table).map(foldName).includes(foldName(given)));
  if (found) return found;
  const names = tables.map((table) => spellings(table)[0]);
  throw invalidData(`${where}: there is no such table or view. ${choices(given, names)}`);
}
