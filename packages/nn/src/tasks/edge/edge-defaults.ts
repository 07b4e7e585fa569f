import type { Graph } from "@hopgraph/engine";
import { choices, type GraphTypes, type Query, type Schema, show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import { findModel } from "../../models/choose-model.ts";
import { type OptionsOf, readOptions } from "../../option-schema.ts";
import { inputNotes } from "../data-notes.ts";
import { bothWays, edgesNear, sharedFanouts } from "../default-queries.ts";
import { hasLabels } from "../heads/label-heads.ts";
import { withTrainingStatistics } from "../training-statistics.ts";
import { NODE_TASK_OPTIONS } from "../vertex/vertex-defaults.ts";
import { type EdgeSplits, type RowsBySplit, splitLabelledEdges, timeSpan } from "./edge-splits.ts";
import { EdgeTable } from "./edge-table.ts";
import { copyWarnings, weightsAreLabels } from "./label-copies.ts";
import { twinReason, twinTypes } from "./twin-types.ts";

const { model, seed, edge, validation, test, splitBy, batchSize, fanouts, strategy, temporal } = NODE_TASK_OPTIONS;
export const EDGE_TASK_OPTIONS = {
  model,
  seed,
  edge,
  validation,
  test,
  splitBy,
  batchSize,
  fanouts,
  strategy,
  temporal,
};

/** What `edgeTask` takes. */
export interface EdgeTaskOptions extends OptionsOf<typeof EDGE_TASK_OPTIONS> {}

/** A query for edges, and the selection of each split. */
export interface EdgeTask extends EdgeSplits {
  readonly query: Query;
  /** Sentences on what it chose, and on what it leaves out. */
  readonly notes: readonly string[];
}

export const labelledEdgeTypes = ({ edges }: Schema): string[] =>
  Object.keys(edges).filter((name) => hasLabels(edges[name]));

function targetEdge(schema: Schema, given?: string): string {
  const labelled = labelledEdgeTypes(schema);
  if (labelled.length === 0)
    throw modelMismatch(
      'No edge type has labels. Name the "label" column of the edges to predict for. To predict which edges exist, choose the task "link".',
    );
  if (given === undefined ? labelled.length === 1 : labelled.includes(given)) return given ?? labelled[0];
  const problem =
    given === undefined
      ? 'Several edge types have labels, so name the "edge".'
      : `${show(given)} is not an edge type with labels.`;
  throw badArgument(`${problem} ${choices(given, labelled)}`);
}

function usesTime(table: EdgeTable, options: EdgeTaskOptions): boolean {
  const { name, spec } = findModel(options.model);
  const { first, last } = timeSpan(table, table.labelled);
  const { temporal: isTemporal = first < last || spec.readsTime === true } = options;
  if (isTemporal && !table.time)
    throw badArgument(
      `${spec.readsTime ? `The model ${name}` : '"temporal"'} needs times, and ${show(table.edge)} has none. Name its "time" column when you load it.`,
    );
  return isTemporal;
}

/** Neighbours are not drawn at random unless that is asked for, so that a prediction does not depend on its batch. */
async function defaultQuery(
  table: EdgeTable,
  isTemporal: boolean,
  options: EdgeTaskOptions,
  notes: string[],
): Promise<Query> {
  const { graph: g, edge: target, labelled } = table;
  const { edges, nodes } = g.schema;
  const near = edgesNear(g.schema, [edges[target].from, edges[target].to], options.fanouts?.length ?? 1);
  const twins = await twinTypes(table, near, isTemporal);
  notes.push(...twins.map((twin) => `${twinReason(twin, target)}. The model does not read it.`));
  const read = near.filter((name) => !twins.includes(name));
  const all = g.E(target).batch(options.batchSize ?? Math.max(32, Math.min(512, Math.ceil(labelled.length / 64))));
  const hidesVertices = Object.values(nodes).some(({ timed }) => timed);
  const seeds = isTemporal ? all.temporal(hidesVertices ? { nodes: true } : {}) : all;
  const by = options.strategy ?? (read.every((name) => edges[name].timed) ? "latest" : "full");
  const sizes = options.fanouts ?? sharedFanouts(g.schema, read, [5]);
  return seeds.subgraph(read.map(bothWays), sizes, { disjoint: true }).by(by).alias("around").values();
}

/** `edgeTask`, with the rows of each split. `g` is pinned. */
export async function planEdgeTask(
  g: Graph,
  options: EdgeTaskOptions,
): Promise<{
  query: Query;
  splits: EdgeSplits;
  notes: string[];
  warnings: string[];
  table: EdgeTable;
  rows: RowsBySplit;
}> {
  const target = targetEdge(g.schema, options.edge);
  const { attrs } = g.schema.edges[target];
  const single = Object.keys(attrs).filter((name) => ["int", "float", "string"].includes(attrs[name].type));
  const table = await EdgeTable.read(g, target, single);
  const isTemporal = usesTime(table, options);
  const { splits, rows, notes } = await splitLabelledEdges(table, options, isTemporal);
  notes.push(
    isTemporal
      ? "Each edge sees only what came before its time, with the labels of earlier edges."
      : "Each edge sees the labels of training edges, but none between its own two vertices.",
  );
  if (weightsAreLabels(table, rows.train))
    notes.push(`The weights of ${show(target)} are its labels again, so the model reads no weights.`);
  const chosen = await defaultQuery(table, isTemporal, options, notes);
  const until = timeSpan(table, rows.train).last;
  const query = Number.isFinite(until) ? await withTrainingStatistics(g, chosen, { until }) : chosen;
  return {
    query,
    splits,
    table,
    rows,
    warnings: copyWarnings(table, rows.train),
    notes: [...notes, ...inputNotes(query)],
  };
}

/**
 * Good defaults for predicting the labels of edges: a query, and its splits, which are 60/20/20 where the data has none.
 * Edges with times are split by time, and each sees only its own past.
 *
 * @example
 * const { query, train, validation } = await edgeTask(g);
 * await new EdgeClassifier(g, query).fit({ train, validation });
 */
export async function edgeTask<G extends GraphTypes>(g: Graph<G>, options: EdgeTaskOptions = {}): Promise<EdgeTask> {
  const { query, splits, notes, warnings } = await planEdgeTask(g.pin(), readOptions(EDGE_TASK_OPTIONS, options));
  return { query, ...splits, notes: [...notes, ...warnings] };
}
