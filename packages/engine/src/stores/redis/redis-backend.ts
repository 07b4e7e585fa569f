import type { DatabaseBackend } from "../databases/backend.ts";
import { parseCatalog } from "../databases/stored-catalog.ts";
import { atVersion, newLocator } from "../external/locator.ts";
import { closingOnError } from "../external/sessions.ts";
import { NEWER_CATALOG } from "./graph-scripts.ts";
import { importGraph } from "./import-graph.ts";
import { graphKey, type RedisLayout } from "./layout.ts";
import { RedisSession } from "./redis-session.ts";
import { updateGraph } from "./update-graph.ts";

export const REDIS: DatabaseBackend = {
  async open(address, cacheBytes) {
    const session = new RedisSession(address);
    const key = graphKey(address);
    return closingOnError(session, async () => {
      const connection = await session.connection.check();
      const catalog = parseCatalog<RedisLayout>(address, await connection.run((client) => client.hget(key, "catalog")));
      return {
        session,
        locator: newLocator({ store: "redis", address: connection.wholeAddress }, catalog, cacheBytes),
        async newerVersion(store) {
          const text = await session.script<Buffer | null>(NEWER_CATALOG, key, [catalog.own.tag, store.version]);
          return text ? atVersion(store.parts.locator, parseCatalog(address, text.toString())) : undefined;
        },
        update: (update, newest) => updateGraph(session, update, newest),
      };
    });
  },

  async save(address, state, options) {
    const session = new RedisSession(address);
    try {
      await session.connection.check();
      await importGraph(session, state, options);
    } finally {
      await session.close();
    }
  },
};
