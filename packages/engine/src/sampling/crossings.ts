import { type NegativeStep, type Route, reversed, type Step, type SubgraphStep, traitsOf } from "@hopgraph/gsl";
import type { Crossing } from "./requests.ts";

// The keys under which a snapshot holds what each step reads.
export const routeKey = ({ direction, edge }: Route): string => `${direction} ${edge}`;
export const crossingKey = ({ route, strategy, has }: Crossing): string =>
  JSON.stringify([routeKey(route), strategy, has]);
export const negativesKey = (step: NegativeStep): string => JSON.stringify(step);

/** Every edge of a route, as `Reader.degrees` and exact listings need. */
export const wholeRoute = (route: Route) => ({ route, strategy: "full" }) as const;

/** A subgraph never draws with replacement. */
export function subgraphCrossing({ strategy }: SubgraphStep, route: Route): Crossing {
  return { route, strategy: traitsOf(strategy).inSubgraph ?? strategy };
}

/** Between two vertex types, a walker has to come back to go on. */
export const pprRoutes = (route: Route): Route[] => (route.from === route.to ? [route] : [route, reversed(route)]);

/** The ways in which a step's operator will ask for neighbours, so that a store can be ready for them. */
export function crossingsOf(step: Step): Crossing[] {
  switch (step.kind) {
    case "hop":
      if (step.strategy === "ppr") return pprRoutes(step.route).map(wholeRoute);
      return [{ route: step.route, strategy: step.strategy, has: step.has }];
    case "walk":
      return step.routes.flatMap((route) => [{ route, strategy: step.strategy }, wholeRoute(route)]);
    case "subgraph":
      return step.relations.flatMap(({ route }) => [subgraphCrossing(step, route), wholeRoute(route)]);
    case "negative":
    case "endpoint":
    case "V":
    case "E":
      return [];
  }
}
