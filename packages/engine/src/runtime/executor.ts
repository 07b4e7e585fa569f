import { serialQueue } from "../async/serial-queue.ts";
import type { StepResult } from "../batch/results.ts";
import { ArenaAllocator } from "../columns/arena.ts";
import { DenseVertexNumbering } from "../columns/numbering.ts";
import type { StepSlots } from "../operators/operator.ts";
import { runStep } from "../operators/operators.ts";
import { merged } from "../platform/merged.ts";
import { Rng } from "../random/rng.ts";
import { openReader } from "../stores/open-reader.ts";
import { batchSeeds } from "./batch-seeds.ts";
import type { BatchOutput, BatchTask } from "./epoch-job.ts";
import { fetchResult, withSeedTimes } from "./fetch-result.ts";

/** How many batches one thread has in flight while it waits for a database. */
const LANES = 2;

/** Makes batches on the current thread. */
export class BatchExecutor {
  readonly #lanes = Array.from({ length: LANES }, () => new ExecutorLane());

  run(task: BatchTask): Promise<BatchOutput> {
    const { store } = task.job.snapshot;
    const lanes = store === "memory" || store === "disk" ? this.#lanes.slice(0, 1) : this.#lanes;
    return lanes.reduce((best, lane) => (lane.tasks < best.tasks ? lane : best)).run(task);
  }
}

/** Scratch memory that is reused from batch to batch, so tasks on one lane run one at a time. */
class ExecutorLane {
  tasks = 0;
  #scratch = new ArenaAllocator(new ArrayBuffer(0));
  readonly #numberings = new Map<string, DenseVertexNumbering>();
  readonly #enqueue = serialQueue();

  run(task: BatchTask): Promise<BatchOutput> {
    this.tasks++;
    return this.#enqueue(async () => {
      try {
        return await this.#make(task);
      } catch (error) {
        // Other calls of this batch may still be pending, and will write into the old arena.
        this.#scratch = new ArenaAllocator(new ArrayBuffer(0));
        throw error;
      } finally {
        this.tasks--;
      }
    });
  }

  async #make({ job, batch, memory }: BatchTask): Promise<BatchOutput> {
    const { steps } = job.plan;
    const scratch = this.#scratch;
    scratch.clear();
    const reader = await openReader(job.snapshot, scratch);
    const slots: StepSlots[] = [];
    const context = {
      reader,
      steps,
      slots,
      scratch,
      ...(await batchSeeds(job, batch, reader, scratch)),
      pairs: job.seeds.pairs,
      mirrors: job.snapshot.mirrors,
      edgesWithData: job.edgesWithData,
      rngOf: (position: number) => new Rng(job.seed, job.epoch, batch * job.worldSize + job.rank, position),
      drawnAhead: new Map(),
      numbering: (type: string) => this.#numbering(type, reader.extent(type)),
    };
    const out = new ArenaAllocator(typeof memory === "number" ? new ArrayBuffer(memory) : memory);
    const results = new Map<string, StepResult>();
    for (const [i, step] of steps.entries()) {
      slots.push(await runStep(step, merged(context, { rng: context.rngOf(i) })));
      if (step.alias === undefined) continue;
      const result = await fetchResult({ reader, out, hasGivenPairs: job.seeds.pairs !== undefined }, step, slots[i]);
      const times = i === 0 && job.seeds.times && context.past?.times;
      results.set(step.alias, times ? withSeedTimes(result, times, out) : result);
    }
    return { results, buffers: out.buffers, bytesUsed: out.used };
  }

  #numbering(type: string, extent: number): DenseVertexNumbering {
    const kept = this.#numberings.get(type);
    const numbering =
      kept && kept.extent >= extent ? kept : new DenseVertexNumbering(kept ? Math.ceil(1.25 * extent) : extent);
    this.#numberings.set(type, numbering);
    return numbering.clear();
  }
}
