import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { messageOf } from "@hopgraph/gsl";
import { unreadableFile } from "../../../checks/errors.ts";
import type { SourceFile } from "../find-files.ts";
import { createDuckDb } from "./instance.ts";

export const firstLineOf = (error: unknown): string => messageOf(error).split("\n")[0].replace(/\.$/, "");

/** A DuckDB database, with one connection, through which its tables are read one after another. */
export class DuckDbFile implements Disposable {
  /** The name of the temporary table that holds the rows of each query. */
  readonly #copies = new Map<string, string>();

  private constructor(
    private readonly database: DuckDBInstance,
    readonly connection: DuckDBConnection,
  ) {}

  static async open({ path, name }: SourceFile): Promise<DuckDbFile> {
    try {
      const database = await createDuckDb(path);
      return new DuckDbFile(database, await database.connect());
    } catch (cause) {
      const remedy = /lock/i.test(messageOf(cause)) ? " Close the program that has it open for writing." : "";
      throw unreadableFile(`${name}: this DuckDB database cannot be opened (${firstLineOf(cause)}).${remedy}`, {
        cause,
      });
    }
  }

  async rows<Row>(sql: string): Promise<Row[]> {
    return (await this.connection.runAndReadAll(sql)).getRowsJson() as Row[];
  }

  /** A table of what `from` gives, made once: threads give the rows of a join or of groups in another order each time. */
  async fixedCopy(from: string): Promise<string> {
    const known = this.#copies.get(from);
    if (known) return known;
    const table = `temp.main.hopgraph_rows_${this.#copies.size}`;
    await this.connection.run(`CREATE TEMP TABLE ${table} AS SELECT * FROM ${from}`);
    this.#copies.set(from, table);
    return table;
  }

  [Symbol.dispose](): void {
    this.connection.closeSync();
    this.database.closeSync();
  }
}
