import type { EdgePart } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { CATCH_UP_OPTIONS, type CatchUpResult } from "../incremental/catch-up.ts";
import { type ModelOptionsFor, modelSchema, WORKERS } from "../models/choose-model.ts";
import {
  boolean,
  callback,
  choice,
  type IntersectionOf,
  type OptionSchema,
  type OptionsOf,
  positiveNumber,
} from "../option-schema.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { TASK_NAMES, TASKS, type TaskName } from "../tasks/registry.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { FitOptions, FitResult, MetricValues } from "../train/training-spec.ts";
import type { Trial, TuningResult } from "../tuning/trial.ts";

/** The options that decide what is trained. A checkpoint keeps them as its `recipe`. */
export const RECIPE_OPTIONS: OptionSchema = Object.assign(
  { task: choice(TASK_NAMES, ["Options", "what to predict (default: by where the labels are, or else link)"]) },
  ...Object.values(TASKS).flatMap(({ options, readout }) => [options, modelSchema(readout)]),
  // Only links take a list of types.
  { edge: TASKS.link.options.edge },
);

const RUN_OPTIONS = {
  ...CATCH_UP_OPTIONS,
  /** Sampling threads. The results are the same for any number. */
  workers: WORKERS,
  /** Searches for so many seconds, the final model included, among the options that are not given. */
  tune: positiveNumber(["Options", "search this long for the model and options that validate best", "<seconds>"]),
  /** Told of a trial of that search after each of its turns, and awaited. */
  onTrial: callback<(trial: Trial) => unknown>(),
  /** What the labels are. With `number`, the model is typed as a regressor. Labels of the other type are refused. */
  labelType: choice(["class", "number"]),
  /** Whether simple predictors are scored on the test set too. Default true. */
  baselines: boolean(["Options", "score no simple predictors beside the model", "off"]),
  /** Writes `report.html` in the `checkpoint` folder: one page with the scores, the curves and pictures of the data. */
  report: boolean(),
  /** Told what was chosen, before training starts; then the `warnings`, and of any trouble with the report. */
  onNote: callback<(note: string) => void>(),
};

export const TRAIN_OPTIONS: OptionSchema = { ...RECIPE_OPTIONS, ...RUN_OPTIONS };

/**
 * The flags of `hopgraph train`, as options. Its `--out` is `checkpoint` with `report`.
 *
 * @example
 * await train(g, { task: "node", model: "gcn", fanouts: [10, 10], checkpoint: "runs/cora" });
 */
export interface TrainOptions
  extends FitOptions,
    OptionsOf<typeof RUN_OPTIONS>,
    OptionsOf<Omit<IntersectionOf<(typeof TASKS)[TaskName]["options"]>, "edge">>,
    OptionsOf<Pick<typeof TASKS.link.options, "edge">>,
    ModelOptionsFor<"vertex">,
    ModelOptionsFor<"pair"> {
  /** Default: `node`, `edge` or `graph` by where the labels are; `link` if there are none, or the model is only for links. */
  readonly task?: TaskName;
}

/**
 * A trained model, which is the caller's to dispose of, and how it did.
 *
 * @example
 * const { model, test } = await train(g, { task: "link", model: "seal" });
 */
export interface TrainResult<M = NodeClassifier | LinkPredictor> extends FitResult {
  readonly task: TaskName;
  readonly name: string;
  readonly model: M;
  /** Absent if nothing was held out. */
  readonly test?: MetricValues;
  /** Simple predictors by name, such as `noGraph`, each with its scores on the same examples. One that wins is in `warnings`. */
  readonly baselines?: Readonly<Record<string, MetricValues>>;
  /** Reasons not to trust the model or its scores, such as that it is no better than guessing. `onNote` is told them too. */
  readonly warnings: readonly string[];
  /** For links: each part's counts. */
  readonly edges?: Readonly<Record<string, Pick<EdgePart, "labelEdges" | "messageEdges">>>;
  /** If the run was resumed to learn what the graph had gained. */
  readonly caughtUp?: Pick<CatchUpResult, "since" | "version" | "seeds">;
  /** If a search chose the model. */
  readonly tuning?: TuningResult;
  /** The path of the report, if one was asked for and could be written. */
  readonly report?: string;
}

/** What a run of `train` gave, apart from the names of its task and model. */
export type RunOutcome = Omit<TrainResult<TaskModel>, "task" | "name">;

export const VALIDATION_OPTIONS = ["monitor", "patience"] as const;

/** Notes options that the data leaves without effect. They are not refused, since a nightly script must not fail for that. */
export function noteUnusedOptions(options: TrainOptions, keys: readonly (keyof TrainOptions)[], reason: string): void {
  for (const key of keys)
    if (options[key] !== undefined) options.onNote?.(`The option ${show(key)} has no effect, as ${reason}.`);
}
