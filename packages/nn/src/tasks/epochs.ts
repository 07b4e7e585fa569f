import type { Graph } from "@hopgraph/engine";
import { type Plan, Query } from "@hopgraph/gsl";
import type { Course } from "../train/course.ts";

/** How many seeds an epoch of a query has on a graph. */
export async function countSeeds(g: Graph, { plan, schema }: Query): Promise<number> {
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
  return count;
}

export const countBatches = async (g: Graph, query: Query): Promise<number> =>
  Math.ceil((await countSeeds(g, query)) / query.plan.steps[0].batch);

/** The query on those of its seeds that changed, and on any old ones to replay. */
export function onChanges({ plan, schema }: Query, changes: Plan["steps"][0]["changes"]): Query {
  const [source, ...rest] = plan.steps;
  const unlisted = source.kind === "V" && { ids: undefined, times: undefined };
  return new Query({ steps: [{ ...source, ...unlisted, changes }, ...rest] }, schema);
}

/** A vertex that is new needs as many walks as the others had. */
export const WALK_EPOCHS = 20;

/** Skip-gram needs several walks from each vertex, and gains little after that. */
export function walkSchedule(steps: number, { plan }: Query): Course["defaults"] {
  // A vertex's share of the loss falls with the number of vertices, and so must the decay that it is weighed against.
  const weightDecay = 0.01 / (steps * plan.steps[0].batch);
  return {
    weightDecay,
    learningRate: 0.005,
    epochs: Math.max(WALK_EPOCHS, Math.ceil(600 / steps)),
    patience: Math.max(5, Math.ceil(200 / steps)),
  };
}
