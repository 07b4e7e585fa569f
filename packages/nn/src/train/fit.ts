import { wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import type { Scalar, Tensor } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import type { Layer } from "../layer.ts";
import { Adam, type AdamOptions } from "./adam.ts";
import { type EpochReport, Progress } from "./progress.ts";

export interface TrainingOptions extends AdamOptions {
  /** The most passes over the training set. Default 300; without validation, enough for 200 steps and at least 10. */
  readonly epochs?: number;
  /** Stops after this many epochs without a better validation accuracy. Default: enough for 100 steps, and at least 3. */
  readonly patience?: number;
  /** Shows progress on standard error. */
  readonly progress?: boolean;
  readonly onEpoch?: (report: EpochReport) => void;
}

/**
 * What training did.
 *
 * @example
 * const { history, best } = await model.fit({ train: "train", validation: "val" });
 */
export interface FitResult {
  readonly history: readonly EpochReport[];
  /** The epoch whose weights were kept: the best on the validation set, or without one the last. */
  readonly best: EpochReport;
}

/** What a task gives the training loop. */
export interface Course {
  readonly model: Layer;
  readonly stepsPerEpoch: number;
  /** One epoch: a loss for each batch, with the number of examples behind it. Each is used before the next is asked for. */
  losses(): AsyncIterable<{ readonly loss: () => Scalar; readonly examples: number }>;
  readonly validate?: () => Promise<NonNullable<EpochReport["validation"]>>;
}

function isBetter({ validation: a }: EpochReport, { validation: b }: EpochReport): boolean {
  return !a || !b || a.accuracy > b.accuracy || (a.accuracy === b.accuracy && a.loss < b.loss);
}

/** Trains until validation stops improving, and leaves the model with the weights of its best epoch. */
export async function fit(course: Course, options: TrainingOptions): Promise<FitResult> {
  const { model, stepsPerEpoch, validate } = course;
  const forSteps = (steps: number, least: number): number => Math.max(least, Math.ceil(steps / stepsPerEpoch));
  const epochs = wholeNumber("epochs", options.epochs ?? (validate ? 300 : forSteps(200, 10)), 1);
  const patience = wholeNumber("patience", options.patience ?? forSteps(100, 3), 1);
  using adam = new Adam(model.weights(), options);
  using progress = options.progress ? new Progress(stepsPerEpoch) : undefined;
  const weights = Object.values(model.weights());
  const history: EpochReport[] = [];
  let best: EpochReport | undefined;
  let bestWeights: Tensor[] = [];
  // A falling loss picks among epochs of equal accuracy, but does not keep training going: it can fall for ever.
  let gainedAt = 0;
  try {
    for (let epoch = 1; epoch <= epochs && epoch - gainedAt <= patience; epoch++) {
      const started = performance.now();
      const loss = await runEpoch(course, adam, epoch, progress);
      const report = { epoch, loss, validation: await validate?.(), seconds: (performance.now() - started) / 1000 };
      history.push(report);
      progress?.epoch(report);
      options.onEpoch?.(report);
      if (best && !isBetter(report, best)) continue;
      if (!validate || report.validation?.accuracy !== best?.validation?.accuracy) gainedAt = epoch;
      best = report;
      tf.dispose(bestWeights);
      bestWeights = weights.map((weight) => tf.clone(weight));
    }
    for (const [i, weight] of weights.entries()) weight.assign(bestWeights[i]);
    return { history, best: best as EpochReport };
  } finally {
    tf.dispose(bestWeights);
  }
}

async function runEpoch(course: Course, adam: Adam, epoch: number, progress?: Progress): Promise<number> {
  let [step, total, count] = [0, 0, 0];
  for await (const { loss, examples } of course.losses()) {
    const value = adam.minimize(loss);
    if (!Number.isFinite(value)) {
      throw new HopgraphError(
        "TRAINING_DIVERGED",
        `The loss is ${value} at step ${step + 1} of epoch ${epoch}. Lower the learning rate.`,
      );
    }
    total += value * examples;
    count += examples;
    progress?.step(epoch, ++step);
  }
  return total / count;
}
