import { choices, isRecord, show } from "@hopgraph/gsl";
import { isUrl } from "../../connections/address.ts";
import { isPostgresUrl } from "./postgres/source-address.ts";
import { isDatabaseFileSource, isPath, isPaths, isSqlSource, PLACE_KEYS, SQL_SOURCE_KEYS } from "./source-kinds.ts";

const isSql = (value: unknown): boolean => typeof value === "string" && value.trim() !== "" && !value.includes("\0");

/** Inside a list, a SQL source would be mistaken for a row, and its URL for an id. */
const looksLikeSqlSource = (row: unknown): boolean =>
  isRecord(row) &&
  ("table" in row || "query" in row) &&
  ("urlFrom" in row || isDatabaseFileSource(row) || isPostgresUrl(row.url));

/** What is wrong with a source that is in a database, or seems meant to be. No value is quoted: it may hold a password. */
export function sqlSourceProblem(given: unknown): string | undefined {
  if (isPaths(given) && [given].flat().some(isUrl))
    return "A path cannot be a URL. For PostgreSQL give { url, table } or { url, query }; download anything else first.";
  if (Array.isArray(given) && looksLikeSqlSource(given[0]))
    return "A table or query cannot be in a list. Give one query, with UNION ALL if there are several tables.";
  if (!isSqlSource(given)) return undefined;
  const keys: Record<string, unknown> = given;
  const { url, urlFrom, sqlite, duckdb, table, query } = keys;
  const unknown = Object.keys(given).find((key) => !SQL_SOURCE_KEYS.includes(key));
  if (unknown !== undefined) return `Unknown key ${show(unknown)}. ${choices(unknown, SQL_SOURCE_KEYS)}`;
  if (PLACE_KEYS.filter((key) => keys[key] !== undefined).length !== 1)
    return 'Give either "url" or "urlFrom" for PostgreSQL, or one of "sqlite" and "duckdb".';
  const path = sqlite === undefined ? duckdb : sqlite;
  if (path !== undefined && (!isPath(path) || isUrl(path as string)))
    return `"${sqlite === undefined ? "duckdb" : "sqlite"}" must be the path of one file.`;
  if ((table === undefined) === (query === undefined)) return 'Give either "table" or "query".';
  if (url !== undefined && !isPostgresUrl(url)) return '"url" must have the form "postgres://…".';
  if (urlFrom !== undefined && !(typeof urlFrom === "string" && /^[a-z_]\w*$/i.test(urlFrom)))
    return '"urlFrom" must be the name of an environment variable, such as DATABASE_URL. A URL goes in "url".';
  if (table !== undefined && (!isSql(table) || isUrl(table as string)))
    return '"table" must be a name, such as shop.users.';
  if (query !== undefined && !isSql(query)) return '"query" must be the text of a SELECT.';
  return undefined;
}
