import type { Graph } from "@hopgraph/engine";
import { counted, type GraphTypes, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { type OptionsOf, readOptions } from "../../option-schema.ts";
import { inputNotes } from "../data-notes.ts";
import { withTrainingStatistics } from "../training-statistics.ts";
import { labelledType, NODE_TASK_OPTIONS, type NodeTask } from "../vertex/vertex-defaults.ts";
import { newestTime, splitVertices, type VertexPlan } from "../vertex/vertex-splits.ts";
import { findStrayEdge, type GraphSet, graphSetOf, wholeGraphQuery } from "./graph-set.ts";

const { type, seed, validation, test, splitBy, batchSize } = NODE_TASK_OPTIONS;
export const GRAPH_TASK_OPTIONS = { type, seed, validation, test, splitBy, batchSize };

/** What `graphTask` takes. */
export interface GraphTaskOptions extends OptionsOf<typeof GRAPH_TASK_OPTIONS> {}

async function countEmpty(g: Graph, { type, memberships }: GraphSet): Promise<number> {
  const filled = new Set<number>();
  for (const { edge, direction } of memberships) {
    const ends = g.V(type, direction === "in" ? { destinationsOf: edge } : { sourcesOf: edge });
    for await (using batch of g.dataset(
      ends
        .batch(1 << 16)
        .select()
        .alias("graphs")
        .values(),
      { workers: 0 },
    ))
      for (const index of (batch.get("graphs") as { index: Int32Array }).index) filled.add(index);
  }
  return g.schema.nodes[type].count - filled.size;
}

/** `graphTask`, with the rows of each split. */
export async function planGraphTask(g: Graph, options: GraphTaskOptions): Promise<VertexPlan> {
  const type = labelledType(g.schema, options.type);
  const set = graphSetOf(g.schema, type);
  const whole = wholeGraphQuery(g, set, options.batchSize ?? 64);
  const problem = await findStrayEdge(g, set);
  if (problem) throw modelMismatch(problem);
  const split = await splitVertices(g, type, options, false);
  const { timed } = g.schema.nodes[type];
  const query = timed ? await withTrainingStatistics(g, whole, { until: newestTime(split.rows.train) }) : whole;
  const empty = await countEmpty(g, set);
  const notes = [
    ...split.notes,
    `Each ${type} is read as a whole graph${timed ? ", whatever the times of its members" : ""}.`,
    ...(set.inner.length === 0 ? ["No edge joins two members, so a graph is read as a set."] : []),
    ...(set.unused.length > 0 ? [`The model does not read the edges ${set.unused.map(show).join(", ")}.`] : []),
    ...(empty > 0
      ? [
          `${counted(empty, "graph")} without members will be predicted from ${empty === 1 ? "its" : "their"} own row alone.`,
        ]
      : []),
    ...inputNotes(query),
  ];
  return { ...split, query, notes };
}

/**
 * Good defaults for predicting the labels of whole graphs: a query that reads each whole, and its splits, as `nodeTask` makes
 * them. The graphs are the vertex type with labels. It refuses an edge between two of them.
 *
 * @example
 * const { query, train, validation } = await graphTask(g);
 * await new GraphClassifier(g, query).fit({ train, validation });
 */
export async function graphTask<G extends GraphTypes>(g: Graph<G>, options: GraphTaskOptions = {}): Promise<NodeTask> {
  const { rows: _, ...task } = await planGraphTask(g, readOptions(GRAPH_TASK_OPTIONS, options));
  return task;
}
