import type { Graph, Query } from "@hopgraph/engine";
import type { Fanout } from "@hopgraph/gsl";
import type { ModelTraits } from "../../models/model-spec.ts";
import { whyNotClustered } from "./cluster-batches.ts";
import { isSmallGraph } from "./full-batch.ts";
import type { VertexSplit } from "./vertex-splits.ts";

/** A step keeps a few matrices for each layer, each with a row for every vertex. */
const MOST_ROWS = 2 ** 20;
const CLUSTER_BATCH = 8192;

/** How a model with more than two layers is fed. */
export interface DeepPlan {
  readonly query: Query;
  readonly clusterBatch?: number;
  readonly note: string;
}

/**
 * Sampled neighbourhoods grow exponentially with their depth. So a small graph is one batch, a large one is cut into
 * clusters, and where neither can be done the sample stays shallow.
 */
export function planDeepQuery(
  { schema }: Graph,
  spec: ModelTraits,
  options: { readonly layers: number; readonly batchSize?: number; readonly clusterBatch?: number },
  rows: VertexSplit["rows"],
  queryWith: (fanouts: readonly Fanout[], batchSize?: number) => Query,
): DeepPlan {
  const { layers, batchSize, clusterBatch } = options;
  const all = Array<Fanout>(layers).fill("all");
  const vertices = Object.values(schema.nodes).reduce((sum, { count }) => sum + count, 0);
  const whole = queryWith(all, batchSize ?? Math.max(512, ...Object.values(rows).map(({ length }) => length)));
  const isSmall = isSmallGraph(schema) && vertices * layers <= MOST_ROWS && !whole.plan.steps[0].temporal;
  if (isSmall && clusterBatch === undefined)
    return { query: whole, note: `Each step reads everything within ${layers} hops of its examples.` };
  if (clusterBatch !== undefined || whyNotClustered(whole, spec) === undefined) {
    const size = clusterBatch ?? CLUSTER_BATCH;
    const note = `Each step trains on clusters of about ${size} vertices in all, and scores are computed with every neighbour.`;
    return { query: queryWith(all), clusterBatch: size, note };
  }
  const note = `The ${layers} layers run on a sample of three hops. Set the option "fanouts" to reach further.`;
  return { query: queryWith([10, 5, 3]), note };
}
