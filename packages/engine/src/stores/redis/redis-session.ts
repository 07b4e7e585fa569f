import { createHash } from "node:crypto";
import { messageOf } from "@hopgraph/gsl";
import type { Redis } from "ioredis";
import type { DatabaseAddress } from "../../connections/address.ts";
import { type RedisArgument, type RedisClient, RedisConnection } from "../../connections/redis-connection.ts";
import { graphReplacedError, storeFailed } from "../databases/stored-catalog.ts";
import type { StoreCatalog } from "../external/catalog.ts";
import type { StoreDriver, StoreSession } from "../external/driver.ts";
import type { RedisLayout } from "./layout.ts";
import { RedisDriver } from "./redis-driver.ts";

const FAULTS: Readonly<Record<string, string>> = {
  behind: "a shard lacks an update, as after a failover to a replica that had not received it. Import the graph again.",
  lost: 'a key of the graph is missing. Set "maxmemory-policy" to "noeviction", and import the graph again.',
  expired: "the version that is being read was replaced more than a day ago. Call refresh(), or open the graph again.",
};

/** Milliseconds for which a write waits for replicas. One that is slower is left to catch up. */
const REPLICATION_MS = 5000;

const digests = new Map<string, string>();

export const primariesOf = (client: RedisClient): Redis[] => ("nodes" in client ? client.nodes("master") : [client]);

export class RedisSession implements StoreSession {
  readonly connection: RedisConnection;

  constructor(readonly address: DatabaseAddress) {
    this.connection = new RedisConnection(address);
  }

  driver(catalog: StoreCatalog): StoreDriver {
    return new RedisDriver(this, catalog as StoreCatalog<RedisLayout>);
  }

  /** Runs a script on the shard that has `key`. Text comes back as bytes. */
  script<T = Buffer>(lua: string, key: string, values: readonly RedisArgument[]): Promise<T> {
    const digest = digests.get(lua) ?? createHash("sha1").update(lua).digest("hex");
    digests.set(lua, digest);
    return this.connection.run(async (client) => {
      const send = (command: string, script: string): Promise<unknown> =>
        client.callBuffer(command, [script, 1, key, ...values]);
      try {
        return (await send("evalsha", digest).catch((error) =>
          /^NOSCRIPT/.test(messageOf(error)) ? send("eval", lua) : Promise.reject(error),
        )) as T;
      } catch (error) {
        const [, fault] = /HOPGRAPH (\w+)/.exec(messageOf(error)) ?? [];
        if (!fault) throw error;
        throw fault === "gone" ? graphReplacedError(this.address) : storeFailed(this.address, FAULTS[fault]);
      }
    });
  }

  /** Waits until the replicas have what this session has written, so that a failover does not lose it. */
  async awaitReplicas(): Promise<void> {
    await this.connection.run((client) =>
      Promise.all(
        primariesOf(client).map(async (node) => {
          // A primary that has died may stay listed.
          const replicas = (await node.info("replication").catch(() => "")).match(/state=online/g)?.length;
          if (replicas) await node.wait(replicas, Math.ceil(Math.min(REPLICATION_MS, this.address.timeout / 4)));
        }),
      ),
    );
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
