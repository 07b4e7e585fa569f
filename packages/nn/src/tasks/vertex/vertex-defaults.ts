import type { Batch, Graph } from "@hopgraph/engine";
import {
  choices,
  counted,
  edgesSeenWhole,
  type Fanout,
  type GraphTypes,
  lt,
  type Query,
  type Schema,
  show,
} from "@hopgraph/gsl";
import { badArgument, checkChoice, modelMismatch } from "../../checks.ts";
import type { Selection } from "../../infer/selection.ts";
import { type CheckedModelName, findModel, isBuiltInModel } from "../../models/choose-model.ts";
import { stepRead } from "../../models/model-input.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { boolean, checkedLater, type OptionsOf, readOptions, text } from "../../option-schema.ts";
import { inputNotes } from "../data-notes.ts";
import type { VertexTraversal } from "../default-queries.ts";
import { bothWays, edgesNear, egoHops, sharedFanouts, TASK_OPTIONS, walkQuery } from "../default-queries.ts";
import { hasLabels } from "../heads/label-heads.ts";
import { randomPositions } from "../report-blocks.ts";
import type { LabelledRow } from "../splits.ts";
import { withTrainingStatistics } from "../training-statistics.ts";
import { type DeepPlan, planDeepQuery } from "./deep-query.ts";
import { isFullBatchCheaper } from "./full-batch.ts";
import { newestTime, splitVertices, type VertexPlan, type VertexSplit } from "./vertex-splits.ts";

export const NODE_TASK_OPTIONS = {
  /** The vertex type to predict for. Default: the only one with labels. */
  type: text(["Data", "the vertex type to predict for (default: the one with labels)"]),
  ...TASK_OPTIONS,
  /** Whether each vertex sees only the past of its own time. Default: true if the type has times. */
  temporal: boolean(["Data", "show each vertex only the past of its own time (default: if it has one)", "on or off"]),
};

/** What `nodeTask` takes. */
export interface NodeTaskOptions extends OptionsOf<typeof NODE_TASK_OPTIONS> {}

/** A query for vertices, and the selection of each split. */
export interface NodeTask {
  readonly query: Query;
  readonly train: Selection;
  readonly validation?: Selection;
  readonly test?: Selection;
  /** Sentences on what it chose, and on what it leaves out. */
  readonly notes: readonly string[];
}

export function labelledType({ nodes }: Schema, given?: string): string {
  const labelled = Object.keys(nodes).filter((type) => hasLabels(nodes[type]));
  if (labelled.length === 0)
    throw modelMismatch('No vertex type has labels. Name the "label" column of the type to predict for.');
  if (given === undefined ? labelled.length === 1 : labelled.includes(given)) return given ?? labelled[0];
  const problem =
    given === undefined
      ? "Several vertex types have labels, so name the type."
      : `${show(given)} is not a vertex type with labels.`;
  throw badArgument(`${problem} ${choices(given, labelled)}`);
}

const LEAST_EDGES = 0.1;
const IGNORE_TIME = 'turn off the option "temporal"';

function timeNote(type: string, { plan, schema }: Query, { reads }: ModelTraits): string {
  if (!plan.steps[0].temporal)
    return `Each ${type} also sees what came after its own time. The scores hold only if all that is known when a prediction is made.`;
  const whole = edgesSeenWhole(plan, schema).map(show);
  const exception = whole.length > 0 ? `, but for the edges ${whole.join(", ")}, which have no times` : "";
  return reads === "walks"
    ? `Walks cover only what came before the first held-out ${type}, so those have no embedding to go by. Choose a model that reads attributes, such as sage, or to read the future too, ${IGNORE_TIME}.`
    : `Each ${type} sees its own keys, and beyond them only what came before its time${exception}.`;
}

/** Undated rows that point at a dated example are most often its events, the later ones among them. */
export function futureWarnings(type: string, { plan, schema }: Query): string[] {
  const isEvents = (edge: string): boolean =>
    schema.edges[edge].to === type && !schema.nodes[schema.edges[edge].from].timed;
  const events = plan.steps[0].temporal ? edgesSeenWhole(plan, schema).filter(isEvents) : [];
  return events.map(
    (edge) =>
      `The model may have read the future: each ${type} sees all its ${show(edge)} edges, which have no times. If any was made after its ${type}'s time, the scores are too high. Give those edges times, or leave them out.`,
  );
}

/** The seeds, each seeing only its past. */
function timedSeeds(
  g: Graph,
  type: string,
  spec: ModelTraits,
  { train, validation, test }: VertexSplit["rows"],
): VertexTraversal {
  const past = { nodes: true, ownEdges: true };
  const held = [...validation, ...test];
  if (spec.reads !== "walks" || held.length === 0) return g.V(type).temporal(past);
  // An embedding is shaped by every walk that passes it, so no walk may see anything after a held-out example.
  const first = held.reduce((oldest, { time }) => Math.min(oldest, time as number), Number.POSITIVE_INFINITY);
  if (!train.some(({ time }) => (time as number) < first))
    throw modelMismatch(
      `Walks would read the future: no training ${type} is older than all that are held out. Split by time, or ${IGNORE_TIME}.`,
    );
  return g.V(type).has("time", lt(first)).temporal(past);
}

