import { close, constants, open } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { promisify } from "node:util";
import type * as Bindings from "@duckdb/node-bindings";
import { messageOf } from "@hopgraph/gsl";
import { codeOf } from "./file-errors.ts";

// Locks that the kernel drops when their process dies, so that none is ever stale. Node has no call for one.

export type ReleaseLock = () => Promise<void>;

/** Raw descriptors, since Node closes a `FileHandle` that is garbage-collected. */
export const openDescriptor = promisify(open);
export const closeDescriptor = promisify(close);

const { O_RDWR, O_CREAT, O_NONBLOCK } = constants;

/** Node passes these on but does not name them: libuv's UV_FS_O_EXLOCK on Windows, and O_EXLOCK on macOS. */
const EXCLUSIVE = process.platform === "win32" ? 0x1000_0000 : 0x20 | O_NONBLOCK;

export interface LockedFile {
  readonly descriptor: number;
  readonly release: ReleaseLock;
}

/** Makes the file if need be and locks it. Undefined if it is locked already. On Linux, call `claimName` first. */
export function lockFile(path: string): Promise<LockedFile | undefined> {
  return process.platform === "linux" ? lockThroughDuckDb(path) : lockByOpening(path);
}

async function lockByOpening(path: string): Promise<LockedFile | undefined> {
  try {
    const descriptor = await openDescriptor(path, O_RDWR | O_CREAT | EXCLUSIVE);
    return { descriptor, release: () => closeDescriptor(descriptor) };
  } catch (error) {
    if (codeOf(error) === "EAGAIN" || codeOf(error) === "EBUSY") return undefined;
    throw error;
  }
}

/**
 * DuckDB holds an `fcntl` lock on a connection's query log, to which nothing is written if no query follows. A
 * database file would be locked too, but could not be opened again after a crash had left it half made.
 */
async function lockThroughDuckDb(path: string): Promise<LockedFile | undefined> {
  const duckdb: typeof Bindings = createRequire(import.meta.url)("@duckdb/node-bindings");
  database ??= openDatabase(duckdb);
  const descriptor = await openDescriptor(path, O_RDWR | O_CREAT);
  let connection: Bindings.Connection | undefined;
  async function release(): Promise<void> {
    if (connection) duckdb.disconnect_sync(connection);
    await closeDescriptor(descriptor);
  }
  try {
    connection = await duckdb.connect(await database);
    await duckdb.query(connection, `SET log_query_path = '${path.replaceAll("'", "''")}'`);
    return { descriptor, release };
  } catch (error) {
    await release();
    if (/Conflicting lock|Resource temporarily unavailable/.test(messageOf(error))) return undefined;
    throw error;
  }
}

/** Empty, and kept because it takes longer to start than a small graph takes to save. */
let database: Promise<Bindings.Database> | undefined;

function openDatabase(duckdb: typeof Bindings): Promise<Bindings.Database> {
  const config = duckdb.create_config();
  duckdb.set_config(config, "threads", "1");
  return duckdb.open(":memory:", config);
}

/**
 * Linux only: takes a name in the abstract socket namespace, or returns undefined if it is taken. An `fcntl` lock does not
 * exclude its own process, and ends when any thread of it closes the file; a name is not seen from another container.
 * So a writer holds both.
 */
export function claimName(name: string): Promise<ReleaseLock | undefined> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on("error", (error) => (codeOf(error) === "EADDRINUSE" ? resolve(undefined) : reject(error)));
    // Some versions of Node pad a shorter name and some do not. `exclusive` stops a cluster from sharing the socket.
    server.listen({ path: `\0${name}`.padEnd(108, "-"), exclusive: true }, () =>
      resolve(() => new Promise((closed) => server.close(() => closed()))),
    );
  });
}
