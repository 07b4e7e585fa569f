import type { EdgeRoute, NegativeStep, PlanStep, StrategyName, SubgraphStep, WindowStep } from "@hopgraph/gsl";
import { reversed, strategyNeeds, traitsOf } from "@hopgraph/gsl";
import type { Rng } from "../random/rng.ts";
import type { HopSpec } from "./requests.ts";

// The keys under which a snapshot holds what each step reads.
export const routeKey = ({ direction, edge }: EdgeRoute): string => `${direction} ${edge}`;
export const hopSpecKey = ({ route, strategy, has }: HopSpec): string =>
  JSON.stringify([routeKey(route), strategy, has]);
export const negativesKey = (step: NegativeStep): string => JSON.stringify(step);
/** A step that is not returned is not computed, and no two have one alias. */
export const windowsKey = ({ alias }: WindowStep): string => `windows ${alias}`;

/** Every edge of a route, as `GraphReader.degrees` and exact listings need. */
export const allEdgesOf = (route: EdgeRoute): { readonly route: EdgeRoute; readonly strategy: "full" } =>
  ({ route, strategy: "full" }) as const;

/** A subgraph never draws with replacement. Under `latest`, an edge type without times gives its first edges. */
export function subgraphHopSpec({ strategy, relations }: SubgraphStep, route: EdgeRoute): HopSpec {
  const isUntimed = relations.some((relation) => relation.isUntimed && relation.route.edge === route.edge);
  if (strategy === "latest" && isUntimed) return allEdgesOf(route);
  return { route, strategy: traitsOf(strategy).inSubgraph ?? strategy };
}

/** The seed of the numbers that a hop's rows share, if its strategy has any. Other strategies leave `rng` as it is. */
export const sharedSeedFor = (strategy: HopSpec["strategy"], rng: Rng): number | undefined =>
  typeof strategy === "string" && traitsOf(strategy).sharesNumbers ? rng.next() : undefined;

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
      return step.route ? [allEdgesOf(step.route)] : [];
    case "window":
      return step.routes.map(allEdgesOf);
    case "endpoint":
    case "V":
    case "E":
      return [];
  }
}

/** The same for an external store's driver, which sees no conditions and no custom strategy. */
export function driverSpecsOf(step: PlanStep): { route: EdgeRoute; strategy: StrategyName }[] {
  return hopSpecsOf(step).flatMap(({ route, strategy }) => {
    if (typeof strategy === "object") return allEdgesOf(route);
    const listed = strategyNeeds(strategy, "degree") ? [route, reversed(route)] : [route];
    return [{ route, strategy }, ...listed.map(allEdgesOf)];
  });
}

/** The routes on which a step asks for degrees. */
export function countedRoutes(step: PlanStep): readonly EdgeRoute[] {
  if (step.kind === "subgraph") return step.relations.map(({ route }) => route);
  if (step.kind === "walk") return step.p !== 1 || step.q !== 1 ? step.routes : [];
  return step.kind === "hop" && step.strategy === "in_degree" ? [reversed(step.route)] : [];
}
