import type { Scalar } from "@tensorflow/tfjs-core";
import type { Layer } from "../layer.ts";
import {
  atLeast,
  boolean,
  callback,
  checkedLater,
  choice,
  nonNegativeNumber,
  type OptionsOf,
  option,
  SIGNAL,
  text,
} from "../option-schema.ts";
import type { DistributedOptions } from "./distributed/options.ts";
import { OPTIMIZER_OPTIONS } from "./optimizer.ts";

/** Scores by the name of their metric. */
export type MetricValues = Readonly<Record<string, number>>;

/** How one epoch went. */
export interface EpochReport {
  /** From 1. */
  readonly epoch: number;
  /** The mean training loss. */
  readonly loss: number;
  readonly validation?: MetricValues;
  readonly seconds: number;
}

/** How one step of training went. */
export interface StepReport {
  /** Both from 1. */
  readonly epoch: number;
  readonly step: number;
  readonly loss: number;
}

export interface TrainingStepOutcome {
  readonly loss: number;
  readonly examples: number;
}

/** What was fitted on validation once the weights were final, and the scores there with it. */
export interface TrainingConclusion {
  readonly decisions: object;
  readonly scores: MetricValues;
}

export const SCHEDULE_OPTIONS = {
  /** Default `adam`. */
  optimizer: choice(["adam", "adagrad"], ["Training", "(default: adam)"]),
  ...OPTIMIZER_OPTIONS,
  /** The most passes over the training set. Default 300; without validation, enough for 200 steps and at least 10. */
  epochs: atLeast(1, ["Training", "the most passes over the data (default: 300; for walks about 20; to catch up 2)"]),
  /** Stops after this many epochs without a better validation score. Default: enough for 100 steps, and at least 3. */
  patience: atLeast(1, ["Training", "epochs without gain before stopping (default: about 100 steps)"]),
  /** Validates and keeps a running average of the weights over about this many epochs. Default 1, which is none. */
  averageEpochs: atLeast(1, ["Training", "keep a running average of the weights over so many epochs (default: 1)"]),
  /** The validation score that picks the best epoch. Default: one that suits the task, or else the first. */
  monitor: text(["Training", "the validation score that picks the epoch to keep"]),
  /** Whether less or more of it is better. Default: `min` for a name such as `loss`, `rmse` or `meanError`, else `max`. */
  mode: choice(["min", "max"]),
};

/** The options that decide which weights a run ends with. A checkpoint keeps them. */
export interface TrainingSchedule extends OptionsOf<typeof SCHEDULE_OPTIONS> {}

export const FIT_OPTIONS = {
  ...SCHEDULE_OPTIONS,
  /** Shows progress on standard error. */
  progress: boolean(),
  /** Both are awaited. `onEpoch` may return `"stop"`. */
  onEpoch: callback<(report: EpochReport) => unknown>(),
  onStep: callback<(report: StepReport) => unknown>(),
  /** Aborting it writes a checkpoint, if there is a folder for one, and rejects with its reason. */
  signal: SIGNAL,
  /** A folder to keep the run in. It also loads as a model, with the weights of the best epoch so far. */
  checkpoint: option<string>("the path of a folder", (path) => typeof path === "string"),
  /** The seconds between checkpoints. Default 60. One is also written at the end. */
  checkpointSeconds: nonNegativeNumber(["Training", "the time between checkpoints (default: 60)"]),
  /** Goes on with the run in this folder, with its options where these give none. True means `checkpoint`, if it holds one. */
  resume: option<boolean | string>("true, false or a folder", (value) => ["boolean", "string"].includes(typeof value)),
  /** Trains as one of several processes. Only rank 0 reads `checkpoint` and `resume`. */
  distributed: checkedLater<DistributedOptions>(),
};

/**
 * How any model is trained.
 *
 * @example
 * await model.fit({ epochs: 50, learningRate: 0.005, progress: true });
 */
export interface FitOptions extends OptionsOf<typeof FIT_OPTIONS> {}

/** The loss of one training step. */
export interface StepLoss {
  readonly loss: () => Scalar;
  /** The number of examples that the loss averages over. Default 1. */
  readonly examples?: number;
  /** How much it counts against the batches of other ranks. Default: `examples`. */
  readonly weight?: number;
}

/**
 * What `fit` trains: a model, its losses, and how to score it.
 *
 * @example
 * const spec: TrainingSpec = {
 *   model: network,
 *   stepsPerEpoch: Math.ceil(g.schema.nodes.paper.count / 512),
 *   async *losses(resume) {
 *     for await (using batch of g.dataset(query, { resume })) {
 *       using input = toTensors(batch.subGraph("around"));
 *       yield { loss: () => softmaxCrossEntropy(network.forward(input), input.labels) };
 *     }
 *   },
 * };
 */
export interface TrainingSpec {
  readonly model: Layer;
  readonly stepsPerEpoch: number;
  /** The rest of one epoch, from a dataset's `resume`. Each loss is used before the next is asked for. */
  losses(resume: { epoch: number; batch: number }): AsyncIterable<StepLoss>;
  validate?(): Promise<MetricValues>;
  /** What suits this model where the caller says nothing. */
  readonly defaults?: TrainingSchedule;
  /** JSON that is saved with the weights. A run resumes only if its checkpoint has the same. */
  readonly description?: Readonly<Record<string, unknown>>;
  /** @internal The usual scores that this validation set cannot give, each with the reason. */
  readonly missingScores?: ReadonlyMap<string, string>;
  /** @internal JSON of what the task has decided from the data, given the best epoch's validation scores. */
  decisions?(best?: MetricValues): object;
  /** @internal Called once training is over, with the kept weights. It takes the place of `decisions`. */
  conclude?(): Promise<TrainingConclusion>;
  /** @internal Frees what it has kept between epochs. It is called when a run ends, in whatever way. */
  release?(): void;
}

/** Another name for `TrainingSpec`. */
export type Course = TrainingSpec;

/**
 * What training did.
 *
 * @example
 * const { history, best } = await model.fit({ train: "train", validation: "val" });
 */
export interface FitResult {
  readonly history: readonly EpochReport[];
  /** The epoch whose weights were kept: the best on the validation set, or without one the last. Its scores are after any calibration. */
  readonly best: EpochReport;
}
