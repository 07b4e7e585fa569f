import { readFile } from "node:fs/promises";
import { messageOf, show } from "@hopgraph/gsl";
import type { Cluster, Redis, RedisOptions } from "ioredis";
import { ignore } from "../async/ignore.ts";
import { checkParameters, type DatabaseAddress, endpointOf, parameterOf } from "./address.ts";
import { CloseSignal } from "./close-signal.ts";
import { importPeer, isNetworkError, serverError, toStoreError, withRetries, withTimeout } from "./failures.ts";

export type RedisClient = Redis | Cluster;

const TRANSIENT_MESSAGES =
  /^(LOADING|BUSY|CLUSTERDOWN|TRYAGAIN|MASTERDOWN|READONLY|UNBLOCKED|Connection is closed|Too many Cluster redirections|None of startup nodes|Failed to refresh slots|Cluster is|Stream isn't)/;

const PORT = 6379;
const NAME_A_GRAPH = "Name a graph by ?graph=.";

const isTransient = (error: unknown): boolean => isNetworkError(error) || TRANSIENT_MESSAGES.test(messageOf(error));

async function optionsOf(address: DatabaseAddress): Promise<RedisOptions> {
  checkParameters(address, ["graph", "partitions", "ca"]);
  if (!/^\d*$/.test(address.path))
    throw serverError("INVALID_ARGUMENT", address, `the path must be the number of a database. ${NAME_A_GRAPH}`);
  const file = parameterOf(address, "ca");
  const ca = file ? await readFile(file).catch(ignore) : undefined;
  if (file && !ca) throw serverError("UNREADABLE_FILE", address, `the certificate ${show(file)} cannot be read.`);
  return {
    username: address.user,
    password: address.password,
    db: Number(address.path),
    tls: address.scheme === "rediss" ? { ca } : undefined,
    connectTimeout: address.timeout,
    keepAlive: 10_000,
  };
}

/** A pending call keeps the process alive through its timer, so an idle connection need not. */
const unrefOnConnect = (node: Redis): unknown => node.on("connect", () => node.stream.unref());

/** A single server or a cluster, whichever the address leads to. */
export class RedisConnection {
  #client?: Promise<RedisClient>;
  /** Those of the address, and then every node that the cluster has named. */
  readonly #hosts: Set<string>;
  readonly #closeSignal = new CloseSignal();

  constructor(readonly address: DatabaseAddress) {
    this.#hosts = new Set(address.hosts.split(","));
  }

  /** An address that still leads to the cluster when the node that was given has gone. */
  get wholeAddress(): DatabaseAddress {
    return { ...this.address, hosts: [...this.#hosts].join(",") };
  }

  /** Connects now, and fails at once if it is refused: a wrong address is likelier than a restart. */
  async check(): Promise<this> {
    await withTimeout(this.address.timeout, this.#connected()).catch(async (error) => {
      await this.close();
      throw toStoreError(this.address, error, isTransient);
    });
    return this;
  }

  /** `work` is run again after a restart or failover, so doing it twice must do no harm. */
  run<T>(work: (client: RedisClient) => Promise<T>): Promise<T> {
    return withRetries(this.address, isTransient, async (ms) => {
      const connected = this.#connected();
      try {
        // After a hung primary is replaced, only clients that ask the cluster again find the new one.
        const limit = Math.min(ms, this.address.timeout / 2);
        return await withTimeout(limit, this.#closeSignal.unlessClosed(connected.then(work)));
      } catch (error) {
        if (isTransient(error)) this.#drop(connected);
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    this.#closeSignal.close();
    this.#drop(this.#client);
  }

  #drop(client?: Promise<RedisClient>): void {
    if (this.#client === client) this.#client = undefined;
    client?.then((open) => open.disconnect(), ignore);
  }

  #connected(): Promise<RedisClient> {
    this.#closeSignal.check();
    this.#client ??= this.#connect();
    return this.#client;
  }

  async #connect(): Promise<RedisClient> {
    const { Cluster, Redis } = await importPeer("ioredis", "Redis", () => import("ioredis"));
    const options = await optionsOf(this.address);
    const tried = [...this.#hosts].map(async (host) => {
      const node = new Redis({ ...options, ...endpointOf(host, PORT), lazyConnect: true, retryStrategy: null });
      const isCluster = await startClient(node, unrefOnConnect).then(() => node.info("cluster"));
      return { node, host, isCluster: isCluster.includes("cluster_enabled:1") };
    });
    const first = await Promise.any(tried).catch((error: AggregateError) => Promise.reject(error.errors[0]));
    for (const each of tried)
      each.then(({ node, isCluster }) => (isCluster || node !== first.node) && node.disconnect(), ignore);
    // The client goes on in database 0 if it cannot select another.
    const isSelected = !options.db || (!first.isCluster && (await first.node.select(options.db).catch(ignore)));
    if (!isSelected) {
      first.node.disconnect();
      throw serverError("STORE_FAILED", this.address, `the server has no database ${options.db}. ${NAME_A_GRAPH}`);
    }
    if (!first.isCluster) return first.node;

    const cluster = new Cluster([endpointOf(first.host, PORT)], {
      lazyConnect: true,
      clusterRetryStrategy: null,
      slotsRefreshTimeout: Math.min(this.address.timeout, 5000),
      // A certificate is for a name, so the name must not be replaced by its address.
      dnsLookup: (name, done) => done(null, name),
      redisOptions: options,
    });
    await startClient(cluster, () => cluster.on("+node", unrefOnConnect));
    for (const { host = "", port } of cluster.nodes().map((node) => node.options))
      this.#hosts.add(`${host.includes(":") ? `[${host}]` : host}:${port}`);
    return cluster;
  }
}

/** `connect` says only that the connection closed; the reason comes as an event. */
async function startClient<C extends RedisClient>(client: C, prepare: (client: C) => unknown): Promise<void> {
  let reason: unknown;
  client.on("error", (error: unknown) => {
    reason ??= error;
  });
  prepare(client);
  // While a cluster is failing over, its client gives up without settling `connect`.
  const ended = new Promise((_, reject) => client.once("end", () => reject(new Error("Connection is closed"))));
  await Promise.race([client.connect(), ended]).catch((error) => {
    client.disconnect();
    throw reason ?? error;
  });
}

export type RedisArgument = string | number | Buffer;
