import type { Edges, Graph, Vertices } from "@hopgraph/engine";
import { type ChangeFilter, Query } from "@hopgraph/gsl";
import { scanSeeds } from "../infer/selection.ts";
import { assertRanksAgree, checksumOf } from "../train/distributed/agreement.ts";
import type { ProcessGroup } from "../train/distributed/process-group.ts";
import type { TrainingSpec } from "../train/training-spec.ts";

/** How many seeds an epoch of a query has on a graph. */
export async function countSeeds(g: Graph, query: Query): Promise<number> {
  let count = 0;
  for await (const { length } of scanSeeds(g, query)) count += length;
  return count;
}

/** A checksum of the first seeds, which is enough to detect another split or another stored order. */
async function firstSeeds(g: Graph, query: Query): Promise<string | undefined> {
  for await (const seeds of scanSeeds<Vertices | Edges>(g, query))
    return "src" in seeds ? checksumOf(seeds.src, seeds.dst) : checksumOf(seeds.ids);
  return undefined;
}

/** The seeds of one step, on all ranks together. */
export const stepSize = ({ plan }: Query, group?: ProcessGroup): number =>
  plan.steps[0].batch * (group?.worldSize ?? 1);

/** The steps of an epoch. Ranks also check that they all have the same seeds. */
export async function countSteps(g: Graph, query: Query, group?: ProcessGroup): Promise<number> {
  const count = await countSeeds(g, query);
  await assertRanksAgree(group, async () => ({ "training seeds": { count, checksum: await firstSeeds(g, query) } }));
  return Math.ceil(count / stepSize(query, group));
}

/** The query on those of its seeds that changed, and on any old ones to replay. */
export function onChanges({ plan, schema }: Query, changes: ChangeFilter): Query {
  const [source, ...rest] = plan.steps;
  const unlisted = source.kind === "V" && { ids: undefined, times: undefined };
  return new Query({ steps: [{ ...source, ...unlisted, changes }, ...rest] }, schema);
}

/** Also when catching up, since a new vertex needs as many walks as the others had. */
export const WALK_EPOCHS = 20;

/** Skip-gram needs several walks from each vertex, and gains little after that. */
export function walkSchedule(steps: number, query: Query, group?: ProcessGroup): TrainingSpec["defaults"] {
  // Each vertex's share of the loss shrinks as the graph grows, so the weight decay must shrink with it.
  const weightDecay = 0.01 / (steps * stepSize(query, group));
  return {
    weightDecay,
    learningRate: 0.005,
    epochs: Math.max(WALK_EPOCHS, Math.ceil(600 / steps)),
    patience: Math.max(5, Math.ceil(200 / steps)),
  };
}

/** Kipf and Welling use 5e-4 for 140 labels; a prior should count for less as labels grow. */
export const priorWeightDecay = (labels: number): number => 0.07 / labels;
