import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { messageOf } from "@hopgraph/gsl";
import type { Database, Sqlite3Static, SqlValue } from "@sqlite.org/sqlite-wasm";
import { invalidData, unreadableFile } from "../../../checks/errors.ts";
import type { SourceFile } from "../find-files.ts";
import { SnapshotLostError } from "../snapshot-lost.ts";
import { installReadOnlyVfs, VFS_NAME } from "./read-only-vfs.ts";

let library: Promise<Sqlite3Static> | undefined;

async function loadLibrary(): Promise<Sqlite3Static> {
  const { default: initialise } = await import("@sqlite.org/sqlite-wasm");
  const sqlite = await initialise();
  // It would print each failed step, beside throwing it.
  sqlite.config.warn = () => undefined;
  installReadOnlyVfs(sqlite);
  return sqlite;
}

/** Empty if the file cannot be read. */
function firstBytes(path: string, length: number): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const bytes = Buffer.alloc(length);
    return bytes.toString("hex", 0, readSync(descriptor, bytes, 0, length, 0));
  } catch {
    return "";
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/**
 * Differs once a page that a reader needs may have been overwritten: the database's header counts its commits, and the
 * log's its restarts. Commits that only extend the log disturb no reader.
 */
function stampOf(path: string): string {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return [stats?.mtimeNs, stats?.size, firstBytes(path, 100), firstBytes(`${path}-wal`, 32)].join();
}

const COPY_IT = 'Stop the program that writes it, or read a copy made with "VACUUM INTO".';

/** A SQLite database as of the moment when it was opened. No lock is held, so a write that disturbs it is an error. */
export class SqliteFile implements Disposable {
  readonly #stamp: string;
  readonly database: Database;

  private constructor(
    readonly sqlite: Sqlite3Static,
    private readonly file: SourceFile,
  ) {
    this.#stamp = stampOf(file.path);
    this.database = this.guard(file.name, () => new sqlite.oo1.DB({ filename: file.path, flags: "r", vfs: VFS_NAME }));
  }

  static async open({ path, name }: SourceFile): Promise<SqliteFile> {
    library ??= loadLibrary();
    // The log lies beside the file itself, not beside a link to it.
    const opened = new SqliteFile(await library, { path: realpathSync(path), name });
    // Only in exclusive mode does SQLite read a log without shared memory.
    const begin = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; BEGIN; SELECT 1 FROM sqlite_schema";
    try {
      opened.guard(name, () => opened.database.exec(begin));
      return opened;
    } catch (error) {
      opened[Symbol.dispose]();
      throw error;
    }
  }

  rows<Row extends SqlValue[]>(sql: string, ...values: string[]): Row[] {
    const bound = values.length > 0 ? values : undefined;
    return this.guard(this.file.name, () => this.database.selectArrays(sql, bound) as Row[]);
  }

  /** Runs work that reads the file. `name` is what it reads, and `remedy` is for a mistake in its SQL. */
  guard<T>(name: string, work: () => T, remedy = ""): T {
    let result: T;
    try {
      result = work();
    } catch (error) {
      this.#checkUnchanged();
      throw error instanceof this.sqlite.SQLite3Error ? this.#toSourceError(error, name, remedy) : error;
    }
    this.#checkUnchanged();
    return result;
  }

  [Symbol.dispose](): void {
    this.database.close();
  }

  #checkUnchanged(): void {
    if (stampOf(this.file.path) !== this.#stamp)
      throw new SnapshotLostError(`${this.file.name} was written to each time that it was read. ${COPY_IT}`);
  }

  #toSourceError(cause: Error & { resultCode: number }, name: string, remedy: string): Error {
    const { capi } = this.sqlite;
    const problem = messageOf(cause).replace(/^(?:SQLITE_\w+: |sqlite3 result code \d+: )+/, "");
    const code = cause.resultCode & 0xff;
    if (code === capi.SQLITE_READONLY) {
      const state = `a write is under way or was interrupted, as ${this.file.name}-journal shows`;
      return new SnapshotLostError(
        `${name}: ${state}. If nothing is writing, query it once with sqlite3, which repairs it.`,
      );
    }
    if (code === capi.SQLITE_ERROR) return invalidData(`${name} cannot be read: ${problem}. ${remedy}`.trim());
    return unreadableFile(`${name} cannot be read (${problem}).`, { cause });
  }
}
