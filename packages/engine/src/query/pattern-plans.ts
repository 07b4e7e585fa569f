import { type GraphPattern, type PatternOutput, type TableRef, tableSchema } from "@hopgraph/gsl";
import type { NamedArrowData } from "../batch/arrow-data.ts";
import { renameClashes, rowData } from "../batch/to-arrow.ts";
import type { GraphStore } from "../stores/store.ts";
import type { CandidatePlan, QueryContext, QueryResultChunk } from "./candidate-plan.ts";
import { PatternJoin } from "./join.ts";
import { JoinPlanner, type JoinStep } from "./join-planner.ts";
import { VertexSet } from "./vertex-set.ts";

async function outputColumns(
  { lookups, schema }: GraphStore,
  { variables, links }: GraphPattern,
  { alias, of, at, select }: PatternOutput,
  column: (place: number) => Int32Array,
): Promise<NamedArrowData> {
  const read = async (table: TableRef, place: number, attrs: readonly string[]): Promise<ReturnType<typeof rowData>> =>
    rowData(await lookups.rows(table, column(place), attrs), { table: tableSchema(schema, table) });
  const vertex = (place: number, attrs: readonly string[] = []): ReturnType<typeof read> =>
    read({ of: "nodes", type: variables[place].type }, place, attrs);
  const idsAt = async (place: number): Promise<NamedArrowData[number][1]> => (await vertex(place)).own[0][1];

  const { own, attrs } = await (of === "nodes"
    ? vertex(at, select)
    : read({ of, type: links[at].route.edge }, variables.length + at, select));
  const fields: NamedArrowData =
    of === "nodes"
      ? [["id", own[0][1]]]
      : [["src", await idsAt(links[at].from)], ["dst", await idsAt(links[at].to)], ...own];
  const all = [...fields, ...renameClashes(attrs, fields)];
  if (alias === undefined) return all;
  return all.map(([name, data], i) => [of === "nodes" && i === 0 ? alias : `${alias}.${name}`, data]);
}

function describeStep({ variables, links }: GraphPattern, sets: readonly VertexSet[], step: JoinStep): string {
  if (step.kind === "scan") return `list ${sets[step.variable]}`;
  const { from, to, route } = links[step.link];
  if (step.kind === "edges") return `list ${route.edge}`;
  const ends = step.kind === "cross" && step.isReversed ? [to, from] : [from, to];
  return `${step.kind} ${route.edge} from ${ends.map((at) => variables[at].name).join(" to ")}`;
}

/** A candidate plan for each variable at which a pattern can start. From the middle, its two sides join there. */
export async function patternPlans(pattern: GraphPattern, context: QueryContext): Promise<CandidatePlan[]> {
  const { store } = context;
  const sets = await Promise.all(pattern.variables.map((variable) => VertexSet.of(store, variable)));
  const selectivities = await Promise.all(
    pattern.links.map(async ({ route, among, has }) => {
      const { count } = await store.lookups.estimate({ of: "edges", type: route.edge }, among?.has ?? has);
      return count / Math.max(1, store.schema.edges[route.edge].count);
    }),
  );
  const chunkOf = (count: number, columns: readonly (Int32Array | undefined)[]): QueryResultChunk => ({
    count,
    async columns(kept) {
      const column = (place: number): Int32Array => columns[place]?.subarray(0, kept) ?? new Int32Array();
      return (await Promise.all(pattern.outputs.map((output) => outputColumns(store, pattern, output, column)))).flat();
    },
  });

  const planner = new JoinPlanner(store, pattern, sets, selectivities);
  // E() yields some edges that no step may cross, and an undirected one only one way round.
  const firsts: JoinStep[] = pattern.links[0]?.among
    ? [{ kind: "edges", link: 0 }]
    : sets.map((_, variable) => ({ kind: "scan", variable }));
  const leastCost = (first: JoinStep): number => (first.kind === "scan" ? sets[first.variable].listingCost : 0);
  const plans: CandidatePlan[] = [];
  for (const first of context.onlyBest ? firsts.sort((a, b) => leastCost(a) - leastCost(b)) : firsts) {
    if (context.onlyBest && plans.some(({ cost }) => cost < leastCost(first))) break;
    const plan = await planner.from(first);
    const steps = plan.map(({ step }) => step);
    plans.push({
      name: `start at ${first.kind === "scan" ? pattern.variables[first.variable].name : "the edges"}`,
      cost: plan.reduce((sum, { cost }) => sum + cost, 0),
      steps: plan.map(({ step, rows }) => ({ text: describeStep(pattern, sets, step), rows })),
      async *run(actual) {
        for await (const { count, columns } of new PatternJoin(context, pattern, sets, steps, actual).run())
          yield chunkOf(count, columns);
        yield chunkOf(0, []);
      },
    });
  }
  return plans;
}
