import type pg from "pg";
import { ignore } from "../../async/ignore.ts";
import type { DatabaseAddress } from "../../connections/address.ts";
import { CloseSignal } from "../../connections/close-signal.ts";
import { ConcurrencyLimiter } from "../../connections/concurrency-limiter.ts";
import { toStoreError, withRetries, withTimeout } from "../../connections/failures.ts";
import { clientConfig, isTransient, loadPg, type PostgresTextRow } from "../../connections/postgres-client.ts";
import { graphReplacedError } from "../databases/stored-catalog.ts";
import type { StoreCatalog } from "../external/catalog.ts";
import type { StoreDriver, StoreSession } from "../external/driver.ts";
import { type PostgresLayout, schemaOf } from "./names.ts";
import { PostgresDriver } from "./postgres-driver.ts";

/** For each thread: enough for the calls of a batch that go side by side. */
const CONNECTIONS = 3;
const AS_TEXT = { getTypeParser: () => (text: string) => text };
/** An unknown table, function or schema. */
const MISSING_OBJECT = /^(42P01|42883|3F000)$/;

export class PostgresSession implements StoreSession {
  readonly schema: string;
  readonly #limiter = new ConcurrencyLimiter(CONNECTIONS);
  #pool?: Promise<pg.Pool>;
  readonly #closing = new CloseSignal();

  constructor(readonly address: DatabaseAddress) {
    this.schema = schemaOf(address);
  }

  driver(catalog: StoreCatalog): StoreDriver {
    return new PostgresDriver(this, catalog as StoreCatalog<PostgresLayout>);
  }

  /** Tries again while the server is away, so `onRow` may see a row twice. */
  each(text: string, values: unknown[], onRow: (row: PostgresTextRow) => void, onTry?: () => void): Promise<void> {
    const attempt = (ms: number): Promise<void> => {
      this.#closing.check();
      onTry?.();
      return this.#attempt(text, values, onRow, ms).catch((error) => {
        this.#closing.check();
        throw MISSING_OBJECT.test(error.code) ? graphReplacedError(this.address) : error;
      });
    };
    return this.#limiter.run(() => withRetries(this.address, isTransient, attempt));
  }

  async rows(text: string, values: unknown[]): Promise<PostgresTextRow[]> {
    const rows: PostgresTextRow[] = [];
    const restart = (): unknown => rows.splice(0);
    await this.each(text, values, (row) => rows.push(row), restart);
    return rows;
  }

  /** The first value of a first call, which is not tried again: a wrong address is likelier than a restart. */
  async first(text: string): Promise<string | null | undefined> {
    let value: string | null | undefined;
    await this.#attempt(text, [], (row) => ([value] = row), this.address.timeout).catch((error) => {
      if (!MISSING_OBJECT.test(error.code)) throw toStoreError(this.address, error, isTransient);
    });
    return value;
  }

  async close(): Promise<void> {
    this.#closing.close();
    const pool = await this.#pool?.catch(ignore);
    await withTimeout(this.address.timeout, pool?.end() ?? Promise.resolve()).catch(ignore);
  }

  async #attempt(text: string, values: unknown[], onRow: (row: PostgresTextRow) => void, ms: number): Promise<void> {
    const { Query } = await loadPg();
    const end = performance.now() + ms;
    const connecting = (await this.#connections()).connect();
    const client = await withTimeout(ms, this.#closing.unlessClosed(connecting)).catch((error) => {
      connecting.then((late) => late.release(), ignore);
      throw error;
    });
    let isWanted = true;
    const answered = new Promise<unknown>((resolve, reject) => {
      const query = new Query({ text, values, rowMode: "array", types: AS_TEXT } as pg.QueryConfig);
      query.on("row", (row) => isWanted && onRow(row));
      client.query(query.on("error", reject).on("end", resolve));
    });
    try {
      await withTimeout(Math.max(end - performance.now(), 1), this.#closing.unlessClosed(answered));
      client.release();
    } catch (error) {
      isWanted = false;
      client.release(true);
      throw error;
    }
  }

  #connections(): Promise<pg.Pool> {
    // A connection that breaks fails its query, if it has one, and the pool drops it.
    this.#pool ??= loadPg().then(({ Pool }) =>
      new Pool({ ...clientConfig(this.address), max: CONNECTIONS, allowExitOnIdle: true })
        .on("error", ignore)
        .on("connect", (client) => client.on("error", ignore)),
    );
    return this.#pool;
  }
}
