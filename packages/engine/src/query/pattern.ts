import { type Output, type Pattern, type TableRef, tableSchema } from "@hopgraph/gsl";
import type { Named } from "../batch/arrow-data.ts";
import { renameClashes, rowData } from "../batch/to-arrow.ts";
import type { Store } from "../stores/store.ts";
import { Join } from "./join.ts";
import { JoinOrder, type Move } from "./join-order.ts";
import type { Piece, QueryContext, Strategy } from "./strategy.ts";
import { VertexSet } from "./vertex-set.ts";

async function outputColumns(
  { lookups, schema }: Store,
  { variables, links }: Pattern,
  { alias, of, at, select }: Output,
  column: (place: number) => Int32Array,
): Promise<Named> {
  const read = async (table: TableRef, place: number, attrs: readonly string[]): Promise<ReturnType<typeof rowData>> =>
    rowData(await lookups.rows(table, column(place), attrs), { table: tableSchema(schema, table) });
  const vertex = (place: number, attrs: readonly string[] = []): ReturnType<typeof read> =>
    read({ of: "nodes", type: variables[place].type }, place, attrs);
  const idsAt = async (place: number): Promise<Named[number][1]> => (await vertex(place)).own[0][1];

  const { own, attrs } = await (of === "nodes"
    ? vertex(at, select)
    : read({ of, type: links[at].route.edge }, variables.length + at, select));
  const fields: Named =
    of === "nodes"
      ? [["id", own[0][1]]]
      : [["src", await idsAt(links[at].from)], ["dst", await idsAt(links[at].to)], ...own];
  const all = [...fields, ...renameClashes(attrs, fields)];
  if (alias === undefined) return all;
  return all.map(([name, data], i) => [of === "nodes" && i === 0 ? alias : `${alias}.${name}`, data]);
}

function describe({ variables, links }: Pattern, sets: readonly VertexSet[], move: Move): string {
  if (move.kind === "scan") return `list ${sets[move.variable]}`;
  const { from, to, route } = links[move.link];
  if (move.kind === "edges") return `list ${route.edge}`;
  const ends = move.kind === "cross" && move.isReversed ? [to, from] : [from, to];
  return `${move.kind} ${route.edge} from ${ends.map((at) => variables[at].name).join(" to ")}`;
}

/** A strategy for each variable at which a pattern can start. From the middle, its two sides are joined on that variable. */
export async function patternStrategies(pattern: Pattern, context: QueryContext): Promise<Strategy[]> {
  const { store } = context;
  const sets = await Promise.all(pattern.variables.map((variable) => VertexSet.of(store, variable)));
  const shares = await Promise.all(
    pattern.links.map(async ({ route, among, has }) => {
      const { count } = await store.lookups.estimate({ of: "edges", type: route.edge }, among?.has ?? has);
      return count / Math.max(1, store.schema.edges[route.edge].count);
    }),
  );
  const pieceOf = (count: number, columns: readonly (Int32Array | undefined)[]): Piece => ({
    count,
    async columns(kept) {
      const column = (place: number): Int32Array => columns[place]?.subarray(0, kept) ?? new Int32Array();
      return (await Promise.all(pattern.outputs.map((output) => outputColumns(store, pattern, output, column)))).flat();
    },
  });

  const order = new JoinOrder(store, pattern, sets, shares);
  // E() yields some edges that no step may cross, and an undirected one only one way round.
  const firsts: Move[] = pattern.links[0]?.among
    ? [{ kind: "edges", link: 0 }]
    : sets.map((_, variable) => ({ kind: "scan", variable }));
  const leastCost = (first: Move): number => (first.kind === "scan" ? sets[first.variable].listingCost : 0);
  const strategies: Strategy[] = [];
  for (const first of context.onlyBest ? firsts.sort((a, b) => leastCost(a) - leastCost(b)) : firsts) {
    if (context.onlyBest && strategies.some(({ cost }) => cost < leastCost(first))) break;
    const plan = await order.from(first);
    const moves = plan.map(({ move }) => move);
    strategies.push({
      name: `start at ${first.kind === "scan" ? pattern.variables[first.variable].name : "the edges"}`,
      cost: plan.reduce((sum, { cost }) => sum + cost, 0),
      steps: plan.map(({ move, rows }) => ({ text: describe(pattern, sets, move), rows })),
      async *run(actual) {
        for await (const { count, columns } of new Join(context, pattern, sets, moves, actual).run())
          yield pieceOf(count, columns);
        yield pieceOf(0, []);
      },
    });
  }
  return strategies;
}
