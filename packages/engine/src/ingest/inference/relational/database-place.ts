import { relative, sep } from "node:path";
import { invalidArgument } from "../../../checks/errors.ts";
import { isUrl } from "../../../connections/address.ts";
import type { FilePaths, GraphManifest, TableOptions } from "../../options.ts";
import type { DatabasePlace } from "../../sources/catalog.ts";
import { databaseKindOf } from "../../sources/database-file.ts";
import type { SourceFile } from "../../sources/find-files.ts";
import { isPostgresUrl } from "../../sources/postgres/source-address.ts";
import { isSqlSource } from "../../sources/source-kinds.ts";
import { TABLE_EXTENSION } from "../skip-files.ts";

/** The PostgreSQL database that `files` names, if it does. No message quotes a URL, which may hold a password. */
export function serverAmong(files: FilePaths): DatabasePlace | undefined {
  const all = [files].flat();
  const url = all.find(isUrl);
  if (url === undefined) return undefined;
  if (!isPostgresUrl(url))
    throw invalidArgument("Tables can be read from a postgres:// URL, and no other. Download or export them first.");
  if (all.length > 1) throw invalidArgument("A database's URL cannot go with other tables. Give it alone.");
  return { url: String(url).trim() };
}

/** The SQLite or DuckDB file among files that hold no other tables, with its path from `folder`. */
export async function databaseAmong(files: readonly SourceFile[], folder: string): Promise<DatabasePlace | undefined> {
  if (files.length > 1 && files.some(({ path }) => TABLE_EXTENSION.test(path))) return undefined;
  const found = [];
  for (const file of files) {
    const kind = await databaseKindOf(file.path);
    if (kind) found.push({ kind, file });
  }
  if (found.length > 1)
    throw invalidArgument(`${found[0].file.name} and ${found[1].file.name} are both databases. Give one of them.`);
  if (found.length === 0) return undefined;
  const path = relative(folder, found[0].file.path).split(sep).join("/");
  return found[0].kind === "sqlite" ? { sqlite: path } : { duckdb: path };
}

const SECRET_PARAMETER = /password|secret|token/i;

/** The URL has been parsed by now, so any @ ends its user and password. */
function withoutSecrets(url: string): string {
  const [, start, query = ""] = /^([^?]*)(?:\?(.*))?$/s.exec(url) as RegExpExecArray;
  const isSecret = (pair: string): boolean => SECRET_PARAMETER.test([...new URLSearchParams(pair).keys()].join());
  const kept = query.split("&").filter((pair) => pair !== "" && !isSecret(pair));
  return start.replace(/^([^/]*\/\/[^:/]*):[^/]*@/, "$1@") + (kept.length > 0 ? `?${kept.join("&")}` : "");
}

/** A manifest is shared and committed, so it names the variable that holds a URL with a password, or else leaves that out. */
export function withoutPassword(manifest: GraphManifest, url: string): { manifest: GraphManifest; note?: string } {
  const plain = withoutSecrets(url);
  if (plain === url.replace(/[?&]+$/, "")) return { manifest };
  const holders = Object.keys(process.env).filter(
    (name) => /^[a-z]\w*$/i.test(name) && process.env[name]?.trim() === url,
  );
  const urlFrom = holders.find((name) => name === "DATABASE_URL") ?? holders.at(0);
  const place = urlFrom === undefined ? { url: plain } : { urlFrom };
  const hidden = <T extends TableOptions>(entries: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(
      Object.entries(entries).map(([name, entry]) => [
        name,
        isSqlSource(entry.source) ? { ...entry, source: { ...place, table: entry.source.table } } : entry,
      ]),
    );
  return {
    manifest: { nodes: hidden(manifest.nodes), edges: hidden(manifest.edges) },
    note: urlFrom
      ? `The URL has a password, so the manifest reads it from the environment variable ${urlFrom}. Keep that set.`
      : 'The password is not in the manifest. Set PGPASSWORD, or replace each "url" by "urlFrom": "DATABASE_URL" and set that.',
  };
}
