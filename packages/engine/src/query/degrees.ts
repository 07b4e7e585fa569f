import type { EdgeRoute, Schema } from "@hopgraph/gsl";

/** How many entries a route has over all its rows. */
export function adjacencySize({ edges }: Schema, { edge, direction }: EdgeRoute): number {
  return edges[edge].count * (direction === "both" ? 2 : 1);
}

export const meanDegree = (schema: Schema, route: EdgeRoute): number =>
  adjacencySize(schema, route) / Math.max(1, schema.nodes[route.from].count);
