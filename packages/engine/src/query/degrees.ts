import { type Route, reversed, type Schema } from "@hopgraph/gsl";

/** How many entries a route has over all its rows. */
export function entriesOf({ edges }: Schema, { edge, direction }: Route): number {
  return edges[edge].count * (direction === "both" ? 2 : 1);
}

export const meanDegree = (schema: Schema, route: Route): number =>
  entriesOf(schema, route) / Math.max(1, schema.nodes[route.from].count);

export const routeOf = (link: { readonly route: Route }, isReversed: boolean): Route =>
  isReversed ? reversed(link.route) : link.route;
