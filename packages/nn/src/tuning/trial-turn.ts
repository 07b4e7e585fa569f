import type { Graph } from "@hopgraph/engine";
import { HopgraphError, messageOf, type Query, withCommas } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { pickOptions } from "../option-schema.ts";
import { holdsModel, openModel } from "../saving/model-folder.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { TrainingExperiment } from "../tasks/task-spec.ts";
import { type CheckpointDescription, hasReachedLimit, limitsOf } from "../train/checkpoint.ts";
import { monitoredScore } from "../train/monitor.ts";
import { type EpochReport, type FitOptions, SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { fitBriefly } from "./fit-briefly.ts";
import { hasConverged } from "./learning-curve.ts";
import { trialFolder } from "./search-folder.ts";
import { isHopeless } from "./search-policy.ts";
import type { SearchState, Trial, TrialOptions, TrialState } from "./trial.ts";
import { mostBytes, querySize, trainingBytes } from "./trial-memory.ts";

/** The data of one set of options, and a new model for it. The search reads no test score from it. */
export interface PreparedTrial {
  readonly experiment: Omit<TrainingExperiment, "test" | "testSet" | "baselines">;
  make(): TaskModel;
}

/** What the trials of a search share. */
export interface SearchSetting {
  readonly g: Graph;
  readonly state: SearchState;
  /** The run's. */
  readonly folder: string;
  readonly hooks: Pick<FitOptions, "signal" | "onStep" | "onEpoch" | "checkpointSeconds">;
  prepare(options: TrialOptions): Promise<PreparedTrial>;
}

/** Moments on the clock of `now`. A trial ends its turn with the first epoch after `pause`, or at once after `stop`. */
export interface TurnLimits {
  readonly pause: number;
  readonly stop: number;
}

export const now = (): number => performance.now() / 1000;

/** The search decides when a trial has converged. */
const UNLIMITED = { epochs: 100_000, patience: 100_000 };

/** Faults that the next trial would meet too. */
const FATAL = ["UNWRITABLE_FILE", "UNREADABLE_FILE", "STORE_UNREACHABLE", "GRAPH_CLOSED"];

const scoreOf = ({ monitor, given }: SearchState, { validation = {} }: EpochReport): number =>
  monitoredScore({ ...pickOptions(SCHEDULE_OPTIONS, given), monitor: monitor?.name }, validation);

/** Brings a trial up to date with its checkpoint. Gives whether that has met its own limits. */
async function readCheckpoint({ state, folder }: SearchSetting, trial: TrialState): Promise<boolean> {
  const path = trialFolder(folder, trial.number);
  if (!holdsModel(path)) return false;
  const { schedule, stepsPerEpoch, cursor } = (await openModel<CheckpointDescription>(path)).description.training;
  const validation = cursor.history[cursor.bestAt - 1]?.validation;
  if (!validation) return false;
  // Accuracy moves in steps and depends on a threshold, so the AUC tells two-class models apart better.
  const isOwn = schedule.monitor === "accuracy" && "auc" in validation && state.given.monitor === undefined;
  state.monitor ??= { name: isOwn ? "auc" : (schedule.monitor ?? Object.keys(validation)[0]), isOwn };
  // The first trial may keep its epoch by another score, and is worth no more than the weights that it keeps.
  const kept = scoreOf(state, cursor.history[cursor.bestAt - 1]);
  const curve = cursor.history.map((report) => Math.min(kept, scoreOf(state, report)));
  Object.assign(trial, { curve, stepsPerEpoch, validation, schedule });
  return hasReachedLimit(cursor, limitsOf(schedule, stepsPerEpoch, true));
}

async function checkMemory({ g, state, hooks }: SearchSetting, trial: TrialState, query: Query): Promise<void> {
  trial.bytes = trainingBytes(await querySize(g, query, hooks.signal), { ...state.given, ...trial.options });
  const most = mostBytes(state.trials[0].bytes ?? 0);
  const megabytes = (bytes: number): string => `${withCommas(Math.round(bytes / 2 ** 20))} MB`;
  if (trial.bytes > most)
    throw badArgument(`It would take about ${megabytes(trial.bytes)}, and a trial may take ${megabytes(most)}.`);
}

async function trainTrial(setting: SearchSetting, trial: TrialState, limits: TurnLimits): Promise<Trial["status"]> {
  const { state, folder, hooks } = setting;
  const started = now();
  const isExtended = (await readCheckpoint(setting, trial)) || trial.schedule?.patience === UNLIMITED.patience;
  const { experiment, make } = await setting.prepare(trial.options);
  try {
    if (trial.bytes === undefined) await checkMemory(setting, trial, experiment.query);
    using model = make();
    // The first trial is the run that `train` would have made, until that ends. It tells which score suits the task.
    const isPlain = (trial.number === 1 && !isExtended) || !state.monitor;
    const isOpenEnded = !isPlain && state.given.patience === undefined;
    const schedule = pickOptions(SCHEDULE_OPTIONS, { ...trial.options, ...(isOpenEnded && UNLIMITED), ...state.given });
    const hasScore = (): boolean =>
      hasEpoch || state.trials.some(({ status, curve }) => status !== "failed" && curve.length > 0);
    let hasEpoch = false;
    let status: Trial["status"] = "paused";
    let steppedAt: number | undefined;
    const onStep: FitOptions["onStep"] = (report) => {
      if (steppedAt === undefined) trial.setupSeconds = now() - started;
      steppedAt = now();
      trial.stepsPerEpoch = Math.max(trial.stepsPerEpoch, report.step);
      return hooks.onStep?.(report);
    };
    async function onEpoch(report: EpochReport): Promise<"stop" | undefined> {
      hasEpoch = true;
      trial.validationSeconds = now() - (steppedAt ?? now());
      if (!isPlain) trial.curve[report.epoch - 1] = scoreOf(state, report);
      const isStopped = (await hooks.onEpoch?.(report)) === "stop";
      if (isStopped || (isOpenEnded && hasConverged(trial.curve, trial.stepsPerEpoch))) status = "finished";
      else if (!isPlain && trial.number > 1 && isHopeless(trial, state.trials)) status = "dropped";
      // It takes two epochs to see a slope.
      const isTime = now() >= (report.epoch < 2 ? limits.stop : limits.pause);
      return status !== "paused" || isTime ? "stop" : undefined;
    }
    const own = { ...hooks, ...schedule, onStep, onEpoch, checkpoint: trialFolder(folder, trial.number), resume: true };
    await fitBriefly(experiment, model, own, () => now() >= limits.stop && hasScore());
    const isOver = await readCheckpoint(setting, trial);
    const mayGoOn = isPlain && (state.given.epochs ?? state.given.patience) === undefined;
    if (isOver) return mayGoOn && !hasConverged(trial.curve, trial.stepsPerEpoch) ? status : "finished";
    return trial.curve.length > 0 ? status : "dropped";
  } finally {
    await experiment.close?.();
  }
}

/** Trains a trial for one turn, from its checkpoint if it has one. A failure of its own is recorded, not thrown. */
export async function takeTurn(setting: SearchSetting, trial: TrialState, limits: TurnLimits): Promise<void> {
  const started = now();
  const isLater = trial.curve.length > 0;
  try {
    trial.status = await trainTrial(setting, trial, limits);
  } catch (error) {
    const code = error instanceof HopgraphError ? error.code : undefined;
    // What the defaults are refused for is a fault of the user's options or data.
    const isFatal = FATAL.includes(code as string) || (trial.number === 1 && code !== "TRAINING_DIVERGED");
    trial.status = setting.hooks.signal?.aborted || isFatal ? "paused" : "failed";
    // After a failure in a later turn, the checkpoint of the turn before is as good as it was.
    trial.curve = [];
    await readCheckpoint(setting, trial);
    if (trial.status === "paused") throw error;
    trial.reason = messageOf(error);
    if (trial.curve.length > 0) trial.status = "finished";
  } finally {
    trial.seconds += now() - started;
    if (isLater) trial.laterSeconds += now() - started;
  }
}
