import type { Address, ServerKind } from "../../connections/address.ts";
import type { Link } from "../external/driver.ts";
import type { Site } from "../external/site.ts";
import type { Server } from "./server.ts";

// Every store outside memory, by name. Each is imported on first use, so a thread that samples only memory loads none.
// There are two tables so that the build can leave the second, and all the code that imports graphs, out of the workers.

/** How a thread connects to a graph that another thread has opened. */
export const CONNECTORS: Record<Site["store"], (address: Address) => Promise<Link>> = {
  disk: async () => (await import("../disk/disk-driver.ts")).DISK_LINK,
  postgres: async (address) => new (await import("../postgres/postgres-link.ts")).PostgresLink(address),
  neo4j: async (address) => new (await import("../neo4j/neo4j-link.ts")).Neo4jLink(address),
  redis: async (address) => new (await import("../redis/redis-link.ts")).RedisLink(address),
};

export const SERVERS: Record<ServerKind, () => Promise<Server>> = {
  postgres: async () => (await import("../postgres/postgres-server.ts")).POSTGRES,
  neo4j: async () => (await import("../neo4j/neo4j-server.ts")).NEO4J,
  redis: async () => (await import("../redis/redis-server.ts")).REDIS,
};
