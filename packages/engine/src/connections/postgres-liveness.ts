import type { Client } from "pg";
import { ignore } from "../async/ignore.ts";
import { unlessAborted } from "../async/unless-aborted.ts";
import type { DatabaseAddress } from "./address.ts";
import { withTimeout } from "./failures.ts";
import { clientConfig, loadPg } from "./postgres-client.ts";

// For work that may legitimately take far longer than the time-out: reading a user's table, or an import.

/** Ends the connection without waiting for a reply, since waiting on a lost server would keep the process alive. */
export function disconnect(client: Client): void {
  client.end().catch(ignore);
  setImmediate(() => client.connection.stream.destroy());
}

/** Opens a dedicated connection, and runs the statement `first` on it. */
export async function connectClient(
  address: DatabaseAddress,
  first: string,
  ms: number,
  signal?: AbortSignal,
): Promise<Client> {
  signal?.throwIfAborted();
  const client = new (await loadPg()).Client(clientConfig(address)).on("error", ignore);
  try {
    const ready = client.connect().then(() => client.query(first));
    await unlessAborted(withTimeout(ms, ready), signal);
    return client;
  } catch (error) {
    disconnect(client);
    throw error;
  }
}

/** Awaits `work`. A slow query looks like a lost server, so a second connection probes every half time-out. */
export async function whileServerAlive<T>(server: DatabaseAddress, work: Promise<T>, signal?: AbortSignal): Promise<T> {
  const half = server.timeout / 2;
  const settled = work.then(ignore, ignore).then(() => true);
  const probe = (): Promise<void> =>
    connectClient(server, "SELECT", half, signal).then(disconnect, async (error) => {
      // An error from the server, such as too many connections, also shows that it is alive.
      if (!(error instanceof (await loadPg()).DatabaseError)) throw error;
    });
  for (;;) {
    if (await unlessAborted(withTimeout(half, settled).catch(ignore), signal)) return work;
    await Promise.race([settled, probe()]);
  }
}
