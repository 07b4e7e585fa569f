import { type Plan, type Schema, type Step, type SubgraphStep, tableSchema, tablesOf } from "@hopgraph/gsl";
import type { Data, Table } from "apache-arrow";
import { lists, type Named, numbers, structs, table } from "./arrow-data.ts";
import { describeResults } from "./describe-results.ts";
import type { Result, Results, SubgraphResult } from "./results.ts";
import { rowData, slotData } from "./to-arrow.ts";

/** Raised when a reader of the old layout would misread the new. */
const FORMAT_VERSION = "1";

/** Each array as the only list of a one-row column. */
function asLists(members: Named): Named {
  return members.map(([name, data]) => [name, lists(Int32Array.of(0, data.length), data)]);
}

/** The arrays that are present. */
function integers(members: Record<string, ArrayLike<number> | undefined>): Named {
  return Object.entries(members).flatMap(([name, values]) =>
    values ? [[name, numbers(values instanceof Int32Array ? values : Int32Array.from(values))] as const] : [],
  );
}

function part({ own, attrs }: { own: Named; attrs: Named }, more: Named): Data {
  const nested: Named = attrs.length > 0 ? [["attrs", structs(1, asLists(attrs))]] : [];
  return structs(1, [...asLists([...own, ...more]), ...nested]);
}

function subgraphData(result: SubgraphResult, step: SubgraphStep, schema: Schema): Data {
  const nodes: Named = result.vertices.map(({ rows, index, perHop, graphIndex, distances }, t) => [
    step.types[t],
    part(rowData(rows, { table: schema.nodes[step.types[t]] }), integers({ index, perHop, graphIndex, distances })),
  ]);
  const edges: Named = result.edges.map(({ rows, edgeIndex, index, perHop, totals }, r) => {
    const { name, route } = step.relations[r];
    const data = rowData(rows, { table: schema.edges[route.edge] });
    return [name, part(data, integers({ edgeIndex, index, perHop, degrees: totals?.degrees }))];
  });
  const seedEdges = asLists(integers({ seedEdges: result.seedEdges }));
  return structs(1, [["nodes", structs(1, nodes)], ["edges", structs(1, edges)], ...seedEdges]);
}

function resultData(result: Result, step: Step, schema: Schema): Data {
  if (result.kind === "subgraph") return subgraphData(result, step as SubgraphStep, schema);
  const aggregate = step.kind === "hop" ? step.aggregate : undefined;
  const { shape, offsets } = result;
  const data = slotData(result, { table: tableSchema(schema, tablesOf(step)[0]), aggregate });
  return part(data, integers({ shape, offsets }));
}

/** A whole batch as one row: a struct of lists for each alias, with the plan and what each alias holds in the metadata. */
export function batchTable(plan: Plan, schema: Schema, results: Results): Table {
  const columns: Named = [...results].map(([alias, result]) => [
    alias,
    resultData(result, plan.steps.find((step) => step.alias === alias) as Step, schema),
  ]);
  const metadata = {
    "hopgraph.format": FORMAT_VERSION,
    "hopgraph.plan": JSON.stringify(plan),
    "hopgraph.results": JSON.stringify(describeResults(plan, schema)),
  };
  return table(1, columns, new Map(Object.entries(metadata)));
}
