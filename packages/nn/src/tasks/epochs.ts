import type { Graph } from "@hopgraph/engine";
import { type Plan, Query } from "@hopgraph/gsl";
import type { Course } from "../train/course.ts";

/** How many batches an epoch of a query has on a graph. */
export async function countBatches(g: Graph, { plan, schema }: Query): Promise<number> {
  const [source] = plan.steps;
  const seeds = {
    ...source,
    batch: 1 << 18,
    order: "stored",
    temporal: undefined,
    times: undefined,
    alias: "seeds",
    select: [],
  };
  let count = 0;
  for await (using batch of g.dataset(new Query({ steps: [seeds] } as unknown as Plan, schema), { workers: 0 }))
    count += (batch.get("seeds") as { length: number }).length;
  return Math.ceil(count / source.batch);
}

/** Skip-gram needs several walks from each vertex, and gains little after that. */
export function walkSchedule(steps: number, { plan }: Query): Course["defaults"] {
  // A vertex's share of the loss falls with the number of vertices, and so must the decay that it is weighed against.
  const weightDecay = 0.01 / (steps * plan.steps[0].batch);
  return {
    weightDecay,
    learningRate: 0.005,
    epochs: Math.max(20, Math.ceil(600 / steps)),
    patience: Math.max(5, Math.ceil(200 / steps)),
  };
}
