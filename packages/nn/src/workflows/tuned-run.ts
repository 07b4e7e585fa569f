import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Graph } from "@hopgraph/engine";
import { counted, printable } from "@hopgraph/gsl";
import { modelMismatch } from "../checks.ts";
import { pickOptions } from "../option-schema.ts";
import { scoreText } from "../report/score-table.ts";
import { designText } from "../report/trials.ts";
import { holdsModel, prepareFolder } from "../saving/model-folder.ts";
import { expectSameRun } from "../train/checkpoint.ts";
import { graphFingerprint } from "../train/distributed/agreement.ts";
import { SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { search, trialSummary } from "../tuning/search.ts";
import {
  copySearch,
  readSearch,
  removeSearch,
  removeTrials,
  saveSearch,
  trialFolder,
} from "../tuning/search-folder.ts";
import type { SearchState, Trial, TrialOptions, TrialState, TuningResult } from "../tuning/trial.ts";
import { now } from "../tuning/trial-turn.ts";
import { flagsText } from "./flags.ts";
import { evidentTask } from "./recipe.ts";
import { planSearch } from "./search-plan.ts";
import { RECIPE_OPTIONS, type TrainOptions } from "./train-options.ts";

const FIXED_OPTIONS = { ...RECIPE_OPTIONS, ...SCHEDULE_OPTIONS };

/** The folder that `resume` names. */
const resumedPath = ({ resume, checkpoint }: TrainOptions): string | undefined =>
  typeof resume === "string" ? resume : resume ? checkpoint : undefined;

/** The search in the folder that is resumed, if it has one. */
export async function earlierSearch(options: TrainOptions): Promise<SearchState | undefined> {
  const folder = resumedPath(options);
  return folder === undefined ? undefined : readSearch(folder);
}

/** Whether the options go on with a run that is already there, and so start no search. */
export function resumesRun(options: TrainOptions): boolean {
  const { resume, checkpoint } = options;
  return typeof resume === "string" || (Boolean(resume) && (checkpoint === undefined || holdsModel(checkpoint)));
}

export const optimismWarning = ({ trials }: TuningResult): string =>
  `The validation score is optimistic: it chose this model among ${counted(trials.length, "trial")}. Judge the model by its test score, which no trial saw.`;

function showTrial(trial: Trial, { monitor }: SearchState): void {
  const { number, status, score, epochs, seconds, reason } = trial;
  const scored = score === undefined ? "" : `, validation ${monitor?.name} ${scoreText(monitor?.name ?? "", score)}`;
  const outcome = `${status} after ${counted(epochs, "epoch")} and ${seconds.toFixed(1)} s${scored}`;
  // A notebook shows the console, and not the process's streams.
  console.error(printable(`trial ${number} (${designText(trial)}): ${outcome}${reason ? `. ${reason}` : ""}`));
}

function resultOf(state: SearchState, winner: TrialState): TuningResult {
  // With these limits a run stops where the trial did, whatever stopped that.
  const limits = { epochs: winner.curve.length, patience: winner.schedule?.patience && winner.curve.length };
  const options = pickOptions(FIXED_OPTIONS, { ...winner.options, ...state.given, ...limits });
  return {
    monitor: state.monitor?.name as string,
    seconds: state.spent,
    trials: state.trials.map((trial) => {
      const summary = trialSummary(state, trial);
      return summary.status === "paused" && trial !== winner ? { ...summary, status: "dropped" } : summary;
    }),
    best: winner.number,
    options,
    flags: flagsText(FIXED_OPTIONS, options),
  };
}

/** Refuses to go on with a search on other data, or with other options. */
function checkResumedSearch(g: Graph, earlier: SearchState, given: TrialOptions): void {
  expectSameRun({ seed: 0, ...earlier.given }, given);
  if (isDeepStrictEqual(earlier.graph, JSON.parse(JSON.stringify(graphFingerprint(g))))) return;
  throw modelMismatch(
    "That search began on another graph, or another version of it, so its trials cannot be compared with new ones. Resume it on that graph, or start afresh.",
  );
}

/**
 * Searches, from the start or from `earlier`, and has `finish` make an ordinary run of the winner: it resumes the winner's
 * checkpoint, which has no epoch left, into the run's own folder.
 */
export async function tunedRun<Result>(
  graph: Graph,
  options: TrainOptions,
  earlier: SearchState | undefined,
  finish: (options: TrainOptions, tuning: TuningResult) => Promise<Result>,
): Promise<Result> {
  const startedAt = now();
  const g = graph.pin();
  const asked = pickOptions(FIXED_OPTIONS, options);
  if (earlier) checkResumedSearch(g, earlier, asked);
  const given = earlier?.given ?? pickOptions(FIXED_OPTIONS, { ...asked, task: await evidentTask(g, options) });
  const state: SearchState = earlier ?? { given, graph: graphFingerprint(g), trials: [], seconds: 0, spent: 0 };
  state.seconds = options.tune ?? state.seconds;
  // Before anything is written, since it refuses wrong options.
  const plan = await planSearch(g, state, options);
  const from = earlier && resumedPath(options);
  const kept = options.checkpoint ?? from;
  const folder = kept ?? (await mkdtemp(join(tmpdir(), "hopgraph-tuning-")));
  try {
    await prepareFolder(folder);
    if (!from) await removeSearch(folder);
    else if (resolve(from) !== resolve(folder)) await copySearch(from, folder, state);
    const { signal, onStep, onEpoch, checkpointSeconds } = options;
    const winner = await search({
      ...plan,
      g,
      state,
      folder,
      startedAt,
      hooks: { signal, onStep, onEpoch, checkpointSeconds },
      hasReport: Boolean(options.report),
      onTrial(trial) {
        if (options.progress) showTrial(trial, state);
        return options.onTrial?.(trial);
      },
    });
    const tuning = resultOf(state, winner);
    if (state.spent > state.seconds)
      options.onNote?.(`The search took longer than the ${state.seconds} s that it was given, since one epoch did.`);
    else if (winner.status === "paused")
      options.onNote?.(`The time ran out while the best trial was still improving. Raise "tune" for a better model.`);
    const resume = trialFolder(folder, winner.number);
    const result = await finish({ ...options, ...tuning.options, resume, checkpoint: kept }, tuning);
    await saveSearch(folder, { ...state, result: tuning });
    await removeTrials(folder);
    return result;
  } catch (error) {
    // A search that got nowhere must not stand in the way of resuming an older run in the folder.
    if (!options.signal?.aborted && state.trials.every(({ curve }) => curve.length === 0)) await removeSearch(folder);
    throw error;
  } finally {
    if (kept === undefined) await rm(folder, { recursive: true, force: true });
  }
}
