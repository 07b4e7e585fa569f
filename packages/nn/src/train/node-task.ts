import type { Graph, Query } from "@hopgraph/engine";
import { choices, type Fanout, type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { mismatch } from "../models/model-input.ts";
import { badArgument } from "../ops/checks.ts";
import { labelledIds, randomSplit, type Selection } from "./splits.ts";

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
  /** Sentences on the edge types and splits that it leaves out. */
  readonly notes: readonly string[];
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

/**
 * A SubGraph over the edge types that join the type to itself. If there are none, or they lead to no attribute, an
 * EgoGraph to and fro over another.
 */
function defaultQuery(
  g: Graph,
  type: string,
  { fanouts = [25, 10], batchSize = 512 }: NodeTaskOptions,
  notes: string[],
): Query {
  const seeds = g.V(type).batch(batchSize);
  const hasAttrs = (name: string): boolean => Object.keys(g.schema.nodes[name].attrs).length > 0;
  const touching = Object.entries(g.schema.edges).filter(([, { from, to }]) => from === type || to === type);
  if (touching.length === 0)
    throw mismatch(`No edge type touches ${show(type)}, so there is no neighbourhood to learn from.`);
  const informative = touching.filter(([, { from, to }]) => hasAttrs(from) || hasAttrs(to));
  const usable = (informative.length > 0 ? informative : touching).toSorted((a, b) => b[1].count - a[1].count);
  const own = usable.filter(([, { from, to }]) => from === to);
  const used = own.length > 0 ? own : [usable[0]];
  const unused = touching.filter((entry) => !used.includes(entry)).map(([edge]) => show(edge));
  if (unused.length > 0) notes.push(`The model does not read the edges ${unused.join(", ")}.`);
  if (own.length > 0)
    return seeds
      .subgraph(
        own.map(([edge]) => ({ edge, direction: "both" as const })),
        fanouts,
      )
      .alias("around")
      .values();

  const [[edge, { from }]] = used;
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

async function splitsOf(
  g: Graph,
  type: string,
  notes: string[],
  seed?: number,
): Promise<Omit<NodeTask, "query" | "notes">> {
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
  const ignored = names.filter((name) => ![train, validation, test].includes(name));
  if (ignored.length > 0)
    notes.push(`The splits ${ignored.map(show).join(", ")} are not used; only those named train, val and test are.`);
  const labelled = async (name: string | undefined, role: string): Promise<string | undefined> => {
    if (name !== undefined && (await labelledIds(g, type, name)).length > 0) return name;
    notes.push(`No labelled ${type} is in a ${role} split, so there is no ${role} score.`);
    return undefined;
  };
  return { train, validation: await labelled(validation, "validation"), test: await labelled(test, "test") };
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
  const notes: string[] = [];
  return { query: defaultQuery(g, type, options, notes), ...(await splitsOf(g, type, notes, options.seed)), notes };
}
