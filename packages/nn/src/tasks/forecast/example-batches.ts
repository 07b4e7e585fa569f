import { permutation, Rng } from "@hopgraph/engine/internal";
import type { TrainingSchedule } from "../../train/training-spec.ts";

/** With more examples than this many steps take, an epoch is a part of the training set. */
const MOST_STEPS = 64;
const STEPS = { averaged: 200, patience: 300 };

/** How a forecast's training examples are dealt into steps. Each pass over them has an order of its own. */
export class ExampleBatches {
  readonly stepsPerEpoch: number;
  readonly #stepsPerPass: number;

  constructor(
    private readonly count: number,
    private readonly batchSize: number,
    private readonly seed: number,
  ) {
    this.#stepsPerPass = Math.ceil(count / batchSize);
    this.stepsPerEpoch = Math.min(this.#stepsPerPass, MOST_STEPS);
  }

  /** The positions of the examples of each step that is left of an epoch. */
  *rest({ epoch, batch }: { readonly epoch: number; readonly batch: number }): Generator<number[]> {
    const { count, batchSize, stepsPerEpoch } = this;
    for (let step = epoch * stepsPerEpoch + batch; step < (epoch + 1) * stepsPerEpoch; step++) {
      const place = permutation(count, new Rng(this.seed, Math.floor(step / this.#stepsPerPass)));
      const start = (step % this.#stepsPerPass) * batchSize;
      yield Array.from({ length: Math.min(batchSize, count - start) }, (_, at) => place(start + at));
    }
  }

  /** `monitor` is absent if nothing is held out for validation. */
  schedule(monitor: string | undefined): TrainingSchedule {
    const epochsFor = (steps: number): number => Math.ceil(steps / this.stepsPerEpoch);
    const stopping = {
      monitor,
      patience: epochsFor(STEPS.patience),
      epochs: Math.max(60, epochsFor(4 * this.#stepsPerPass)),
    };
    const usual = { clipNorm: 5, averageEpochs: epochsFor(STEPS.averaged) };
    return monitor === undefined ? usual : { ...usual, ...stopping };
  }
}
