import { HopgraphError } from "@hopgraph/gsl";
import { holdsModel, removeModel } from "../saving/model-folder.ts";
import { monitoredScore } from "../train/monitor.ts";
import type { Proposer } from "./proposer.ts";
import { saveSearch, trialFolder } from "./search-folder.ts";
import {
  contenders,
  dueContender,
  finishingSeconds,
  leaderOf,
  MOST_TRIALS,
  meritOf,
  secondsPerEpoch,
  turnSeconds,
} from "./search-policy.ts";
import type { SearchState, Trial, TrialOptions, TrialState } from "./trial.ts";
import { now, type SearchSetting, takeTurn } from "./trial-turn.ts";

export interface SearchOptions extends SearchSetting {
  readonly proposer: Proposer;
  /** When this call of `train` began, on the clock of `now`. */
  readonly startedAt: number;
  readonly hasReport: boolean;
  onTrial(trial: Trial): unknown;
}

export function trialSummary({ monitor, given }: SearchState, trial: TrialState): Trial {
  const { number, options, status, reason, curve, validation, seconds } = trial;
  const name = monitor?.name ?? "";
  const sign = monitoredScore({ monitor: name, mode: given.mode as "min" | "max" | undefined }, { [name]: 1 });
  const scores = validation && curve.length > 0 && { score: validation[name], smoothedScore: sign * meritOf(trial) };
  const shown = status === "running" ? "paused" : status;
  return { number, options, status: shown, ...scores, epochs: curve.length, seconds, ...(reason && { reason }) };
}

function newTrial(trials: TrialState[], options: TrialOptions): TrialState {
  const times = { seconds: 0, laterSeconds: 0, setupSeconds: 0, validationSeconds: 0 };
  trials.push({ number: trials.length + 1, options, status: "paused", curve: [], stepsPerEpoch: 1, ...times });
  return trials[trials.length - 1];
}

/** The trial whose turn it is, if any has time for one. */
function nextTrial({ state, proposer }: SearchOptions, left: number): TrialState | undefined {
  const { trials, seconds: total, spent } = state;
  const leader = leaderOf(trials);
  const hasTimeFor = (trial: TrialState, epochs: number): boolean =>
    left > trial.setupSeconds + epochs * secondsPerEpoch(trial);
  // An interruption can leave a trial before its first epoch.
  const unscored = trials.find(({ status, curve }) => status === "paused" && curve.length === 0);
  if (unscored && (left > 0 || !leader)) return unscored;
  const able = contenders(trials, left).filter((trial) => hasTimeFor(trial, 1));
  const planned = proposer.fromPortfolio();
  const due = dueContender(trials, able, spent / total, planned !== undefined);
  if (due) return due;
  const mayStart = trials.length < MOST_TRIALS && (!leader || hasTimeFor(leader, Math.max(2, leader.curve.length / 4)));
  const options = mayStart ? (planned ?? proposer.nearBest()) : undefined;
  return options ? newTrial(trials, options) : able[0];
}

/** Drops the paused trials that can no longer win, and removes the checkpoints of all that cannot. */
async function dropLosers({ state, folder }: SearchOptions, left: number): Promise<void> {
  const alive = new Set([leaderOf(state.trials), ...contenders(state.trials, left)]);
  const losers = state.trials.filter(
    (trial) => !alive.has(trial) && (trial.status !== "paused" || trial.curve.length > 0),
  );
  for (const trial of losers) if (trial.status === "paused") trial.status = "dropped";
  // First, so that no trial that the record keeps has lost its checkpoint.
  await saveSearch(folder, state);
  for (const { number } of losers) await removeModel(trialFolder(folder, number));
}

/** A trial that was running when its process was killed may have been the cause, unless it got as far as a checkpoint. */
function recover({ state, folder }: SearchOptions): void {
  for (const trial of state.trials.filter(({ status }) => status === "running")) {
    const isSound = trial.number === 1 || holdsModel(trialFolder(folder, trial.number));
    Object.assign(trial, isSound ? { status: "paused" } : { status: "failed", reason: "The process ended during it." });
  }
}

/** Runs trials until the time is up, and gives the best, whose checkpoint is in its folder. One epoch is always run. */
export async function search(options: SearchOptions): Promise<TrialState> {
  const { state, folder, startedAt, hasReport } = options;
  const { trials, seconds: total } = state;
  const origin = startedAt - state.spent;
  const timeLeft = (): number => {
    state.spent = now() - origin;
    return total - state.spent - finishingSeconds(trials, total, hasReport);
  };
  recover(options);
  for (let trial = nextTrial(options, timeLeft()); trial; trial = nextTrial(options, timeLeft())) {
    const end = now() + timeLeft();
    const turn = turnSeconds(trial, total);
    // A new trial that is far slower than the defaults is not waited for.
    const longest = trial.curve.length > 0 || trial.number === 1 ? total : 2 * turn + 8 * secondsPerEpoch(trials[0]);
    trial.status = "running";
    await saveSearch(folder, state);
    try {
      await takeTurn(options, trial, { pause: Math.min(end, now() + turn), stop: Math.min(end, now() + longest) });
    } finally {
      await dropLosers(options, timeLeft());
    }
    await options.onTrial(trialSummary(state, trial));
  }
  const winner = leaderOf(trials);
  if (winner) return winner;
  throw new HopgraphError("TRAINING_DIVERGED", `All ${trials.length} trials failed. The first: ${trials[0].reason}`);
}
