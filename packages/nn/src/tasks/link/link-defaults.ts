import type { EdgePart, EdgeSplit, Graph, Query } from "@hopgraph/engine";
import { type GraphTypes, type Schema, show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import { type CheckedModelName, findModel } from "../../models/choose-model.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { type OptionsOf, readOptions } from "../../option-schema.ts";
import { inputNotes } from "../data-notes.ts";
import { TASK_OPTIONS } from "../default-queries.ts";
import { withTrainingStatistics } from "../training-statistics.ts";
import { checkedEdgeTypes, edgeNamesOption, listed, partOf, splitOf } from "./edge-types.ts";
import { defaultQuery } from "./link-default-query.ts";
import { checkSeveralTypes } from "./link-readouts.ts";
import { labelTimes, timeNotes } from "./link-time-notes.ts";

export const LINK_TASK_OPTIONS = {
  ...TASK_OPTIONS,
  /**
   * The edge type to predict; by default the largest, among those with splits of their own if any has. Links take several,
   * as a list or joined by commas. For vertices, the only one to follow.
   */
  edge: edgeNamesOption([
    "Data",
    "the edge type to predict, or for links several: a,b (default: the largest); for vertices, the only one to follow",
  ]),
};

/** What `linkTask` takes. */
export interface LinkTaskOptions extends OptionsOf<typeof LINK_TASK_OPTIONS> {}

/** A query for links, and the parts of a split. */
export interface LinkTask<G extends GraphTypes = GraphTypes> extends EdgeSplit<Graph<G>> {
  readonly query: Query;
  /** Sentences on what it chose. */
  readonly notes: readonly string[];
}

function targetEdges(schema: Schema, needsTimes: boolean, given: LinkTaskOptions["edge"]): string[] {
  const { edges } = schema;
  const names = Object.keys(edges);
  if (names.length === 0) throw modelMismatch("The graph has no edges to predict.");
  const merit = (name: string): number =>
    Number(needsTimes && edges[name].timed) * 2 + Number(Object.keys(edges[name].splits).length > 0);
  const chosen =
    given === undefined
      ? names.toSorted((a, b) => merit(b) - merit(a) || edges[b].count - edges[a].count).slice(0, 1)
      : checkedEdgeTypes(schema, given);
  const untimed = chosen.find((edge) => !edges[edge].timed);
  if (needsTimes && untimed !== undefined)
    throw modelMismatch(
      `A temporal model needs times, and ${show(untimed)} has none. Name its "time" column when you load it.`,
    );
  return chosen;
}

const hasSplits = ({ edges }: Schema, edge: string): boolean => Object.keys(edges[edge].splits).length > 0;

/** How the edges are held out. */
export function splitMethod(
  schema: Schema,
  edges: readonly string[],
  options: LinkTaskOptions,
  isFirstEdition: boolean,
): EdgePart["by"] {
  const { model, validation, test, splitBy } = options;
  const { spec } = findModel(model);
  const followsColumn =
    !spec.hasMemory && edges.every((edge) => hasSplits(schema, edge)) && (validation ?? test) === undefined;
  const ranges = edges.map((edge) => schema.edges[edge].timeRange);
  const hasOrder = !isFirstEdition && ranges.some((range) => range?.first !== range?.last);
  return splitBy ?? (followsColumn ? "column" : spec.readsTime || hasOrder ? "time" : "random");
}

/** What the task predicts, and what it does not. */
function targetNote({ edges, nodes }: Schema, predicted: readonly string[], spec: ModelTraits): string {
  const unused = [
    ...predicted
      .filter((edge) => edges[edge].label?.count && !spec.hasRelations)
      .map((edge) => `The label of the ${show(edge)} edges is not what it predicts: the scores say nothing of it.`),
    ...Object.keys(nodes).flatMap((type) =>
      nodes[type].label?.count ? [`The label of ${show(type)} is not used.`] : [],
    ),
  ];
  const others = Object.keys(edges).length > predicted.length ? ' Name another "edge" to change that.' : "";
  const ends = predicted.map((edge) => `which ${show(edges[edge].from)} is joined to which ${show(edges[edge].to)}`);
  return [`Predicting the edges ${listed(predicted)}: ${ends.join(", and ")}.${others}`, ...unused].join(" ");
}

export async function planLinkTask(g: Graph, options: LinkTaskOptions, isFirstEdition: boolean): Promise<LinkTask> {
  const { model, validation, test, seed } = options;
  const { name, spec } = findModel(model);
  const edges = targetEdges(g.schema, spec.readsTime ?? false, options.edge);
  if (edges.length > 1) checkSeveralTypes(name, findModel(name).spec);
  const notes = [targetNote(g.schema, edges, spec)];
  const by = splitMethod(g.schema, edges, options, isFirstEdition);
  if (spec.hasMemory && by !== "time")
    throw badArgument(`"splitBy" must be "time" for the model ${name}, whose memory reads every earlier edge.`);
  if (by !== "column" && options.splitBy === undefined && edges.some((edge) => hasSplits(g.schema, edge)))
    notes.push(`The data's own splits are not used: edges are held out ${by === "time" ? "by time" : "at random"}.`);
  const split = await g.splitEdges(edges, { by, validation, test, seed });
  const hidesVertices = !isFirstEdition && Object.values(g.schema.nodes).some((table) => table.timed);
  let query = defaultQuery(g, split.train, spec, options, hidesVertices);
  const read = query.plan.steps.flatMap((step) =>
    step.kind === "subgraph" ? step.relations.map(({ route }) => route.edge) : [],
  );
  const unread = Object.keys(g.schema.edges).filter((other) => !edges.includes(other) && !read.includes(other));
  if (unread.length > 0) notes.push(`The model does not read the edges ${unread.map(show).join(", ")}.`);
  const lastTimes: number[] = [];
  for (const edge of edges) {
    const times = await labelTimes(partOf(split.train, edge));
    if (times) lastTimes.push(times.last);
    if (partOf(split.train, edge).by !== by) notes.push(`${show(edge)} has no times, so it is held out at random.`);
    notes.push(
      ...(await timeNotes(splitOf(split, edge), times?.last, read, spec)).filter((own) => !notes.includes(own)),
    );
  }
  const readsAttrs = spec.reads !== "ids" && spec.reads !== "walks";
  if (isFirstEdition || !readsAttrs) return { ...split, query, notes };
  const until = by === "random" || lastTimes.length === 0 ? undefined : Math.max(...lastTimes);
  for (const edge of edges) query = await withTrainingStatistics(split.train.graph, query, { edge, until });
  return { ...split, query, notes: [...notes, ...inputNotes(query)] };
}

/**
 * Good defaults for predicting the edges of a graph: a query, and a split, which is 85/5/10 where the data has none:
 * by time if the edges have times, and otherwise at random.
 *
 * @example
 * const { query, train, validation } = await linkTask(g, { model: "seal" });
 * await new LinkPredictor(g, query, { model: "seal" }).fit({ train, validation });
 */
export async function linkTask<G extends GraphTypes, Name extends string = string>(
  graph: Graph<G>,
  options: LinkTaskOptions & { readonly model?: CheckedModelName<Name> } = {},
): Promise<LinkTask<G>> {
  return planLinkTask(graph, readOptions(LINK_TASK_OPTIONS, options), false) as unknown as Promise<LinkTask<G>>;
}
