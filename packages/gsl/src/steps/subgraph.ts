import { fanoutOf, listOf, positiveCount, refuse } from "../arguments.ts";
import { append, type CallRule, current } from "../draft.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { type Direction, type Fanout, type Relation, type Route, yieldOf } from "../plan.ts";
import { edgeChoice, oneWay, routeFrom, routesAcross } from "../routes.ts";
import type { Schema } from "../schema.ts";

function fanoutsOf(value: unknown): Fanout[] {
  const fanouts = listOf("fan-outs", value).map(fanoutOf);
  positiveCount("number of hops", fanouts.length, LIMITS.steps);
  return fanouts;
}

/** Among several edge types, the two directions of a directed one are separate relations, as in PyG's HeteroData. */
function routesOf(schema: Schema, edge: string, direction: Direction, alone: boolean): Route[] {
  if (alone || direction !== "both" || !schema.edges[edge].directed) return routesAcross(schema, edge, direction);
  return [oneWay(schema, edge, "out"), oneWay(schema, edge, "in")];
}

/** Messages flow from the neighbour back to the vertex that sampled it, so against an edge followed outwards. */
function nameOf(route: Route): string {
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

export const subgraph: CallRule = {
  arity: 2,
  apply(draft, [edges, hops]) {
    const { schema } = draft;
    const held = yieldOf(current(draft));
    if (held.kind === "subgraph") refuse("subgraph() cannot follow subgraph(), which ends its branch.");
    const chosen = choicesOf(schema, edges);
    if (chosen.length === 0) refuse("subgraph() needs at least one edge type.");
    const fanouts = fanoutsOf(hops);

    const relations: Relation[] = chosen.flatMap(({ edge, direction }) =>
      routesOf(schema, edge, direction, chosen.length === 1).map((route) => ({ name: nameOf(route), route, fanouts })),
    );
    const twice = relations.find(({ name }, i) => relations.findIndex((other) => other.name === name) < i);
    if (twice) refuse(`subgraph() would hold two relations named ${show(twice.name)}. Rename one of the edge types.`);

    const types = new Set(held.kind === "vertices" ? [held.type] : [held.route.from, held.route.to]);
    for (const type of types) for (const { route } of relations) if (route.from === type) types.add(route.to);
    for (const { edge, direction } of chosen) {
      const isReached = routesAcross(schema, edge, direction).some(({ from }) => types.has(from));
      // Throws, saying why the edge type cannot be followed from the seeds.
      if (!isReached) routeFrom(schema, [...types][0], edge, direction);
    }
    return append(draft, { kind: "subgraph", input: draft.at, types: [...types], relations });
  },
};
