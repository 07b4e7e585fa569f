import type { Batch, Graph, Id } from "@hopgraph/engine";
import { type Query, type Schema, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { bothWays } from "../default-queries.ts";

// A set of graphs is a vertex type with a row for each graph, to which the members are joined by keys.

interface Route {
  readonly edge: string;
  readonly direction: "out" | "in" | "both";
}

/** The edge types that make up the graphs of a type. */
export interface GraphSet {
  readonly type: string;
  /** From a graph to its members. */
  readonly memberships: readonly Route[];
  /** Among members. */
  readonly inner: readonly Route[];
  /** From members to rows that graphs may share, such as a table of elements. No message goes back along them. */
  readonly lookups: readonly Route[];
  readonly unused: readonly string[];
}

/** An edge type holds members if none of them has two such edges. */
export function graphSetOf({ edges }: Schema, type: string): GraphSet {
  const memberships: Route[] = [];
  const memberTypes = new Set<string>();
  for (const [edge, { from, to, maxDegree }] of Object.entries(edges)) {
    const isKey = to === type && maxDegree.out <= 1;
    if (from === to || !(isKey || (from === type && maxDegree.in <= 1))) continue;
    memberships.push({ edge, direction: isKey ? "in" : "out" });
    memberTypes.add(isKey ? from : to);
  }
  const others = Object.keys(edges).filter((name) => !memberships.some(({ edge }) => edge === name));
  const ofMembers = others.filter((name) => memberTypes.has(edges[name].from) && edges[name].to !== type);
  const isInner = (name: string): boolean => memberTypes.has(edges[name].to);
  return {
    type,
    memberships,
    inner: ofMembers.filter(isInner).map(bothWays),
    lookups: ofMembers.filter((name) => !isInner(name)).map((edge) => ({ edge, direction: "out" })),
    unused: others.filter((name) => !ofMembers.includes(name)),
  };
}

/** Each graph's members, and then all their edges. */
export function wholeGraphQuery(g: Graph, set: GraphSet, batchSize: number): Query {
  const { type, memberships, inner, lookups } = set;
  if (memberships.length === 0)
    throw modelMismatch(
      `No vertices belong to the graphs of ${show(type)}. Give each member a key to its one graph, as an edge type from the members to ${show(type)}.`,
    );
  const seeds = g.V(type).batch(batchSize);
  return seeds
    .subgraph([...memberships, ...inner, ...lookups], ["all", "all"])
    .alias("graphs")
    .values();
}

/** The first edge that leaves its graph, as a sentence. It reads every graph, and no attribute. */
export async function findStrayEdge(g: Graph, set: GraphSet): Promise<string | undefined> {
  const { edges } = g.schema;
  const graphsOf = new Map<string, Map<Id, Id>>();
  const scan = async (edge: string, visit: (src: Id, dst: Id) => string | undefined): Promise<string | undefined> => {
    const ends = g.E(edge).batch(1 << 16);
    const query = ends.each((e) => [e.outV().select().alias("src"), e.inV().select().alias("dst")]).values();
    for await (using batch of g.dataset(query, { workers: 0 }) as AsyncIterable<Batch>) {
      const [src, dst] = ["src", "dst"].map((alias) => (batch.get(alias) as { ids: ArrayLike<Id> }).ids);
      for (let row = 0; row < src.length; row++) {
        const problem = visit(src[row], dst[row]);
        if (problem) return problem;
      }
    }
    return undefined;
  };
  for (const { edge, direction } of set.memberships) {
    const memberType = direction === "in" ? edges[edge].from : edges[edge].to;
    const graphs = graphsOf.get(memberType) ?? new Map<Id, Id>();
    graphsOf.set(memberType, graphs);
    const problem = await scan(edge, (src, dst) => {
      const [member, graph] = direction === "in" ? [src, dst] : [dst, src];
      const other = graphs.get(member) ?? graph;
      graphs.set(member, graph);
      return other === graph ? undefined : inTwoGraphs(memberType, member, other, graph);
    });
    if (problem) return problem;
  }
  for (const { edge } of set.inner) {
    const [from, to] = [edges[edge].from, edges[edge].to].map((type) => graphsOf.get(type) as Map<Id, Id>);
    const problem = await scan(edge, (src, dst) =>
      from.get(src) === to.get(dst) ? undefined : strayEdge(edge, [src, dst], [from.get(src), to.get(dst)]),
    );
    if (problem) return problem;
  }
  return undefined;
}

export const inTwoGraphs = (type: string, member: Id, first: Id, second: Id): string =>
  `The ${type} ${show(member)} is in two graphs, ${show(first)} and ${show(second)}. Give each graph members of its own.`;

/** An end's graph is absent if it is not known. */
export function strayEdge(edge: string, ends: readonly Id[], graphs: readonly (Id | undefined)[]): string {
  const [first, second] = ends.map(
    (id, end) =>
      `${show(id)}, ${graphs[end] === undefined ? "which is outside that graph" : `in the graph ${show(graphs[end])}`}`,
  );
  const [one, other] = graphs[0] === undefined ? [second, first] : [first, second];
  return `An edge of ${show(edge)} joins ${one}, to ${other}. An edge must stay within one graph: remove it, or correct its ends. If each graph numbers its members afresh, make their ids distinct.`;
}
