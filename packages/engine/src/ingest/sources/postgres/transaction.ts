import type { Client, QueryArrayResult } from "pg";
import { ignore } from "../../../async/ignore.ts";
import type { DatabaseAddress } from "../../../connections/address.ts";
import { withRetries } from "../../../connections/failures.ts";
import { isTransient } from "../../../connections/postgres-client.ts";
import { connectClient, disconnect, whileServerAlive } from "../../../connections/postgres-liveness.ts";

// A role's own settings must not change how values are written, nor another session's scan where a table starts. The
// last setting ends a query whose client has left; not every version or platform has it.
const BEGIN = `
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL DateStyle = ISO;
  SET LOCAL bytea_output = hex;
  SET LOCAL extra_float_digits = 3;
  SET LOCAL synchronize_seqscans = off;
  DO $$ BEGIN SET LOCAL client_connection_check_interval = 1000; EXCEPTION WHEN OTHERS THEN NULL; END $$`;

/** The application may have changed pg's global type parsers, so values are read as text. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };

/** A read-only connection, through which every table is seen as of one moment. */
export class ReadOnlyTransaction {
  #client?: Client;

  constructor(
    readonly address: DatabaseAddress,
    private readonly signal?: AbortSignal,
  ) {}

  /** Runs one statement: the extended protocol refuses a second. */
  async query(text: string, values: unknown[] = []): Promise<QueryArrayResult<string[]>> {
    const client = await this.#connected();
    const query = { text, values, rowMode: "array" as const, queryMode: "extended", types: AS_TEXT };
    return whileServerAlive(this.address, client.query(query), this.signal);
  }

  /** The output of a `COPY … TO STDOUT`. Stopping early ends the transaction, and the next call begins another. */
  async *copy(statement: string): AsyncGenerator<Buffer> {
    const { default: streams } = await import("pg-copy-streams");
    const stream = (await this.#connected()).query(streams.to(statement)).on("error", ignore);
    const pieces: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
    let isDone = false;
    try {
      while (!isDone) {
        const { done, value } = await whileServerAlive(this.address, pieces.next(), this.signal);
        if (done) isDone = true;
        else yield value;
      }
    } finally {
      if (!isDone) this.close();
    }
  }

  close(): void {
    if (this.#client) disconnect(this.#client);
    this.#client = undefined;
  }

  async #connected(): Promise<Client> {
    this.#client ??= await withRetries(this.address, isTransient, (ms) =>
      connectClient(this.address, BEGIN, ms, this.signal),
    );
    return this.#client;
  }
}
