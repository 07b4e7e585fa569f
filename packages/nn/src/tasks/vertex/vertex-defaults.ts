import type { Graph, Query } from "@hopgraph/engine";
import { splitNames } from "@hopgraph/engine/internal";
import { choices, type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { badArgument, checkChoice, modelMismatch } from "../../checks.ts";
import { labelledIds, type Selection } from "../../infer/selection.ts";
import { type CheckedModelName, findModel, isBuiltInModel } from "../../models/choose-model.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { checkedLater, type OptionsOf, readOptions, text } from "../../option-schema.ts";
import { bothWays, edgesNear, egoHops, sharedFanouts, TASK_OPTIONS, walkQuery } from "../default-queries.ts";
import type { SplitName } from "../examples.ts";
import { randomSplit } from "../splits.ts";

export const NODE_TASK_OPTIONS = {
  /** The vertex type to classify. Default: the only one with labels. */
  type: text(["Data", "the vertex type to classify (default: the one with labels)"]),
  ...TASK_OPTIONS,
};

/** What `nodeTask` takes. */
export interface NodeTaskOptions extends OptionsOf<typeof NODE_TASK_OPTIONS> {}

/** A query for vertices, and the selection of each split. */
export interface NodeTask {
  readonly query: Query;
  readonly train: Selection;
  readonly validation?: Selection;
  readonly test?: Selection;
  /** Sentences on the edge types and splits that it leaves out. */
  readonly notes: readonly string[];
}

function labelledType({ nodes }: Schema, given?: string): string {
  const labelled = Object.keys(nodes).filter((type) => nodes[type].label?.count);
  if (labelled.length === 0)
    throw modelMismatch('No vertex type has labels. Name the "label" column of the type to classify.');
  if (given === undefined ? labelled.length === 1 : labelled.includes(given)) return given ?? labelled[0];
  const problem =
    given === undefined
      ? "Several vertex types have labels, so name the type."
      : `${show(given)} is not a vertex type with labels.`;
  throw badArgument(`${problem} ${choices(given, labelled)}`);
}

/** A SubGraph over every edge type in reach, both ways; or an EgoGraph or walks over one. */
function defaultQuery(g: Graph, type: string, spec: ModelTraits, options: NodeTaskOptions, notes: string[]): Query {
  const { form = "subgraph", fanouts, batchSize = 512 } = options;
  const { edges, nodes } = g.schema;
  const start = g.V(type).batch(batchSize);
  const seeds = spec.readsTime && nodes[type].timed ? start.temporal() : start;
  if (form === "subgraph" && spec.reads !== "walks") {
    const near = edgesNear(g.schema, [type], fanouts?.length ?? 2);
    const used = options.edge === undefined ? near : [checkChoice("edge type", options.edge, near)];
    const sizes = fanouts ?? sharedFanouts(g.schema, used, [25, 10]);
    return seeds.subgraph(used.map(bothWays), sizes).alias("around").values();
  }
  const touching = edgesNear(g.schema, [type], 1);
  const usual = touching.find((name) => edges[name].from === edges[name].to) ?? touching[0];
  const edge = checkChoice("edge type", options.edge ?? usual, touching);
  const unused = touching.filter((name) => name !== edge).map(show);
  if (unused.length > 0) notes.push(`The model does not read the edges ${unused.join(", ")}.`);
  if (spec.reads === "walks") return walkQuery(g, type, edge, spec, options);
  return egoHops(g, seeds.alias("seeds"), type, edge, fanouts ?? [25, 10], "").values();
}

/** The shares to hold out at random, unless the data's own splits are followed. */
export function randomShares(
  { nodes }: Schema,
  type: string,
  options: NodeTaskOptions,
): Record<SplitName, number> | undefined {
  if (Object.keys(nodes[type].splits).length > 0 && (options.validation ?? options.test) === undefined)
    return undefined;
  const { validation = 0.2, test = 0.2 } = options;
  if (validation + test >= 1)
    throw badArgument(
      `Shares of ${validation} and ${test} leave nothing to train on. Lower the option "validation" or the option "test".`,
    );
  return { train: 1 - validation - test, validation, test };
}

async function splitsOf(
  g: Graph,
  type: string,
  notes: string[],
  options: NodeTaskOptions,
): Promise<Omit<NodeTask, "query" | "notes">> {
  const names = Object.keys(g.schema.nodes[type].splits);
  const shares = randomShares(g.schema, type, options);
  if (shares) {
    if (names.length > 0) notes.push("The data's own splits are not used: vertices are held out at random.");
    const { train, ...held } = await randomSplit(g, type, shares, { seed: options.seed });
    return { train, ...Object.fromEntries(Object.entries(held).filter(([, ids]) => ids.length > 0)) };
  }
  const { train, validation, test } = splitNames(type, g.schema.nodes[type]);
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
export async function nodeTask<G extends GraphTypes, Name extends string = string>(
  graph: Graph<G>,
  options: NodeTaskOptions & { readonly model?: CheckedModelName<Name> } = {},
): Promise<NodeTask> {
  const { model, ...checked } = readOptions({ ...NODE_TASK_OPTIONS, model: checkedLater() }, options);
  const { name, spec } = findModel(isBuiltInModel(model) ? model : undefined);
  const g: Graph = graph;
  const type = labelledType(g.schema, checked.type);
  const notes: string[] = [];
  if (typeof model === "string" && !isBuiltInModel(model))
    notes.push(`No built-in model is named ${show(model)}, so the query is the one for a Gnn of your own.`);
  if (spec.readsTime && !Object.values(g.schema.edges).some(({ timed }) => timed))
    notes.push(`No edge has a time, so the model ${name} has no ages to read.`);
  return { query: defaultQuery(g, type, spec, checked, notes), ...(await splitsOf(g, type, notes, checked)), notes };
}
