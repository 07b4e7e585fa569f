import type { Server } from "../databases/server.ts";
import { catalogFrom } from "../databases/stored-catalog.ts";
import { laterSite } from "../external/remote-versions.ts";
import { newSite } from "../external/site.ts";
import { NEWS } from "./graph-scripts.ts";
import { importGraph } from "./import-graph.ts";
import { graphKey, type RedisLayout } from "./layout.ts";
import { RedisLink } from "./redis-link.ts";
import { updateGraph } from "./update-graph.ts";

export const REDIS: Server = {
  async open(address, cacheBytes) {
    const link = new RedisLink(address);
    const key = graphKey(address);
    try {
      const connection = await link.connection.check();
      const catalog = catalogFrom<RedisLayout>(address, await connection.run((client) => client.hget(key, "catalog")));
      return {
        link,
        site: newSite({ store: "redis", address: connection.wholeAddress }, catalog, cacheBytes),
        async news(store) {
          const text = await link.script<Buffer | null>(NEWS, key, [catalog.own.tag, store.version]);
          return text ? laterSite(store, catalogFrom(address, text.toString())) : undefined;
        },
        update: (update, newest) => updateGraph(link, update, newest),
      };
    } catch (error) {
      await link.close();
      throw error;
    }
  },

  async save(address, state, options) {
    const link = new RedisLink(address);
    try {
      await link.connection.check();
      await importGraph(link, state, options);
    } finally {
      await link.close();
    }
  },
};
