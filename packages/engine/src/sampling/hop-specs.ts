import { type EdgeRoute, type NegativeStep, type PlanStep, reversed, type SubgraphStep, traitsOf } from "@hopgraph/gsl";
import type { HopSpec } from "./requests.ts";

// The keys under which a snapshot holds what each step reads.
export const routeKey = ({ direction, edge }: EdgeRoute): string => `${direction} ${edge}`;
export const hopSpecKey = ({ route, strategy, has }: HopSpec): string =>
  JSON.stringify([routeKey(route), strategy, has]);
export const negativesKey = (step: NegativeStep): string => JSON.stringify(step);

/** Every edge of a route, as `Reader.degrees` and exact listings need. */
export const allEdgesOf = (route: EdgeRoute) => ({ route, strategy: "full" }) as const;

/** A subgraph never draws with replacement. */
export function subgraphHopSpec({ strategy }: SubgraphStep, route: EdgeRoute): HopSpec {
  return { route, strategy: traitsOf(strategy).inSubgraph ?? strategy };
}

/** Between two vertex types, a walker has to come back to go on. */
export const pprRoutes = (route: EdgeRoute): EdgeRoute[] =>
  route.from === route.to ? [route] : [route, reversed(route)];

/** The ways in which a step's operator will ask for neighbours, so that a store can be ready for them. */
export function hopSpecsOf(step: PlanStep): HopSpec[] {
  switch (step.kind) {
    case "hop":
      if (step.strategy === "ppr") return pprRoutes(step.route).map(allEdgesOf);
      return [{ route: step.route, strategy: step.strategy, has: step.has }];
    case "walk":
      return step.routes.flatMap((route) => [{ route, strategy: step.strategy }, allEdgesOf(route)]);
    case "subgraph":
      return step.relations.flatMap(({ route }) => [subgraphHopSpec(step, route), allEdgesOf(route)]);
    case "negative":
    case "endpoint":
    case "V":
    case "E":
      return [];
  }
}
