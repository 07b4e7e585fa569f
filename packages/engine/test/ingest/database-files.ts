import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import initialise from "@sqlite.org/sqlite-wasm";
import { folder } from "../../../../test/support/files.ts";

const sqlite = await initialise();

/** The path of a new SQLite file, made by running `sql`. */
export function sqliteFile(sql, path = join(folder(), "shop.data")) {
  const database = new sqlite.oo1.DB();
  database.exec(sql);
  writeFileSync(path, sqlite.capi.sqlite3_js_db_export(database));
  database.close();
  return path;
}

export async function duckDbFile(sql, path = join(folder(), "shop.data")) {
  const database = await DuckDBInstance.create(path);
  const connection = await database.connect();
  await connection.run(sql);
  connection.closeSync();
  database.closeSync();
  return path;
}

export const DATABASE_FILES = { sqlite: sqliteFile, duckdb: duckDbFile };
