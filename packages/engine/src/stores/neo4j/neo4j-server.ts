import { serverError } from "../server/failures.ts";
import type { Server } from "../server/servers.ts";

export const NEO4J: Server = {
  open: (address) => Promise.reject(serverError("UNSUPPORTED", address, "Neo4j cannot be opened.")),
  save: (address) => Promise.reject(serverError("UNSUPPORTED", address, "Neo4j cannot be written.")),
};
