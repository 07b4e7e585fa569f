import type { Driver as Client } from "neo4j-driver";
import { ignore } from "../../async/ignore.ts";
import type { DatabaseAddress } from "../../connections/address.ts";
import { CloseSignal } from "../../connections/close-signal.ts";
import { ConcurrencyLimiter } from "../../connections/concurrency-limiter.ts";
import { toStoreError, withRetries, withTimeout } from "../../connections/failures.ts";
import type { StoreCatalog } from "../external/catalog.ts";
import type { StoreDriver, StoreSession } from "../external/driver.ts";
import { CONNECTIONS, isTransient, newClient, withRemedy } from "./client.ts";
import type { CypherStatement } from "./cypher.ts";
import type { Neo4jCatalog } from "./layout.ts";
import { Neo4jDriver } from "./neo4j-driver.ts";
import { probeServer } from "./probe-server.ts";

/** The driver's sockets keep a process alive and cannot be told not to, so they are closed after this long without work. */
const IDLE_MS = 1000;

/** A pool of connections, and how many statements are running on it. */
interface Neo4jConnectionPool {
  readonly client: Promise<Client>;
  running: number;
}

/** Each method gives the first column of each record. `T` is its type, which is not checked. */
export class Neo4jSession implements StoreSession {
  #pool?: Neo4jConnectionPool;
  #idle?: NodeJS.Timeout;
  #isAnswering = false;
  /** One connection is left for asking whether the server is still there. */
  readonly #limiter = new ConcurrencyLimiter(CONNECTIONS - 1);
  readonly #closing = new CloseSignal();

  constructor(readonly address: DatabaseAddress) {}

  driver(catalog: StoreCatalog): StoreDriver {
    return new Neo4jDriver(this, catalog as Neo4jCatalog);
  }

  /** Tries again while the server is away. */
  read<T>(statement: CypherStatement): Promise<T[]> {
    return this.#inTurn((ms) => this.#run(statement, "READ", (work) => withTimeout(ms, work)));
  }

  /** The same for a pass over a whole type, which may take any time. */
  scan<T>(statement: CypherStatement): Promise<T[]> {
    return this.#inTurn(() => this.#run(statement, "READ", (work) => this.#whileAlive(work)));
  }

  /** Not tried again: a write may have been done, and at a first call a wrong address is likelier than a restart. */
  once<T>(statement: CypherStatement, mode: "READ" | "WRITE"): Promise<T[]> {
    return this.#run<T>(statement, mode, (work) => this.#whileAlive(work)).catch((error) => {
      throw toStoreError(this.address, error, isTransient);
    });
  }

  close(): Promise<void> {
    this.#closing.close();
    return this.#disconnect();
  }

  #inTurn<T>(attempt: (ms: number) => Promise<T>): Promise<T> {
    return this.#limiter.run(() => withRetries(this.address, isTransient, attempt));
  }

  async #disconnect(): Promise<void> {
    const pool = this.#pool;
    this.#pool = undefined;
    clearTimeout(this.#idle);
    if (pool) await this.#end(pool);
  }

  /** Waits for as long as the server answers on another connection. */
  async #whileAlive<T>(work: Promise<T>): Promise<T> {
    const half = this.address.timeout / 2;
    const settled = work.then(ignore, ignore).then(() => true);
    while (!(await withTimeout(half, settled).catch(() => false)))
      await Promise.race([settled, this.#run({ text: "RETURN 1" }, "READ", (ping) => withTimeout(half, ping))]);
    return work;
  }

  /** A statement that commits by itself goes out with the request for its records, so it takes one round trip. */
  async #run<T>(
    { text, values }: CypherStatement,
    defaultAccessMode: "READ" | "WRITE",
    bounded: <R>(work: Promise<R>) => Promise<R>,
  ): Promise<T[]> {
    this.#closing.check();
    clearTimeout(this.#idle);
    this.#pool ??= { client: this.#connect(), running: 0 };
    const pool = this.#pool;
    const rows = [] as T[];
    const run = async (client: Client): Promise<void> => {
      const bolt = client.session({ database: this.address.path || undefined, defaultAccessMode });
      await new Promise<unknown>((onCompleted, onError) => {
        bolt.run(text, values).subscribe({ onNext: (record) => rows.push(record.get(0)), onCompleted, onError });
      }).finally(() => bolt.close());
    };
    pool.running++;
    try {
      await bounded(this.#closing.unlessClosed(pool.client.then(run)));
      this.#isAnswering = true;
      return rows;
    } catch (error) {
      // Its other connections are likely to be as dead, and one that is silent can be closed only with its pool.
      if (isTransient(error) && this.#pool === pool) {
        this.#pool = undefined;
        this.#isAnswering = false;
      }
      throw withRemedy(this.address, error);
    } finally {
      if (--pool.running === 0 && this.#pool === pool)
        this.#idle = setTimeout(() => this.#disconnect(), IDLE_MS).unref();
      else if (pool.running === 0) void this.#end(pool);
    }
  }

  /** The pool has no connection yet, so there is nothing to close if the probe fails. */
  async #connect(): Promise<Client> {
    const client = await newClient(this.address);
    if (!this.#isAnswering) await probeServer(this.address);
    return client;
  }

  #end({ client }: Neo4jConnectionPool): Promise<void> {
    const closing = client.then((own) => own.close());
    return withTimeout(this.address.timeout, closing).catch(ignore);
  }
}
