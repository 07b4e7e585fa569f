import type { ServerKind } from "../../connections/address.ts";
import type { Server } from "./server.ts";

export const SERVERS: Record<ServerKind, () => Promise<Server>> = {
  postgres: async () => (await import("../postgres/postgres-server.ts")).POSTGRES,
  neo4j: async () => (await import("../neo4j/neo4j-server.ts")).NEO4J,
  redis: async () => (await import("../redis/redis-server.ts")).REDIS,
};
