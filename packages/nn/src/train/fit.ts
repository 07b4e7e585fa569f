import { join, resolve } from "node:path";
import { badArgument, modelMismatch } from "../checks.ts";
import { pickOptions, readOptions } from "../option-schema.ts";
import { holdsModel, openModel, prepareFolder, removeModel, type SavedModel } from "../saving/model-folder.ts";
import { weightsHash } from "../saving/weights-hash.ts";
import type { StateDict } from "../state.ts";
import { backendName } from "../use-backend.ts";
import type { CheckpointDescription } from "./checkpoint.ts";
import { assertRanksAgree } from "./distributed/agreement.ts";
import { broadcastCheckpoint } from "./distributed/broadcast-checkpoint.ts";
import { syncEpochEnd } from "./distributed/distributed-steps.ts";
import { onRankZero, processGroupOf, withProcessGroup } from "./distributed/process-group.ts";
import { TrainingProgressBar } from "./progress.ts";
import { type CheckpointExtras, TrainingRun } from "./run.ts";
import type { FitOptions, FitResult, TrainingConclusion, TrainingSchedule, TrainingSpec } from "./training-spec.ts";
import { FIT_OPTIONS, SCHEDULE_OPTIONS } from "./training-spec.ts";

/** Where a new run keeps its checkpoints while an older model is in the folder, which it replaces only when it is over. */
export const unfinishedFolder = (folder: string): string => join(folder, "unfinished");

/** The folder to go on from, if any. It also finds out now, not at the end, that the checkpoint cannot be written. */
export async function resumedFolder({ checkpoint, resume }: FitOptions): Promise<string | undefined> {
  if (resume === true && checkpoint === undefined)
    throw badArgument('"resume" needs the "checkpoint" folder to go on from.');
  if (checkpoint !== undefined) await prepareFolder(checkpoint);
  return typeof resume === "string" ? resume : resume && holdsModel(checkpoint as string) ? checkpoint : undefined;
}

/** The run to go on with, if any. Among ranks, it is that of rank 0. */
export function earlierRun(options: FitOptions): Promise<SavedModel<CheckpointDescription> | undefined> {
  const group = processGroupOf(options);
  return group ? broadcastCheckpoint(group, () => openRun(options)) : openRun(options);
}

async function openRun(options: FitOptions): Promise<SavedModel<CheckpointDescription> | undefined> {
  const folder = await resumedFolder(options);
  if (folder === undefined) return undefined;
  const saved = await openModel<CheckpointDescription>(
    holdsModel(unfinishedFolder(folder)) ? unfinishedFolder(folder) : folder,
  );
  if (saved.has("training")) return saved;
  throw modelMismatch(`${folder} holds a model but no run to resume. Load the model and fit it, without "resume".`);
}

/**
 * Trains until validation stops improving, and leaves the model with the weights of its best epoch. A run that is
 * resumed from a checkpoint ends with the same weights as an unbroken one.
 *
 * @example
 * const { history } = await fit(spec, { epochs: 20, clipNorm: 1, checkpoint: "runs/a", resume: true });
 */
export async function fit(spec: TrainingSpec, options: FitOptions = {}): Promise<FitResult> {
  return withProcessGroup(readOptions(FIT_OPTIONS, options), async (own) =>
    runTraining(spec, own, { earlier: await earlierRun(own) }),
  );
}

/** What a run takes over from an earlier one, and hands on to the next. */
export interface RunContinuation {
  /** The checkpoint of this same run. */
  readonly earlier?: SavedModel<CheckpointDescription>;
  /** Without one: the state in which another run left the optimiser. */
  readonly moments?: StateDict;
  extras?(schedule: TrainingSchedule, isFinished: boolean, decisions?: object): CheckpointExtras;
  onFinish?(schedule: TrainingSchedule, moments: StateDict, decisions?: object): void;
}

export async function runTraining(
  spec: TrainingSpec,
  options: FitOptions,
  continuation: RunContinuation,
): Promise<FitResult> {
  const { earlier, moments } = continuation;
  const { signal, checkpoint, checkpointSeconds = 60 } = options;
  const interval = 1000 * checkpointSeconds;
  const own = pickOptions(SCHEDULE_OPTIONS, options);
  const suggested = readOptions(SCHEDULE_OPTIONS, spec.defaults ?? {}, true);
  // A model's default rate is for Adam.
  const defaults = own.optimizer === "adagrad" ? { ...suggested, learningRate: undefined } : suggested;
  const schedule = { ...(earlier?.description.training.schedule ?? defaults), ...own };
  const group = processGroupOf(options);
  using run = new TrainingRun(spec, schedule, group);
  await assertRanksAgree(group, () => {
    const { description, stepsPerEpoch, validate } = spec;
    return { ...description, ...schedule, stepsPerEpoch, validates: validate !== undefined, backend: backendName() };
  });
  if (earlier) await run.restore(earlier);
  else if (moments) run.optimizer.restore(moments);
  await assertRanksAgree(group, () => ({ "checksum of the first weights": weightsHash(spec.model) }));
  using progress = options.progress ? new TrainingProgressBar(spec.stepsPerEpoch, schedule.monitor) : undefined;

  let conclusion: TrainingConclusion | undefined;
  const decisions = (): object | undefined => conclusion?.decisions ?? spec.decisions?.(run.bestScores);
  let savedAt = performance.now();
  const isAnother =
    checkpoint !== undefined && holdsModel(checkpoint) && resolve(checkpoint) !== (earlier && resolve(earlier.folder));
  async function save(isFinished = false): Promise<void> {
    const folder = isAnother && !isFinished ? unfinishedFolder(checkpoint) : checkpoint;
    if (folder !== undefined) await run.save(folder, continuation.extras?.(schedule, isFinished, decisions()));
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
    run.average();
    const { scores, seconds } = await onRankZero(group, "validation", async () => ({
      scores: await run.validate(),
      seconds: (performance.now() - started) / 1000,
    }));
    const report = run.endEpoch(scores, seconds);
    progress?.epoch(report);
    const wantsStop = (await options.onEpoch?.(report)) === "stop";
    return group ? syncEpochEnd(group, spec.model, wantsStop) : wantsStop;
  }

  try {
    while (!run.isOver && !(await runEpoch()));
    if (spec.conclude) conclusion = await onRankZero(group, "validation", () => run.conclude());
  } catch (error) {
    if (signal?.aborted) await save();
    throw error;
  }
  await onRankZero(group, "saving", async () => {
    await save(true);
    if (isAnother) await removeModel(unfinishedFolder(checkpoint));
  });
  continuation.onFinish?.(schedule, run.optimizer.state(), decisions());
  return run.finish(conclusion);
}
