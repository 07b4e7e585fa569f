import { startNeo4j } from "./neo4j.ts";
import { startPostgres } from "./postgres.ts";
import { startRedis, startRedisCluster } from "./redis.ts";
import type { ServerAccess } from "./server.ts";

const STARTS = { postgres: startPostgres, redis: startRedis, redisCluster: startRedisCluster, neo4j: startNeo4j };

export type Servers = Readonly<Record<keyof typeof STARTS, ServerAccess>>;

/** Starts one server of each kind but those in `except`, or none. */
export async function startAll(except: readonly string[] = []): Promise<{ servers: Servers; stop(): Promise<void> }> {
  const wanted = Object.entries(STARTS).filter(([name]) => !except.includes(name));
  const starting = wanted.map(async ([name, start]) => ({ name, server: await start() }));
  const stop = async (): Promise<void> => {
    await Promise.allSettled(starting.map(async (started) => (await started).server.stop()));
  };
  try {
    const entries = (await Promise.all(starting)).map(({ name, server: { url, password, tlsUrl, ca } }) => [
      name,
      { url, password, tlsUrl, ca },
    ]);
    return { servers: Object.fromEntries(entries), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
