import type { Plan } from "@hopgraph/gsl";
import type { BatchResults } from "../batch/results.ts";
import type { SeedSet, StoreSnapshot } from "../stores/store.ts";

/** One epoch of one query. */
export interface EpochJob {
  readonly plan: Plan;
  readonly snapshot: StoreSnapshot;
  readonly seeds: SeedSet;
  readonly edgesWithData: ReadonlySet<string>;
  readonly seed: number;
  readonly epoch: number;
  /** This job takes every `worldSize`th seed, from number `rank` on. */
  readonly rank: number;
  readonly worldSize: number;
}

/** Everything that a batch depends on, so any thread can make it, or make it again, and get the same bytes. */
export interface BatchTask {
  readonly job: EpochJob;
  readonly batch: number;
  /** A buffer to write the batch into, or the size of one to allocate. */
  readonly memory: ArrayBufferLike | number;
}

export interface BatchOutput {
  readonly results: BatchResults;
  /** Every buffer that `results` views, each once. */
  readonly buffers: ArrayBufferLike[];
  readonly bytesUsed: number;
}
