import { createRequire } from "node:module";
import type * as Api from "@duckdb/node-api";
import type * as Bindings from "@duckdb/node-bindings";
import { usableCores } from "../../../platform/usable-cores.ts";

// `require`, because importing a large CommonJS package makes Node scan all of it for its exports first.
const require = createRequire(import.meta.url);

export const duckDbApi = (): typeof Api => require("@duckdb/node-api");
export const duckDbBindings = (): typeof Bindings => require("@duckdb/node-bindings");

/** A DuckDB that downloads nothing and writes nothing. Given a `file`, it can reach no other, and its settings are locked. */
export async function createDuckDb(file?: string): Promise<Api.DuckDBInstance> {
  const database = await duckDbApi().DuckDBInstance.create(file ?? ":memory:", {
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    temp_directory: "",
    threads: String(usableCores()),
    ...(file !== undefined && { access_mode: "READ_ONLY" }),
  });
  const connection = await database.connect();
  // Otherwise the locale chooses the calendar, and 2024 may be written as 1403. They are not options of `create`.
  await connection.run("SET GLOBAL Calendar = 'gregorian'; SET GLOBAL TimeZone = 'UTC'");
  if (file !== undefined)
    await connection.run("SET GLOBAL enable_external_access = false; SET lock_configuration = true");
  connection.closeSync();
  return database;
}
