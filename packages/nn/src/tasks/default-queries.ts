import type { Graph, Query } from "@hopgraph/engine";
import { wholeNumber } from "@hopgraph/engine/internal";
import { type AtVertices, type Fanout, type GraphTypes, type Schema, show, type Traversal } from "@hopgraph/gsl";
import { mismatch } from "../checks.ts";

// The neighbourhoods that models get when the user writes no query.

export interface SamplingOptions {
  /** One for each hop, and so for each layer. */
  readonly fanouts?: readonly Fanout[];
  /** Seeds for each step. */
  readonly batchSize?: number;
  /** Default `subgraph`. An EgoGraph follows one edge type. */
  readonly form?: "subgraph" | "ego";
  /** Of walks. Default 80; `p` and `q` default to 1 for DeepWalk, and to 1 and 0.5 for node2vec. */
  readonly walkLength?: number;
  readonly p?: number;
  readonly q?: number;
}

export const QUERY_KEYS = ["fanouts", "batchSize", "form", "walkLength", "p", "q"] as const;

/** The builder would refuse these too, but by the names of its steps. */
export function checkSizes({ batchSize = 1, walkLength = 2 }: SamplingOptions): void {
  wholeNumber("batchSize", batchSize, 1);
  wholeNumber("walkLength", walkLength, 2);
}

type Chain = Traversal<GraphTypes, AtVertices>;

export const bothWays = (edge: string): { edge: string; direction: "both" } => ({ edge, direction: "both" });

/** The edge types within some hops of the given vertex types, largest first. */
export function edgesNear({ edges }: Schema, types: readonly string[], hops: number): string[] {
  const reached = new Set(types);
  let near: string[] = [];
  for (let hop = 0; hop < hops; hop++) {
    near = Object.keys(edges).filter((name) => reached.has(edges[name].from) || reached.has(edges[name].to));
    for (const name of near) reached.add(edges[name].from).add(edges[name].to);
  }
  if (near.length === 0)
    throw mismatch(`No edge type touches ${show(types[0])}, so there is no neighbourhood to learn from.`);
  return near.sort((a, b) => edges[b].count - edges[a].count);
}

/** Each relation has a fan-out of its own, so where many leave one vertex type they share about twice the usual. */
export function sharedFanouts({ edges }: Schema, names: readonly string[], usual: readonly number[]): number[] {
  const ends = names.flatMap((name) => {
    const { from, to, directed } = edges[name];
    return from === to && !directed ? [from] : [from, to];
  });
  const most = Math.max(...ends.map((type) => ends.filter((end) => end === type).length));
  return usual.map((fanout) => Math.max(2, Math.min(fanout, Math.ceil((2 * fanout) / most))));
}

/** Hops to and fro over one edge type, with their edges if those hold anything. */
export function egoHops(
  g: Graph,
  start: Chain,
  type: string,
  edge: string,
  fanouts: readonly Fanout[],
  prefix: string,
  by = "random_without_replacement",
): Chain {
  const { from, to, attrs, label, timed } = g.schema.edges[edge];
  const hasData = timed || label !== undefined || Object.keys(attrs).length > 0;
  let chain = start;
  let at = type;
  for (const [hop, fanout] of fanouts.entries()) {
    const isOut = at === from;
    const hopTo = hasData ? chain[isOut ? "outE" : "inE"](edge) : chain[isOut ? "outV" : "inV"](edge);
    const drawn = hopTo.sample(fanout).by(by as "latest");
    const reached = hasData ? (drawn as ReturnType<Chain["outE"]>).alias(`${prefix}edges${hop + 1}`).otherV() : drawn;
    chain = reached.alias(`${prefix}hop${hop + 1}`) as Chain;
    at = at === from ? to : from;
  }
  return chain;
}

export function walkQuery(g: Graph, type: string, edge: string, model: string, options: SamplingOptions): Query {
  const { walkLength: length = 80, p = 1, q = model === "node2vec" ? 0.5 : 1 } = options;
  const { batchSize = Math.min(256, Math.ceil(g.schema.nodes[type].count / 16) || 1) } = options;
  const { from, to } = g.schema.edges[edge];
  // Between two types no step stays near the last, so `q` has nothing to tell apart.
  const bias = from === to ? { p, q } : { p: options.p, q: options.q };
  return g
    .V(type)
    .batch(batchSize)
    .select()
    .alias("start")
    .randomWalk(bothWays(edge), { length, ...bias })
    .select()
    .alias("walks")
    .values();
}
