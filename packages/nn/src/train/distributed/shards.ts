import type { DatasetOptions, Id } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import type { ProcessGroup } from "./process-group.ts";

/** The options with which a dataset gives this rank's share. */
export const shardOptions = (group?: ProcessGroup): Pick<DatasetOptions, "rank" | "worldSize"> => ({
  rank: group?.rank,
  worldSize: group?.worldSize,
});

/** For a dataset that is not told its rank: a seed that no other rank draws with. */
export const rankSeed = (group: ProcessGroup | undefined, seed: number): number =>
  group ? new Rng(seed, group.rank).next() >>> 0 : seed;

/**
 * This rank's share of some ids, in the order of a shuffled dataset, so that the ranks' batches of one step are together
 * the batch that one process would have. A dataset's own shares are not quite: it moves seeds into the last batch so
 * that no rank is left without one.
 */
export function shardIds({ rank, worldSize }: ProcessGroup, ids: readonly Id[], seed: number, epoch: number): Id[] {
  const place = permutation(ids.length, new Rng(seed, epoch));
  return Array.from({ length: Math.ceil((ids.length - rank) / worldSize) }, (_, i) => ids[place(i * worldSize + rank)]);
}
