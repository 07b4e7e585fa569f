import type { Graph, Query, Schema } from "@hopgraph/engine";
import { stepRead } from "../../models/model-input.ts";
import type { LabelledRow } from "../splits.ts";

/** Sampling a batch and making its tensors take about half as long as the step on it, and a full batch needs both once. */
const MOST_GROWTH = 1.5;
/** In vertices and edges. The query also serves predictions, for which any batch may reach the whole graph. */
const LARGEST_GRAPH = 1_000_000;

export const isSmallGraph = ({ nodes, edges }: Schema): boolean =>
  [...Object.values(nodes), ...Object.values(edges)].reduce((sum, { count }) => sum + count, 0) <= LARGEST_GRAPH;

/** Whether a step on the whole neighbourhoods of the training examples costs less than one that samples them. */
export async function isFullBatchCheaper(
  g: Graph,
  sampled: Query,
  full: Query,
  examples: readonly LabelledRow[],
): Promise<boolean> {
  // With more examples an epoch takes several steps, and one step would learn less than they do.
  if (examples.length === 0 || examples.length > sampled.plan.steps[0].batch || !isSmallGraph(g.schema)) return false;
  const sizeOf = async (query: Query): Promise<number> => {
    using batch = await g.sample(query, { ids: examples.map(({ id }) => id), seed: 0 });
    const { numNodes, numEdges } = batch.subGraph(stepRead(query, 0).alias);
    return numNodes + numEdges;
  };
  return (await sizeOf(full)) <= MOST_GROWTH * (await sizeOf(sampled));
}
