import { checkParameters, graphName } from "../../connections/address.ts";
import { serverError } from "../../connections/failures.ts";
import type { Server } from "../databases/server.ts";
import { newSite } from "../external/site.ts";
import { MAPPING_PARAMETERS } from "./discovery/wishes.ts";
import { importGraph } from "./import/import-graph.ts";
import { WHOLE_DATABASE } from "./marker.ts";
import { Neo4jLink } from "./neo4j-link.ts";
import { readCatalog } from "./read-catalog.ts";

const PARAMETERS = ["graph", "ca"];

export const NEO4J: Server = {
  async open(address, cacheBytes) {
    checkParameters(address, [...MAPPING_PARAMETERS, ...PARAMETERS]);
    const link = new Neo4jLink(address);
    const notes = [] as string[];
    try {
      const catalog = await readCatalog(link, notes);
      return { link, site: newSite({ store: "neo4j", address }, catalog, cacheBytes), notes };
    } catch (error) {
      await link.close();
      throw error;
    }
  },

  async save(address, state, options) {
    checkParameters(address, PARAMETERS);
    if (graphName(address) === WHOLE_DATABASE)
      throw serverError("INVALID_ARGUMENT", address, "?graph=* stands for the whole database. Give the graph a name.");
    const link = new Neo4jLink(address);
    try {
      await importGraph(link, state, options);
    } finally {
      await link.close();
    }
  },
};
