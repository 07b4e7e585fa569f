import { tablesOf } from "@hopgraph/gsl";
import type { Allocator } from "../columns/column.ts";
import { merged } from "../platform/merged.ts";
import { permutation } from "../random/permutation.ts";
import { Rng } from "../random/rng.ts";
import type { TimeWindow } from "../sampling/requests.ts";
import type { GraphReader } from "../stores/store.ts";
import type { EpochJob } from "./epoch-job.ts";

/** How many seeds this rank has. Shares differ by one at most. */
function seedsOfRank({ seeds, rank, worldSize }: EpochJob): number {
  return Math.max(0, Math.ceil((seeds.count - rank) / worldSize));
}

/** Every rank has as many batches as rank 0, as synchronous training needs, unless it has fewer seeds than that. */
export function batchCount(job: EpochJob): number {
  const [{ batch, order }] = job.plan.steps;
  if (order === "endless" && seedsOfRank(job) > 0) return Number.POSITIVE_INFINITY;
  return Math.min(seedsOfRank(job), Math.ceil(seedsOfRank({ ...job, rank: 0 }) / batch));
}

/** The positions, among all the job's seeds, of those in one batch. */
function seedPositions(job: EpochJob, batch: number, into: Allocator): Int32Array {
  const { seeds, seed, epoch, rank, worldSize } = job;
  const [{ batch: size, order }] = job.plan.steps;
  const share = seedsOfRank(job);
  if (order === "endless") {
    const rng = new Rng(seed, epoch, batch * worldSize + rank);
    return into.make(Int32Array, size).map(() => rng.below(share) * worldSize + rank);
  }
  // A rank with one seed too few to start its last batch takes one from the batch before.
  const startOf = (number: number): number => Math.min(number * size, share - (batchCount(job) - number));
  const first = startOf(batch);
  const out = into.make(Int32Array, startOf(batch + 1) - first);
  const place =
    order === "shuffled" ? permutation(seeds.count, new Rng(seed, epoch)) : (position: number): number => position;
  for (let i = 0; i < out.length; i++) out[i] = place((first + i) * worldSize + rank);
  return out;
}

/** The indices of the seeds of one batch and, under `temporal`, the time window of each. */
export async function batchSeeds(
  job: EpochJob,
  batch: number,
  reader: GraphReader,
  into: Allocator,
): Promise<{ seeds: Int32Array; past?: TimeWindow }> {
  const [source] = job.plan.steps;
  const { index, times: given } = job.seeds;
  const positions = seedPositions(job, batch, into);
  const seeds = index ? positions.map((position) => index[position]) : positions;
  if (!source.temporal) return { seeds };
  const times = given
    ? Float64Array.from(positions, (position) => given[position])
    : ((await reader.rows(tablesOf(source)[0], seeds, [], into)).time?.values as Float64Array);
  const own = source.temporal.ownEdges && { type: tablesOf(source)[0].type, vertices: seeds };
  return { seeds, past: merged(source.temporal, own ? { times, seeds: own } : { times }) };
}
