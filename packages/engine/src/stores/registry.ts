import type { DatabaseAddress, DatabaseKind } from "../connections/address.ts";
import type { DatabaseBackend } from "./databases/backend.ts";
import type { StoreSession } from "./external/driver.ts";
import type { StoreLocator } from "./external/locator.ts";

// Every store outside memory, by name. Each is imported on first use, so a thread that samples only memory loads none.
// There are two tables so that the build can leave the second, and all the code that imports graphs, out of the workers.

/** How a thread connects to a graph that another thread has opened. */
export const CONNECTORS: Record<StoreLocator["store"], (address: DatabaseAddress) => Promise<StoreSession>> = {
  disk: async () => (await import("./disk/disk-driver.ts")).DISK_SESSION,
  postgres: async (address) => new (await import("./postgres/postgres-session.ts")).PostgresSession(address),
  neo4j: async (address) => new (await import("./neo4j/neo4j-session.ts")).Neo4jSession(address),
  redis: async (address) => new (await import("./redis/redis-session.ts")).RedisSession(address),
};

export const DATABASES: Record<DatabaseKind, () => Promise<DatabaseBackend>> = {
  postgres: async () => (await import("./postgres/postgres-backend.ts")).POSTGRES,
  neo4j: async () => (await import("./neo4j/neo4j-backend.ts")).NEO4J,
  redis: async () => (await import("./redis/redis-backend.ts")).REDIS,
};
