import { booleanOption, fanoutOf, isRecord, listOf, oneOf, optionsOf, positiveCount, refuse } from "../arguments.ts";
import { appendStep, type CallRule, yieldAt } from "../draft.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Direction, EdgeRoute, Fanout, SubgraphRelation } from "../plan.ts";
import { directedRoute, edgeChoice, reachableTypes, routesAcross } from "../routes.ts";
import type { Schema } from "../schema.ts";

function fanoutList(value: unknown): Fanout[] {
  const fanouts = listOf("fan-outs", value).map(fanoutOf);
  positiveCount("number of hops", fanouts.length, LIMITS.steps);
  return fanouts;
}

/** One list for all, or a list for each edge type or relation by name. */
function withFanouts(routes: readonly EdgeRoute[], given: unknown): SubgraphRelation[] {
  const named = isRecord(given) ? new Map(Object.entries(given)) : undefined;
  const names = [...new Set(routes.flatMap((route) => [route.edge, nameOf(route)]))];
  for (const key of named?.keys() ?? []) oneOf("edge type of the subgraph,", key, names);
  const relations = routes.map((route) => {
    const name = nameOf(route);
    const own = named ? (named.get(name) ?? named.get(route.edge)) : given;
    if (named && own === undefined) refuse(`The fan-outs have no entry for ${show(route.edge)}.`);
    return { name, route, fanouts: fanoutList(own) };
  });
  if (relations.some(({ fanouts }) => fanouts.length !== relations[0].fanouts.length)) {
    refuse("Every edge type needs the same number of fan-outs. Use 0 to leave one out of a hop.");
  }
  return relations;
}

/** Among several edge types, the two directions of a directed one are separate relations, as in PyG's HeteroData. */
function routesOf(schema: Schema, edge: string, direction: Direction, alone: boolean): EdgeRoute[] {
  if (alone || direction !== "both" || !schema.edges[edge].directed) return routesAcross(schema, edge, direction);
  return [directedRoute(schema, edge, "out"), directedRoute(schema, edge, "in")];
}

/** Messages flow from the neighbour back to the vertex that sampled it, so against an edge followed outwards. */
function nameOf(route: EdgeRoute): string {
  return route.direction === "out" ? `rev_${route.edge}` : route.edge;
}

/** An edge type that is given once in each direction is followed both ways. */
function choicesOf(schema: Schema, edges: unknown): { edge: string; direction: Direction }[] {
  const directions = new Map<string, Direction>();
  for (const { edge, direction } of [edges].flat().map((choice) => edgeChoice(schema, choice))) {
    directions.set(edge, (directions.get(edge) ?? direction) === direction ? direction : "both");
  }
  return [...directions].map(([edge, direction]) => ({ edge, direction }));
}

export const subgraph: CallRule = (draft, edges, fanouts, options) => {
  const { schema } = draft;
  const yielded = yieldAt(draft, "subgraph()");
  const chosen = choicesOf(schema, edges);
  if (chosen.length === 0) refuse("subgraph() needs at least one edge type.");
  const routes = chosen.flatMap(({ edge, direction }) => routesOf(schema, edge, direction, chosen.length === 1));
  const relations = withFanouts(routes, fanouts);
  const twice = relations.find(({ name }, i) => relations.findIndex((other) => other.name === name) < i);
  if (twice) refuse(`subgraph() would hold two relations named ${show(twice.name)}. Rename one of the edge types.`);

  const starts = yielded.kind === "vertices" ? [yielded.type] : [yielded.route.from, yielded.route.to];
  const types = reachableTypes(schema, starts, chosen);
  const given = optionsOf(options, ["induced", "disjoint", "distances", "negatives"]);
  const { negatives } = given;
  if (negatives !== undefined && (typeof negatives !== "string" || yielded.kind !== "edges"))
    refuse(`"negatives" is for a subgraph of edges, and takes the alias of a step of negatives.`);
  const distances = booleanOption("distances", given.distances);
  if (distances && given.disjoint === false)
    refuse("Distances are to each seed's own ends, so they need a disjoint subgraph.");
  return appendStep(draft, {
    kind: "subgraph",
    input: draft.at,
    types,
    relations,
    strategy: "random_without_replacement",
    induced: booleanOption("induced", given.induced),
    disjoint: booleanOption("disjoint", given.disjoint, distances),
    distances,
    ...(negatives !== undefined && { negatives }),
  });
};
