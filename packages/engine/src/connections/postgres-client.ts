import { messageOf } from "@hopgraph/gsl";
import type pg from "pg";
import type { DatabaseAddress } from "./address.ts";
import { importPeer, isNetworkError } from "./failures.ts";

export const loadPg = (): Promise<typeof pg> =>
  importPeer("pg", "PostgreSQL", async () => (await import("pg")).default);

/** Connection faults, a server that is stopping or starting, and too many connections. */
const TRANSIENT_STATES = /^(08...|57P0[1235]|53300)$/;
const TRANSIENT_MESSAGES = /^(Connection terminated|timeout e|Client has encountered a connection error)/;

export const isTransient = (error: unknown): boolean =>
  isNetworkError(error) ||
  TRANSIENT_STATES.test(String((error as pg.DatabaseError)?.code)) ||
  TRANSIENT_MESSAGES.test(messageOf(error));

/** What the address leaves out comes from `PGPASSWORD` and the like, and `sslmode` means what it does to psql. */
export function clientConfig({ user, password, hosts, path, parameters, timeout }: DatabaseAddress): pg.ClientConfig {
  const query = new URLSearchParams({ uselibpqcompat: "true", fallback_application_name: "hopgraph" });
  for (const [name, value] of [...Object.entries({ user, password }), ...parameters])
    if (value !== undefined && name !== "graph") query.set(name, value);
  return {
    connectionString: `postgres://${hosts}/${encodeURI(path)}?${query}`,
    connectionTimeoutMillis: timeout,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  };
}

/** Every value as the server's text. */
export type PostgresTextRow = (string | null)[];
