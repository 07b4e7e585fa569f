import { join, resolve } from "node:path";
import { badArgument, mismatch } from "../checks.ts";
import { pickOptions, readOptions } from "../option-schema.ts";
import { holdsModel, openModel, prepareFolder, removeModel, type SavedModel } from "../saving/model-folder.ts";
import { weightsHash } from "../saving/weights-hash.ts";
import type { State } from "../state.ts";
import { backendName } from "../use-backend.ts";
import type { Checkpoint } from "./checkpoint.ts";
import {
  type Course,
  FIT_OPTIONS,
  type FitOptions,
  type FitResult,
  SCHEDULE_OPTIONS,
  type Schedule,
} from "./course.ts";
import { agree } from "./distributed/agreement.ts";
import { sharedCheckpoint } from "./distributed/shared-checkpoint.ts";
import { isStopped } from "./distributed/shared-steps.ts";
import { inTeam, onRankZero, teamOf } from "./distributed/team.ts";
import { Progress } from "./progress.ts";
import { type Annex, Run } from "./run.ts";

/** Where a new run keeps its checkpoints while an older model is in the folder, which it replaces only when it is over. */
export const unfinished = (folder: string): string => join(folder, "unfinished");

/** The folder to go on from, if any. It also finds out now, not at the end, that the checkpoint cannot be written. */
export async function resumedFolder({ checkpoint, resume }: FitOptions): Promise<string | undefined> {
  if (resume === true && checkpoint === undefined)
    throw badArgument('"resume" needs the "checkpoint" folder to go on from.');
  if (checkpoint !== undefined) await prepareFolder(checkpoint);
  return typeof resume === "string" ? resume : resume && holdsModel(checkpoint as string) ? checkpoint : undefined;
}

/** The run to go on with, if any. Among ranks, it is that of rank 0. */
export function earlierRun(options: FitOptions): Promise<SavedModel<Checkpoint> | undefined> {
  const team = teamOf(options);
  return team ? sharedCheckpoint(team, () => openRun(options)) : openRun(options);
}

async function openRun(options: FitOptions): Promise<SavedModel<Checkpoint> | undefined> {
  const folder = await resumedFolder(options);
  if (folder === undefined) return undefined;
  const saved = await openModel<Checkpoint>(holdsModel(unfinished(folder)) ? unfinished(folder) : folder);
  if (saved.has("training")) return saved;
  throw mismatch(`${folder} holds a model but no run to resume. Load the model and fit it, without "resume".`);
}

/**
 * Trains until validation stops improving, and leaves the model with the weights of its best epoch. A run that is
 * resumed from a checkpoint ends with the same weights as an unbroken one.
 *
 * @example
 * const { history } = await fit(course, { epochs: 20, clipNorm: 1, checkpoint: "runs/a", resume: true });
 */
export async function fit(course: Course, options: FitOptions = {}): Promise<FitResult> {
  return inTeam(readOptions(FIT_OPTIONS, options), async (own) =>
    runCourse(course, own, { earlier: await earlierRun(own) }),
  );
}

/** What a run takes over from an earlier one, and hands on to the next. */
export interface Ties {
  /** The checkpoint of this same run. */
  readonly earlier?: SavedModel<Checkpoint>;
  /** Without one: the state in which another run left the optimiser. */
  readonly moments?: State;
  annex?(schedule: Schedule, isFinished: boolean): Annex;
  onFinish?(schedule: Schedule, moments: State): void;
}

export async function runCourse(course: Course, options: FitOptions, ties: Ties): Promise<FitResult> {
  const { earlier, moments } = ties;
  const { signal, checkpoint, checkpointSeconds = 60 } = options;
  const interval = 1000 * checkpointSeconds;
  const own = pickOptions(SCHEDULE_OPTIONS, options);
  const suggested = readOptions(SCHEDULE_OPTIONS, course.defaults ?? {}, true);
  // A model's default rate is for Adam.
  const defaults = own.optimizer === "adagrad" ? { ...suggested, learningRate: undefined } : suggested;
  const schedule = { ...(earlier?.description.training.schedule ?? defaults), ...own };
  const team = teamOf(options);
  using run = new Run(course, schedule, team);
  await agree(team, () => {
    const { description, stepsPerEpoch, validate } = course;
    return { ...description, ...schedule, stepsPerEpoch, validates: validate !== undefined, backend: backendName() };
  });
  if (earlier) await run.restore(earlier);
  else if (moments) run.optimizer.restore(moments);
  await agree(team, () => ({ "checksum of the first weights": weightsHash(course.model) }));
  using progress = options.progress ? new Progress(course.stepsPerEpoch, schedule.monitor) : undefined;

  let savedAt = performance.now();
  const isAnother =
    checkpoint !== undefined && holdsModel(checkpoint) && resolve(checkpoint) !== (earlier && resolve(earlier.folder));
  async function save(isFinished = false): Promise<void> {
    const folder = isAnother && !isFinished ? unfinished(checkpoint) : checkpoint;
    if (folder !== undefined) await run.save(folder, ties.annex?.(schedule, isFinished));
    savedAt = performance.now();
  }

  /** Gives whether to stop. */
  async function runEpoch(): Promise<boolean> {
    const started = performance.now();
    signal?.throwIfAborted();
    for await (const loss of run.steps()) {
      const { epoch, batch } = run.position;
      progress?.step(epoch + 1, batch);
      await options.onStep?.({ epoch: epoch + 1, step: batch, loss });
      signal?.throwIfAborted();
      if (performance.now() - savedAt >= interval) await save();
    }
    const { scores, seconds } = await onRankZero(team, "validation", async () => ({
      scores: await course.validate?.(),
      seconds: (performance.now() - started) / 1000,
    }));
    const report = run.endEpoch(scores, seconds);
    progress?.epoch(report);
    const wantsStop = (await options.onEpoch?.(report)) === "stop";
    return team ? isStopped(team, course.model, wantsStop) : wantsStop;
  }

  try {
    while (!run.isOver && !(await runEpoch()));
  } catch (error) {
    if (signal?.aborted) await save();
    throw error;
  }
  await onRankZero(team, "saving", async () => {
    await save(true);
    if (isAnother) await removeModel(unfinished(checkpoint));
  });
  ties.onFinish?.(schedule, run.optimizer.state());
  return run.finish();
}
