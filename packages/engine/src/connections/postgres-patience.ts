import type { Client } from "pg";
import { ignore } from "../async/ignore.ts";
import { unlessAborted } from "../async/unless-aborted.ts";
import type { Address } from "./address.ts";
import { within } from "./failures.ts";
import { clientConfig, loadPg } from "./postgres-client.ts";

// For work that may legitimately take far longer than the time-out: reading a user's table, or an import.

/** Ends the connection without waiting for a reply, since waiting on a lost server would keep the process alive. */
export function hangUp(client: Client): void {
  client.end().catch(ignore);
  setImmediate(() => client.connection.stream.destroy());
}

/** Opens a dedicated connection, and runs the statement `first` on it. */
export async function connected(address: Address, first: string, ms: number, signal?: AbortSignal): Promise<Client> {
  signal?.throwIfAborted();
  const client = new (await loadPg()).Client(clientConfig(address)).on("error", ignore);
  try {
    const ready = client.connect().then(() => client.query(first));
    await unlessAborted(within(ms, ready), signal);
    return client;
  } catch (error) {
    hangUp(client);
    throw error;
  }
}

/** Awaits `work`. A slow query looks like a lost server, so a second connection probes every half time-out. */
export async function patiently<T>(address: Address, work: Promise<T>, signal?: AbortSignal): Promise<T> {
  const half = address.timeout / 2;
  const settled = work.then(ignore, ignore).then(() => true);
  const probe = (): Promise<void> =>
    connected(address, "SELECT", half, signal).then(hangUp, async (error) => {
      // An error from the server, such as too many connections, also shows that it is alive.
      if (!(error instanceof (await loadPg()).DatabaseError)) throw error;
    });
  for (;;) {
    if (await unlessAborted(within(half, settled).catch(ignore), signal)) return work;
    await Promise.race([settled, probe()]);
  }
}
