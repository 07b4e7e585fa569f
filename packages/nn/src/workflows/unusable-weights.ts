import type { Batch, Edges, Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { chooseTask } from "./recipe.ts";
import type { TrainOptions } from "./train-options.ts";

async function hasUnusableWeight(g: Graph, edge: string): Promise<boolean> {
  const query = g.parse(`E(${JSON.stringify(edge)}).batch(65536).select().alias("edges")`);
  for await (using batch of g.dataset(query, { workers: 0 }) as AsyncIterable<Batch>)
    if (!(batch.get("edges") as Edges).weight?.every(Number.isFinite)) return true;
  return false;
}

/** The options of a new run. Unless they ask for weights, it reads none if one is NaN or infinite. */
export async function withoutUnusableWeights(g: Graph, options: TrainOptions): Promise<TrainOptions> {
  if (options.edgeWeights !== undefined || !("edgeWeights" in chooseTask(g, options).spec.options)) return options;
  for (const [edge, { weighted, count }] of Object.entries(g.schema.edges)) {
    if (!weighted || count === 0 || !(await hasUnusableWeight(g, edge))) continue;
    options.onNote?.(`A weight of the edges ${show(edge)} is NaN or infinite, so the model reads no weights.`);
    return { ...options, edgeWeights: false };
  }
  return options;
}
