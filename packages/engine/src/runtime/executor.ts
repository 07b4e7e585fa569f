import type { Result } from "../batch/results.ts";
import { Numbering } from "../operators/numbering.ts";
import type { Slots } from "../operators/operator.ts";
import { runStep } from "../operators/operators.ts";
import { Rng } from "../random/rng.ts";
import { openReader } from "../stores/open-reader.ts";
import { Arena } from "./arena.ts";
import { batchSeeds } from "./batch-seeds.ts";
import { fetchResult } from "./fetch-result.ts";
import type { Made, Task } from "./job.ts";

/** Makes batches on the current thread, keeping its working memory from one to the next. */
export class Executor {
  #scratch = new Arena(new ArrayBuffer(0));
  readonly #numberings = new Map<string, Numbering>();
  #last: Promise<unknown> = Promise.resolve();

  /** Tasks take turns, since they share the working memory. */
  run(task: Task): Promise<Made> {
    const made = this.#last.then(() => this.#make(task));
    this.#last = made.then(
      () => undefined,
      () => undefined,
    );
    return made;
  }

  async #make({ job, batch, memory }: Task): Promise<Made> {
    const { steps } = job.plan;
    const reader = await openReader(job.snapshot);
    const scratch = this.#scratch.renewed();
    this.#scratch = scratch;
    const slots: Slots[] = [];
    const context = {
      reader,
      steps,
      slots,
      scratch,
      seeds: batchSeeds(job, batch, scratch),
      edgesWithData: job.edgesWithData,
      numbering: (type: string) => this.#numbering(type, reader.extent(type)),
    };
    const out = new Arena(typeof memory === "number" ? new ArrayBuffer(memory) : memory);
    const results = new Map<string, Result>();
    for (const [i, step] of steps.entries()) {
      slots.push(await runStep(step, { ...context, rng: new Rng(job.seed, job.epoch, batch, i) }));
      if (step.alias !== undefined) results.set(step.alias, await fetchResult(reader, step, slots[i], out));
    }
    return { results, buffers: out.buffers, bytesUsed: out.used };
  }

  #numbering(type: string, extent: number): Numbering {
    const kept = this.#numberings.get(type);
    const numbering = kept && kept.extent >= extent ? kept : new Numbering(extent);
    this.#numberings.set(type, numbering);
    return numbering.clear();
  }
}
