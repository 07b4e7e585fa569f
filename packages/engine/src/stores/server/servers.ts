import type { SaveOptions } from "../../updates/options.ts";
import type { GraphState } from "../memory/chain.ts";
import type { Keeper } from "../remote/remote-versions.ts";
import type { Address, ServerKind } from "./address.ts";

/** A kind of database that can hold a graph. */
export interface Server {
  /** Reads the catalog and no rows. `cacheBytes` is for `newSite`. */
  open(address: Address, cacheBytes: number): Promise<Keeper>;
  /** Stores a graph that has just been loaded or compacted. Until it has ended well, `open` must not find that graph. */
  save(address: Address, state: GraphState, options: Pick<SaveOptions, "replace" | "signal">): Promise<void>;
}

export const SERVERS: Record<ServerKind, () => Promise<Server>> = {
  postgres: async () => (await import("../postgres/postgres-server.ts")).POSTGRES,
  neo4j: async () => (await import("../neo4j/neo4j-server.ts")).NEO4J,
  redis: async () => (await import("../redis/redis-server.ts")).REDIS,
};