/** A SubGraph over every edge type in reach, both ways; or an EgoGraph or walks over one. */
function defaultQuery(
  g: Graph,
  type: string,
  spec: ModelTraits,
  options: NodeTaskOptions,
  notes: string[],
  start: VertexTraversal,
): Query {
  const { form = "subgraph", fanouts, batchSize = 512, strategy = "random" } = options;
  const { edges } = g.schema;
  const seeds = start.batch(batchSize);
  if (form === "subgraph" && spec.reads !== "walks") {
    const near = edgesNear(g.schema, [type], fanouts?.length ?? 2);
    const used = options.edge === undefined ? near : [checkChoice("edge type", options.edge, near)];
    const sizes = fanouts ?? sharedFanouts(g.schema, used, [25, 10]);
    return seeds.subgraph(used.map(bothWays), sizes).by(strategy).alias("around").values();
  }
  const touching = edgesNear(g.schema, [type], 1);
  const usual = touching.find((name) => edges[name].from === edges[name].to) ?? touching[0];
  const edge = checkChoice("edge type", options.edge ?? usual, touching);
  const unused = touching.filter((name) => name !== edge).map(show);
  if (unused.length > 0) notes.push(`The model does not read the edges ${unused.join(", ")}.`);
  if (spec.reads === "walks") return walkQuery(g, type, edge, spec, options, start);
  return egoHops(g, seeds.alias("seeds"), type, edge, fanouts ?? [25, 10], "", strategy).values();
}

/** A note if the model would see next to nothing of the graph, judged on a sample of the examples. */
async function emptyBatchNotes(g: Graph, query: Query, rows: readonly LabelledRow[]): Promise<string[]> {
  const ids = randomPositions(rows.length, Math.min(256, query.plan.steps[0].batch)).map((at) => rows[at].id);
  if (ids.length === 0) return [];
  const { alias } = stepRead(query, 0);
  using batch: Batch = await g.sample(query, { ids });
  const around = batch.get(alias);
  const edges =
    around.kind === "subgraph"
      ? around.numEdges
      : batch.egoGraph(alias).hops[0].vertices.mask.reduce((sum, isSet) => sum + isSet, 0);
  if (edges >= LEAST_EDGES * ids.length) return [];
  const found = `A sample of ${counted(ids.length, "example")} has ${edges === 0 ? "no edges" : `only ${counted(edges, "edge")}`}, so the model learns little from the graph.`;
  const why = ` Each sees only the past of its own time. If its label may be told from what came later, ${IGNORE_TIME}.`;
  return [found + (query.plan.steps[0].temporal ? why : "")];
}

/** `nodeTask`, with the rows of each split. */
export async function planVertexTask(
  g: Graph,
  options: NodeTaskOptions & { readonly layers?: number; readonly clusterBatch?: number },
  isFirstEdition: boolean,
): Promise<VertexPlan> {
  const { name, spec } = findModel(options.model);
  const type = labelledType(g.schema, options.type);
  const { timed } = g.schema.nodes[type];
  if (options.temporal && !timed)
    throw badArgument(`"temporal" needs times, and ${show(type)} has none. Name its "time" column when you load it.`);
  const { notes, rows, ...selections } = await splitVertices(g, type, options, isFirstEdition);
  if (spec.readsTime && !Object.values(g.schema.edges).some((table) => table.timed))
    notes.push(`No edge has a time, so the model ${name} has no ages to read.`);
  for (const [edge, table] of Object.entries(g.schema.edges))
    if (hasLabels(table)) notes.push(`The label of the ${show(edge)} edges is not what is predicted.`);

  const isTemporal = timed && (isFirstEdition ? spec.readsTime === true : (options.temporal ?? true));
  const isStrict = isTemporal && !isFirstEdition;
  const seeds = isStrict ? timedSeeds(g, type, spec, rows) : isTemporal ? g.V(type).temporal() : g.V(type);
  let chosen = defaultQuery(g, type, spec, options, notes, seeds);
  const isOwnSubgraph = (options.fanouts ?? options.strategy) === undefined && stepRead(chosen, 0).kind === "subgraph";
  const { layers = spec.layers ?? 2, clusterBatch } = options;
  let deep: DeepPlan | undefined;
  if (isOwnSubgraph && !isFirstEdition && (layers > 2 || clusterBatch !== undefined)) {
    const queryWith = (fanouts: readonly Fanout[], batchSize = options.batchSize): Query =>
      defaultQuery(g, type, spec, { ...options, fanouts, batchSize }, notes, seeds);
    deep = planDeepQuery(g, spec, { ...options, layers }, rows, queryWith);
    chosen = deep.query;
    notes.push(deep.note);
  } else if (isOwnSubgraph && !isTemporal && !isFirstEdition) {
    // Temporal subgraphs are disjoint, so the size of the graph does not bound a batch of them.
    const full = defaultQuery(g, type, spec, { ...options, fanouts: ["all", "all"] }, notes, seeds);
    if (await isFullBatchCheaper(g, chosen, full, rows.train)) chosen = full;
  }
  const query = isStrict ? await withTrainingStatistics(g, chosen, { until: newestTime(rows.train) }) : chosen;
  if (timed && !isFirstEdition) notes.push(timeNote(type, query, spec));
  // A sample of the deep query could be the whole graph.
  const sampled = deep && !isTemporal ? defaultQuery(g, type, spec, options, [], seeds) : query;
  if (spec.reads !== "walks") notes.push(...inputNotes(query), ...(await emptyBatchNotes(g, sampled, rows.train)));
  return { query, ...selections, notes, rows, modelOptions: { clusterBatch: deep?.clusterBatch ?? clusterBatch } };
}

/**
 * Good defaults for classifying the labelled vertices of a graph: a query, and its splits, which are 60/20/20 where the
 * data has none. Vertices with times are split by time, and each sees only its own past.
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
  const {
    rows: _,
    modelOptions: __,
    ...task
  } = await planVertexTask(graph, { ...checked, model: isBuiltInModel(model) ? model : undefined }, false);
  if (typeof model !== "string" || isBuiltInModel(model)) return task;
  const note = `No built-in model is named ${show(model)}, so the query is the one for a Gnn of your own.`;
  return { ...task, notes: [note, ...task.notes] };
}
