import { type Plan, type PlanStep, type Schema, type SubgraphStep, type TableSchema, yieldOf } from "@hopgraph/gsl";

// What a reader in another language needs and Arrow's types do not say: class counts, multihot widths, and the types
// that each result holds. Vocabularies are left out, since they travel as dictionaries.

type ResultDescription = Readonly<Record<string, unknown>>;

function describeTable(type: string, { count, label, attrs }: TableSchema): ResultDescription {
  return {
    type,
    count,
    classes: label?.classes.length,
    attrs: Object.fromEntries(Object.entries(attrs).map(([name, { type, size }]) => [name, { type, size }])),
  };
}

/** A vertex type, or seed edges as `[source type, relation, destination type]`. */
function describeSeeds(input: PlanStep): unknown {
  const yielded = yieldOf(input);
  if (yielded.kind !== "edges") return yielded.kind === "vertices" ? yielded.type : undefined;
  const { from, edge, direction, to } = yielded.route;
  return [from, direction === "in" ? `rev_${edge}` : edge, to];
}

function describeSubgraph(step: SubgraphStep, plan: Plan, schema: Schema): ResultDescription {
  const { types, relations, input, induced } = step;
  // Messages flow from the neighbour back to the vertex that sampled it, so against the route.
  const edges = relations.map(({ name, route }) => [
    name,
    { ...describeTable(route.edge, schema.edges[route.edge]), from: route.to, to: route.from },
  ]);
  return {
    kind: "subgraph",
    seeds: describeSeeds(plan.steps[input]),
    induced,
    nodes: Object.fromEntries(types.map((type) => [type, describeTable(type, schema.nodes[type])])),
    edges: Object.fromEntries(edges),
  };
}

function describeStep(step: PlanStep, plan: Plan, schema: Schema): ResultDescription {
  const yielded = yieldOf(step);
  switch (yielded.kind) {
    case "vertices":
      return { kind: "vertices", ...describeTable(yielded.type, schema.nodes[yielded.type]) };
    case "edges":
      return { kind: "edges", ...describeTable(yielded.route.edge, schema.edges[yielded.route.edge]) };
    case "metapath":
      return { kind: "metapath", types: yielded.types };
    case "subgraph":
      return describeSubgraph(step as SubgraphStep, plan, schema);
  }
}

/** What each alias of a plan holds. */
export function describeResults(plan: Plan, schema: Schema): Record<string, ResultDescription> {
  return Object.fromEntries(
    plan.steps.flatMap((step) => (step.alias === undefined ? [] : [[step.alias, describeStep(step, plan, schema)]])),
  );
}
