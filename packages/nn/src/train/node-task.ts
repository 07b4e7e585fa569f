import type { Graph, Query } from "@hopgraph/engine";
import { choices, type Fanout, type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { mismatch } from "../models/model-input.ts";
import { badArgument } from "../ops/checks.ts";
import { randomSplit, type Selection } from "./splits.ts";

export interface NodeTaskOptions {
  /** The vertex type to classify. Default: the only one with labels. */
  readonly type?: string;
  /** Default `[25, 10]`. */
  readonly fanouts?: readonly Fanout[];
  /** Default 512. */
  readonly batchSize?: number;
  /** Fixes the split, where the data has none. */
  readonly seed?: number;
}

export interface NodeTask {
  readonly query: Query;
  readonly train: Selection;
  readonly validation?: Selection;
  readonly test?: Selection;
}

const SPLIT_NAMES = {
  train: /^train(?:ing)?$/i,
  validation: /^(?:val|valid|validation|dev|eval)$/i,
  test: /^test(?:ing)?$/i,
};

function labelledType({ nodes }: Schema, given?: string): string {
  const labelled = Object.keys(nodes).filter((type) => nodes[type].label?.count);
  if (labelled.length === 0)
    throw mismatch('No vertex type has labels. Name the "label" column of the type to classify.');
  if (given === undefined ? labelled.length === 1 : labelled.includes(given)) return given ?? labelled[0];
  const problem =
    given === undefined
      ? "Several vertex types have labels, so name the type."
      : `${show(given)} is not a vertex type with labels.`;
  throw badArgument(`${problem} ${choices(given, labelled)}`);
}

/** A SubGraph over the edge types that join the type to itself; failing those, an EgoGraph to and fro over another. */
function defaultQuery(g: Graph, type: string, { fanouts = [25, 10], batchSize = 512 }: NodeTaskOptions): Query {
  const seeds = g.V(type).batch(batchSize);
  const touching = Object.entries(g.schema.edges).filter(([, { from, to }]) => from === type || to === type);
  const own = touching
    .filter(([, { from, to }]) => from === to)
    .map(([edge]) => ({ edge, direction: "both" as const }));
  if (own.length > 0) return seeds.subgraph(own, fanouts).alias("around").values();
  if (touching.length === 0)
    throw mismatch(`No edge type touches ${show(type)}, so there is no neighbourhood to learn from.`);

  const [[edge, { from }]] = touching.sort((a, b) => b[1].count - a[1].count);
  let chain = seeds.alias("seeds");
  for (const [hop, fanout] of fanouts.entries()) {
    const moved = (from === type) === (hop % 2 === 0) ? chain.outV(edge) : chain.inV(edge);
    chain = moved
      .sample(fanout)
      .by("random_without_replacement")
      .alias(`hop${hop + 1}`) as typeof chain;
  }
  return chain.values();
}

async function splitsOf(g: Graph, type: string, seed?: number): Promise<Omit<NodeTask, "query">> {
  const names = Object.keys(g.schema.nodes[type].splits);
  if (names.length === 0) {
    const { train, ...held } = await randomSplit(g, type, { train: 0.6, validation: 0.2, test: 0.2 }, { seed });
    return { train, ...Object.fromEntries(Object.entries(held).filter(([, ids]) => ids.length > 0)) };
  }
  const [train, validation, test] = Object.values(SPLIT_NAMES).map((pattern) => {
    const found = names.filter((name) => pattern.test(name));
    if (found.length > 1)
      throw badArgument(`${show(type)} has both the splits ${found.map(show).join(" and ")}. Give them one name.`);
    return found[0];
  });
  if (train === undefined)
    throw badArgument(`${show(type)} has no split named "train", only ${names.map(show).join(", ")}.`);
  return { train, validation, test };
}

/**
 * Good defaults for classifying the labelled vertices of a graph: a query, and its splits, which are 60/20/20 at random
 * where the data has none.
 *
 * @example
 * const { query, train, validation } = await nodeTask(g);
 * await new NodeClassifier(g, query).fit({ train, validation });
 */
export async function nodeTask<G extends GraphTypes>(
  graph: Graph<G>,
  options: NodeTaskOptions = {},
): Promise<NodeTask> {
  const g = graph as unknown as Graph;
  const type = labelledType(g.schema, options.type);
  return { query: defaultQuery(g, type, options), ...(await splitsOf(g, type, options.seed)) };
}
