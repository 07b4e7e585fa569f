import type { Client } from "pg";
import { ignore } from "../async/ignore.ts";
import { unlessAborted } from "../async/unless-aborted.ts";
import type { Address } from "./address.ts";
import { within } from "./failures.ts";
import { clientConfig, loadPg } from "./postgres-client.ts";

// For work that may rightly take far longer than the time-out: reading a user's table, or an import.

/** Says goodbye without waiting for an answer, which a lost server would keep the process alive for. */
export function hangUp(client: Client): void {
  client.end().catch(ignore);
  setImmediate(() => client.connection.stream.destroy());
}

/** A connection of its own, on which `first` has been run. */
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

/** Slow work is as silent as a lost server, so after half the time-out a second connection tells them apart. */
export async function patiently<T>(address: Address, work: Promise<T>, signal?: AbortSignal): Promise<T> {
  const half = address.timeout / 2;
  const settled = work.then(ignore, ignore).then(() => true);
  const probe = (): Promise<void> =>
    connected(address, "SELECT", half, signal).then(hangUp, async (error) => {
      // A refusal, such as of one connection too many, is an answer too.
      if (!(error instanceof (await loadPg()).DatabaseError)) throw error;
    });
  for (;;) {
    if (await unlessAborted(within(half, settled).catch(ignore), signal)) return work;
    await Promise.race([settled, probe()]);
  }
}
