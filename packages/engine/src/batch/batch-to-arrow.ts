import type { Plan, PlanStep, Schema, SubgraphStep, TableSchema, WindowStep } from "@hopgraph/gsl";
import { tableSchema, tablesOf, windowColumns, yieldOf } from "@hopgraph/gsl";
import type { Data, Table } from "apache-arrow";
import { arrowTable, listData, type NamedArrowData, numberData, structData } from "./arrow-data.ts";
import type { AggregatesResult, BatchResults, StepResult, SubgraphResult } from "./results.ts";
import { type ArrowRowData, hasCode, idData, rowData, slotData } from "./to-arrow.ts";

/** Raised when a reader of the old layout would misread the new. */
const FORMAT_VERSION = "1";

/** Each array as the only list of a one-row column. */
function asLists(members: NamedArrowData): NamedArrowData {
  return members.map(([name, data]) => [name, listData(Int32Array.of(0, data.length), data)]);
}

/** The arrays that are present. */
function intColumns(members: Record<string, ArrayLike<number> | undefined>): NamedArrowData {
  return Object.entries(members).flatMap(([name, values]) =>
    values ? [[name, numberData(values instanceof Int32Array ? values : Int32Array.from(values))] as const] : [],
  );
}

function rowStruct({ own, attrs }: ArrowRowData, more: NamedArrowData): Data {
  const nested: NamedArrowData = attrs.length > 0 ? [["attrs", structData(1, asLists(attrs))]] : [];
  return structData(1, [...asLists([...own, ...more]), ...nested]);
}

function subgraphData(result: SubgraphResult, step: SubgraphStep, schema: Schema): Data {
  const nodes: NamedArrowData = result.vertices.map(({ rows, index, perHop, graphIndex, distances }, t) => {
    const data = rowData(rows, { table: schema.nodes[step.types[t]] });
    return [step.types[t], rowStruct(data, intColumns({ index, perHop, graphIndex, distances }))];
  });
  const edges: NamedArrowData = result.edges.map(({ rows, edgeIndex, index, perHop, totals }, r) => {
    const { name, route } = step.relations[r];
    const data = rowData(rows, { table: schema.edges[route.edge] });
    return [name, rowStruct(data, intColumns({ edgeIndex, index, perHop, degrees: totals?.degrees }))];
  });
  const seedEdges = asLists(intColumns({ seedEdges: result.seedEdges }));
  return structData(1, [["nodes", structData(1, nodes)], ["edges", structData(1, edges)], ...seedEdges]);
}

function aggregatesData({ ids, index, times, values, shape, offsets }: AggregatesResult): Data {
  const time: NamedArrowData = times ? [["time", numberData(times)]] : [];
  const own: NamedArrowData = [["ids", idData(ids, hasCode(index))], ...time, ["values", numberData(values)]];
  return rowStruct({ own, attrs: [] }, intColumns({ index, shape, offsets }));
}

function resultData(result: StepResult, step: PlanStep, schema: Schema): Data {
  if (result.kind === "subgraph") return subgraphData(result, step as SubgraphStep, schema);
  if (result.kind === "aggregates") return aggregatesData(result);
  const aggregate = step.kind === "hop" ? step.aggregate : undefined;
  const { shape, offsets } = result;
  const data = slotData(result, { table: tableSchema(schema, tablesOf(step)[0]), aggregate });
  return rowStruct(data, intColumns({ shape, offsets }));
}

// What a reader in another language needs and Arrow's types do not say: class counts, multihot widths, and the types
// that each result holds. Vocabularies are left out, since they travel as dictionaries.

type ResultDescription = Readonly<Record<string, unknown>>;

function describeTable(type: string, { count, label, numberLabel, attrs }: TableSchema): ResultDescription {
  const sizes = Object.entries(attrs).map(([name, { type, size }]) => [name, { type, size }]);
  return {
    type,
    count,
    classes: label?.classes.length,
    targets: numberLabel?.columns,
    attrs: Object.fromEntries(sizes),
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
    case "aggregates":
      return { kind: "aggregates", type: yielded.type, columns: windowColumns(step as WindowStep) };
    case "metapath":
      return { kind: "metapath", types: yielded.types };
    case "subgraph":
      return describeSubgraph(step as SubgraphStep, plan, schema);
  }
}

/** What each alias of a plan holds. */
function describeResults(plan: Plan, schema: Schema): Record<string, ResultDescription> {
  return Object.fromEntries(
    plan.steps.flatMap((step) => (step.alias === undefined ? [] : [[step.alias, describeStep(step, plan, schema)]])),
  );
}

/** A whole batch as one row: a struct of lists for each alias, with the plan and what each alias holds in the metadata. */
export function batchTable(plan: Plan, schema: Schema, results: BatchResults): Table {
  const columns: NamedArrowData = [...results].map(([alias, result]) => [
    alias,
    resultData(result, plan.steps.find((step) => step.alias === alias) as PlanStep, schema),
  ]);
  const metadata = {
    "hopgraph.format": FORMAT_VERSION,
    "hopgraph.plan": JSON.stringify(plan),
    "hopgraph.results": JSON.stringify(describeResults(plan, schema)),
  };
  return arrowTable(1, columns, new Map(Object.entries(metadata)));
}
