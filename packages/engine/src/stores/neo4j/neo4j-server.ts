import { newSite } from "../remote/site.ts";
import { checkParameters, graphName } from "../server/address.ts";
import type { Server } from "../server/servers.ts";
import { catalogFrom } from "../server/stored-catalog.ts";
import { importGraph } from "./import-graph.ts";
import { type Marker, markersStatement } from "./marker.ts";
import { Neo4jLink } from "./neo4j-link.ts";

export const NEO4J: Server = {
  async open(address, cacheBytes) {
    const link = new Neo4jLink(address);
    try {
      const markers = await link.once<Marker>(markersStatement(graphName(address)), "READ");
      const catalog = catalogFrom(address, markers.find(({ graph }) => graph === graphName(address))?.catalog);
      return { site: newSite({ store: "neo4j", address }, link, catalog, cacheBytes) };
    } catch (error) {
      await link.close();
      throw error;
    }
  },

  async save(address, state, options) {
    checkParameters(address, ["graph", "ca"]);
    const link = new Neo4jLink(address);
    try {
      await importGraph(link, state, options);
    } finally {
      await link.close();
    }
  },
};
