import type { Graph } from "@hopgraph/engine";
import type { GraphTypes } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import { trainingRecordOf } from "../incremental/training-state.ts";
import { type CheckedModelName, modelSchema } from "../models/choose-model.ts";
import { pickOptions, readOptions } from "../option-schema.ts";
import { writeReport } from "../report/write-report.ts";
import type { GraphClassifier } from "../tasks/graph/graph-models.ts";
import { keepHeldOut, readHeldOut } from "../tasks/held-out.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { DataSplits, TrainingExperiment, TrainingRecipe } from "../tasks/task-spec.ts";
import { isOver } from "../train/checkpoint.ts";
import { assertRanksAgree, graphFingerprint } from "../train/distributed/agreement.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { onRankZero, processGroupOf, withProcessGroup } from "../train/distributed/process-group.ts";
import { earlierRun } from "../train/fit.ts";
import { FIT_OPTIONS, SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { withBaselines } from "./baselines.ts";
import { idsHelp } from "./id-trial.ts";
import { type CheckedRecipe, checkRecipe, chooseTask, evidentTask } from "./recipe.ts";
import { loadForCatchUp, runCatchUp } from "./train-catch-up.ts";
import type { RunOutcome, TrainOptions, TrainResult } from "./train-options.ts";
import { noteUnusedOptions, TRAIN_OPTIONS, VALIDATION_OPTIONS } from "./train-options.ts";

const QUERY_NOTE = "Query: ";

/** Makes the model for a run from the start, with ids for every type if a trial shows that they help. */
async function makeModel(
  experiment: TrainingExperiment,
  { task, spec, recipe }: CheckedRecipe,
  options: TrainOptions,
  isResumed: boolean,
): Promise<TaskModel> {
  for (const note of [...experiment.notes, QUERY_NOTE + experiment.query]) options.onNote?.(note);
  noteUnusedOptions(options, ["replay"], "this run is not catching up");
  if (!experiment.validate) noteUnusedOptions(options, VALIDATION_OPTIONS, "nothing is held out for validation");
  if (!experiment.validate && !experiment.test) noteUnusedOptions(options, ["top"], "nothing is held out");
  const own = { ...pickOptions(modelSchema(task.readout), recipe), model: recipe.model, workers: options.workers };
  const ids = !isResumed && (await idsHelp(experiment, spec, own, options)) && { embedIds: "all" };
  const model = experiment.make({ ...own, ...ids });
  model.recipe = { ...recipe, ...ids };
  return model;
}

async function runExperiment(
  model: TaskModel,
  experiment: TrainingExperiment,
  options: TrainOptions,
): Promise<RunOutcome> {
  const result = await experiment.fit(model, pickOptions(FIT_OPTIONS, options), options.onNote);
  const outcome = await onRankZero(processGroupOf(options), "test", async () => {
    const test = await experiment.test?.(model);
    if (test) return withBaselines(model, test, () => experiment.baselines?.(model, options.signal), options);
    return { warnings: (await experiment.validate?.(model))?.warnings ?? [] };
  });
  const warnings = [...(experiment.warnings ?? []), ...outcome.warnings];
  return { ...result, ...outcome, warnings, model, edges: experiment.edges };
}

/** `interrupt` is the caller's signal. A process group's is also aborted when the other ranks leave, before the report is done. */
async function trainByName(g: Graph, given: TrainOptions, interrupt?: AbortSignal): Promise<TrainResult<TaskModel>> {
  const { checkpoint: folder, report: wantsReport, onNote: tell = () => undefined } = given;
  if (wantsReport && folder === undefined && !processGroupOf(given)?.rank)
    throw badArgument('"report" is written beside the model, so it needs a "checkpoint" folder.');
  const notes: string[] = [];
  const onNote = (note: string): void => {
    if (!note.startsWith(QUERY_NOTE)) notes.push(note);
    tell(note);
  };
  const options = { ...given, onNote };
  const saved = await earlierRun(options);
  const earlier = saved?.description.recipe as TrainingRecipe | undefined;
  if (saved && !earlier)
    throw modelMismatch("That run was made by a program with a query of its own. Resume it with that program.");
  const checked = checkRecipe(g, earlier ? options : { ...options, task: await evidentTask(g, options) }, earlier);
  const { task, recipe } = checked;
  const schedule = pickOptions(SCHEDULE_OPTIONS, options);
  await assertRanksAgree(processGroupOf(options), () => ({ graph: graphFingerprint(g), ...recipe, ...schedule }));
  const isSameVersion = saved && trainingRecordOf(saved).version === g.version;

  let model: TaskModel | undefined;
  let data: DataSplits<unknown> | undefined;
  try {
    let outcome: RunOutcome;
    if (saved && (saved.description.catchUp || (isOver(saved.description) && !isSameVersion))) {
      refuseRanks(options, "Catching up");
      model = await loadForCatchUp(g, task, saved, options.workers);
      const experiment = await task.prepareCatchUp(model, recipe, await readHeldOut(saved));
      data = experiment;
      outcome = await runCatchUp(model, experiment, options);
    } else {
      const experiment = await task.prepare(g, recipe);
      data = experiment;
      // At another version, `fit` refuses the run with a more useful message.
      if (isSameVersion) experiment.checkResumed?.(await readHeldOut(saved));
      model = await makeModel(experiment, checked, options, saved !== undefined);
      outcome = await runExperiment(model, experiment, options);
    }
    keepHeldOut(model, undefined);
    for (const warning of outcome.warnings) tell(warning);
    const result = { task: recipe.task, name: recipe.model, ...outcome };
    // Only rank 0 has a folder to write in.
    if (!wantsReport || folder === undefined) return result;
    const subject = { ...result, task, folder, notes, signal: interrupt, testSet: data.testSet };
    return { ...result, report: await writeReport(subject, tell) };
  } catch (error) {
    model?.dispose();
    throw error;
  } finally {
    await data?.close?.();
  }
}

type TrainOptionsWithModel<Name extends string> = TrainOptions & { readonly model?: CheckedModelName<Name> };

/**
 * What `hopgraph train` does: chooses a query and a split, trains a model by name, and tests it. With `resume`, the
 * options that are not given are those of the earlier run; if that is over and the graph has gained versions, the
 * model catches up.
 *
 * @example
 * const { model, test } = await train(g, { task: "node", model: "gat", checkpoint: "runs/gat" });
 */
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptionsWithModel<Name> & { readonly task: "node" },
): Promise<TrainResult<NodeClassifier<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptionsWithModel<Name> & { readonly task: "link" },
): Promise<TrainResult<LinkPredictor<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptionsWithModel<Name> & { readonly task: "graph" },
): Promise<TrainResult<GraphClassifier<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options?: TrainOptionsWithModel<Name>,
): Promise<TrainResult<NodeClassifier<G> | LinkPredictor<G>>>;
export async function train<G extends GraphTypes>(
  g: Graph<G>,
  given: TrainOptions = {},
): Promise<TrainResult<unknown>> {
  const options: TrainOptions = readOptions(TRAIN_OPTIONS, given);
  if (options.replay !== undefined && !options.resume)
    throw badArgument('"replay" is for a run that catches up, so it needs "resume".');
  // Now, and not after the other ranks have been waited for.
  if (chooseTask(g, options).spec.hasMemory) refuseRanks(options, "A model with a memory of each vertex");
  return withProcessGroup(options, (own) => trainByName(g, own, options.signal));
}
