import type { Client, QueryArrayResult } from "pg";
import { clientConfig, isPassing, loadPg } from "../../../stores/postgres/client.ts";
import type { Address } from "../../../stores/server/address.ts";
import { persistently, within } from "../../../stores/server/failures.ts";

// A role's own settings must not change how values are written, nor another session's scan where a table starts. The
// last setting ends a query whose client has left; not every version or platform has it.
const BEGIN = `
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL DateStyle = ISO;
  SET LOCAL extra_float_digits = 3;
  SET LOCAL synchronize_seqscans = off;
  DO $$ BEGIN SET LOCAL client_connection_check_interval = 1000; EXCEPTION WHEN OTHERS THEN NULL; END $$`;

/** A client's own parsers are the application's to change, so values are taken as text. */
const AS_TEXT = { getTypeParser: () => (text: string) => text };

const ignore = (): void => {};

/** A read-only connection, through which every table is seen as of one moment. */
export class Transaction {
  #client?: Client;

  constructor(
    readonly address: Address,
    private readonly signal?: AbortSignal,
  ) {}

  /** Runs one statement: the extended protocol refuses a second. */
  async query(text: string, values: unknown[] = []): Promise<QueryArrayResult<string[]>> {
    const client = await this.#connected();
    const query = { text, values, rowMode: "array" as const, queryMode: "extended", types: AS_TEXT };
    return this.#patiently(client.query(query));
  }

  /** The output of a `COPY … TO STDOUT`. Stopping early ends the transaction, and the next call begins another. */
  async *copy(statement: string): AsyncGenerator<Buffer> {
    const { default: streams } = await import("pg-copy-streams");
    const stream = (await this.#connected()).query(streams.to(statement)).on("error", ignore);
    const pieces: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
    let isDone = false;
    try {
      while (!isDone) {
        const { done, value } = await this.#patiently(pieces.next());
        if (done) isDone = true;
        else yield value;
      }
    } finally {
      if (!isDone) this.close();
    }
  }

  close(): void {
    if (this.#client) hangUp(this.#client);
    this.#client = undefined;
  }

  async #connected(): Promise<Client> {
    this.#client ??= await persistently(this.address, isPassing, (ms) => this.#connect(BEGIN, ms));
    return this.#client;
  }

  async #connect(first: string, ms: number): Promise<Client> {
    this.signal?.throwIfAborted();
    const client = new (await loadPg()).Client(clientConfig(this.address)).on("error", ignore);
    try {
      await this.#unlessAborted(
        within(
          ms,
          client.connect().then(() => client.query(first)),
        ),
      );
      return client;
    } catch (error) {
      hangUp(client);
      throw error;
    }
  }

  /** A slow query is as silent as a lost server, so after half the time-out a second connection tells them apart. */
  async #patiently<T>(work: Promise<T>): Promise<T> {
    const half = this.address.timeout / 2;
    const settled = work.then(ignore, ignore);
    for (;;) {
      const isSlow = await this.#unlessAborted(
        within(half, settled).then(
          () => false,
          () => true,
        ),
      );
      if (!isSlow) return work;
      await Promise.race([settled, this.#probe(half)]);
    }
  }

  async #probe(ms: number): Promise<void> {
    try {
      hangUp(await this.#connect("SELECT", ms));
    } catch (error) {
      // A refusal, such as of one connection too many, is an answer too.
      if (!(error instanceof (await loadPg()).DatabaseError)) throw error;
    }
  }

  #unlessAborted<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    if (!signal) return work;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      signal.addEventListener("abort", abort);
      work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
      if (signal.aborted) abort();
    });
  }
}

/** Says goodbye without waiting for an answer, which a lost server would keep the process alive for. */
function hangUp(client: Client): void {
  client.end().catch(ignore);
  setImmediate(() => client.connection.stream.destroy());
}
