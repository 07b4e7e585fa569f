import type * as Api from "@duckdb/node-api";
import type { PostgresAddress } from "../../connections/postgres/settings.ts";
import type { RefusedCells } from "../cells/refused-cells.ts";
import type { LoadOptions } from "../options.ts";
import { findDatabaseFile } from "./database-file.ts";
import { DuckDbFile } from "./duckdb/duckdb-file.ts";
import { createDuckDb } from "./duckdb/instance.ts";
import { ReadOnlyTransaction } from "./postgres/transaction.ts";
import { SqliteFile } from "./sqlite/sqlite-file.ts";

/** The state that the tables of one load share: notes, DuckDB, database files and PostgreSQL transactions. */
export class LoadSession implements Disposable {
  readonly notes = new Set<string>();
  readonly #transactions = new Map<string, ReadOnlyTransaction>();
  readonly #sqliteFiles = new Map<string, SqliteFile>();
  readonly #duckDbFiles = new Map<string, DuckDbFile>();
  #database?: Api.DuckDBInstance;

  constructor(
    readonly folder: string,
    readonly options: LoadOptions,
    /** For a trial load: roughly how many rows of each table are read. */
    readonly maxRows = Number.POSITIVE_INFINITY,
    /** For a trial load: where refused cells go, in place of stopping it. */
    readonly refused?: RefusedCells,
  ) {}

  /** A connection to an in-memory DuckDB that downloads nothing and writes nothing. */
  async connect(): Promise<Api.DuckDBConnection> {
    this.#database ??= await createDuckDb();
    return this.#database.connect();
  }

  /** One for each PostgreSQL address, so that all its tables are read from the same snapshot. */
  transaction(address: PostgresAddress): ReadOnlyTransaction {
    const key = JSON.stringify(address);
    const transaction = this.#transactions.get(key) ?? new ReadOnlyTransaction(address, this.options.signal);
    this.#transactions.set(key, transaction);
    return transaction;
  }

  /** Each file is opened once, so that all its tables are seen as of one moment. */
  async sqlite(name: string): Promise<SqliteFile> {
    const file = await findDatabaseFile(name, "sqlite", this.folder);
    const opened = this.#sqliteFiles.get(file.path) ?? (await SqliteFile.open(file));
    this.#sqliteFiles.set(file.path, opened);
    return opened;
  }

  async duckDb(name: string): Promise<DuckDbFile> {
    const file = await findDatabaseFile(name, "duckdb", this.folder);
    const opened = this.#duckDbFiles.get(file.path) ?? (await DuckDbFile.open(file));
    this.#duckDbFiles.set(file.path, opened);
    return opened;
  }

  [Symbol.dispose](): void {
    for (const file of [...this.#sqliteFiles.values(), ...this.#duckDbFiles.values()]) file[Symbol.dispose]();
    for (const transaction of this.#transactions.values()) transaction.close();
    this.#database?.closeSync();
  }
}
