import { oneOf, optionsOf, refuse } from "./arguments.ts";
import { show } from "./errors.ts";
import { DIRECTIONS, type Direction, type EdgeRoute } from "./plan.ts";
import type { Schema } from "./schema.ts";

/** An edge type, followed outwards unless a direction is given. */
export type EdgeChoice<E extends string = string> = E | { readonly edge: E; readonly direction?: Direction };

export function vertexType(schema: Schema, value: unknown): string {
  return oneOf("vertex type", value, Object.keys(schema.nodes));
}

export function edgeType(schema: Schema, value: unknown): string {
  return oneOf("edge type", value, Object.keys(schema.edges));
}

export function edgeChoice(schema: Schema, value: unknown): { edge: string; direction: Direction } {
  if (typeof value !== "object") return { edge: edgeType(schema, value), direction: "out" };
  const { edge, direction = "out" } = optionsOf(value, ["edge", "direction"]);
  return { edge: edgeType(schema, edge), direction: oneOf("direction", direction, DIRECTIONS) };
}

/** The route that takes every edge of a type once, as stored or reversed. */
export function directedRoute(schema: Schema, edge: string, direction: "out" | "in"): EdgeRoute {
  const { from, to } = schema.edges[edge];
  return direction === "out" ? { edge, direction, from, to } : { edge, direction, from: to, to: from };
}

/** The routes that `direction` opens across an edge type. An undirected type is open both ways whatever is asked. */
export function routesAcross(schema: Schema, edge: string, direction: Direction): EdgeRoute[] {
  const { from, to, directed } = schema.edges[edge];
  if (directed && direction !== "both") return [directedRoute(schema, edge, direction)];
  if (from === to) return [{ edge, direction: "both", from, to }];
  return [directedRoute(schema, edge, "out"), directedRoute(schema, edge, "in")];
}

/** The route across an edge type that starts at vertices of `type`. */
export function routeFrom(schema: Schema, type: string, edge: string, direction: Direction): EdgeRoute {
  const route = routesAcross(schema, edge, direction).find(({ from }) => from === type);
  if (route) return route;
  const { from, to } = schema.edges[edge];
  const usable = Object.keys(schema.edges).filter((name) =>
    routesAcross(schema, name, direction).some((other) => other.from === type),
  );
  let remedy = usable.length > 0 ? `Choose from ${usable.map(show).join(", ")}.` : "No edge type leads that way.";
  if (type === from) remedy = 'Follow it outwards: outV(), outE() or direction "out".';
  if (type === to) remedy = 'Follow it inwards: inV(), inE() or direction "in".';
  return refuse(
    `Edge type ${show(edge)} runs from ${show(from)} to ${show(to)}, so it has no ${direction === "both" ? "" : `${direction}-`}edges at ${show(type)} vertices. ${remedy}`,
  );
}

/** The distinct routes that some choices of edge type open. */
export function routesOver(schema: Schema, choices: readonly { edge: string; direction: Direction }[]): EdgeRoute[] {
  const routes = choices.flatMap(({ edge, direction }) => routesAcross(schema, edge, direction));
  return [...new Map(routes.map((route) => [`${route.direction} ${route.edge}`, route])).values()];
}

/** The vertex types that can be reached from `starts`, those first. It refuses, with the remedy, a choice that none can cross. */
export function reachableTypes(schema: Schema, starts: string[], choices: Parameters<typeof routesOver>[1]): string[] {
  const types = new Set(starts);
  const routes = routesOver(schema, choices);
  for (const type of types) for (const { from, to } of routes) if (from === type) types.add(to);
  for (const { edge, direction } of choices) {
    if (!routesAcross(schema, edge, direction).some(({ from }) => types.has(from)))
      routeFrom(schema, starts[0], edge, direction);
  }
  return [...types];
}

/** The same edges, crossed the other way. */
export function reversed({ edge, direction, from, to }: EdgeRoute): EdgeRoute {
  return { edge, direction: ({ out: "in", in: "out", both: "both" } as const)[direction], from: to, to: from };
}
