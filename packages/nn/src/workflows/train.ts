import type { Graph } from "@hopgraph/engine";
import type { GraphTypes } from "@hopgraph/gsl";
import { badArgument, mismatch } from "../checks.ts";
import { learnedIn } from "../incremental/experience.ts";
import { modelSchema, type SpeltModelName } from "../models/choose-model.ts";
import { pickOptions, readOptions } from "../option-schema.ts";
import { writeReport } from "../report/write-report.ts";
import { keepHeldOut, readHeldOut } from "../tasks/held-out.ts";
import type { Learner } from "../tasks/learner.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { Experiment, Recipe, SplitData } from "../tasks/task.ts";
import { isOver } from "../train/checkpoint.ts";
import { FIT_OPTIONS, SCHEDULE_OPTIONS } from "../train/course.ts";
import { agree, graphFacts } from "../train/distributed/agreement.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { inTeam, onRankZero, teamOf } from "../train/distributed/team.ts";
import { earlierRun } from "../train/fit.ts";
import { idsHelp } from "./id-trial.ts";
import { BY_VALIDATION, noteIdle } from "./idle-options.ts";
import { type CheckedRecipe, checkRecipe, chooseTask } from "./recipe.ts";
import { loadForCatchUp, runCatchUp } from "./train-catch-up.ts";
import { type RunOutcome, TRAIN_OPTIONS, type TrainOptions, type TrainResult } from "./train-options.ts";

const QUERY_NOTE = "Query: ";

/** Makes the model for a run from the start, with ids for every type if a trial shows that they help. */
async function makeModel(
  experiment: Experiment,
  { task, spec, recipe }: CheckedRecipe,
  options: TrainOptions,
  isResumed: boolean,
): Promise<Learner> {
  for (const note of [...experiment.notes, QUERY_NOTE + experiment.query]) options.onNote?.(note);
  noteIdle(options, ["replay"], "this run is not catching up");
  if (!experiment.validate) noteIdle(options, BY_VALIDATION, "nothing is held out for validation");
  if (!experiment.validate && !experiment.test) noteIdle(options, ["top"], "nothing is held out");
  const own = { ...pickOptions(modelSchema(task.readout), recipe), model: recipe.model, workers: options.workers };
  const ids = !isResumed && (await idsHelp(experiment, spec, own, options)) && { embedIds: "all" };
  const model = experiment.make({ ...own, ...ids });
  model.recipe = { ...recipe, ...ids };
  return model;
}

async function runExperiment(model: Learner, experiment: Experiment, options: TrainOptions): Promise<RunOutcome> {
  const result = await experiment.fit(model, pickOptions(FIT_OPTIONS, options));
  const test = await onRankZero(teamOf(options), "test", async () => experiment.test?.(model));
  return { ...result, model, test, edges: experiment.edges };
}

/** `interrupt` is the caller's signal. A process group's is also aborted when the other ranks leave, before the report is done. */
async function trainByName(g: Graph, given: TrainOptions, interrupt?: AbortSignal): Promise<TrainResult<Learner>> {
  const { checkpoint: folder, report: wantsReport, onNote: tell = () => undefined } = given;
  if (wantsReport && folder === undefined && !teamOf(given)?.rank)
    throw badArgument('"report" is written beside the model, so it needs a "checkpoint" folder.');
  const notes: string[] = [];
  const onNote = (note: string): void => {
    if (!note.startsWith(QUERY_NOTE)) notes.push(note);
    tell(note);
  };
  const options = { ...given, onNote };
  const saved = await earlierRun(options);
  const earlier = saved?.description.recipe as Recipe | undefined;
  if (saved && !earlier)
    throw mismatch("That run was made by a program with a query of its own. Resume it with that program.");
  const checked = checkRecipe(g, options, earlier);
  const { task, recipe } = checked;
  await agree(teamOf(options), () => ({ graph: graphFacts(g), ...recipe, ...pickOptions(SCHEDULE_OPTIONS, options) }));
  const isSameVersion = saved && learnedIn(saved).version === g.version;

  let model: Learner | undefined;
  let data: SplitData<unknown> | undefined;
  try {
    let outcome: RunOutcome;
    if (saved && (saved.description.catchUp || (isOver(saved.description) && !isSameVersion))) {
      refuseRanks(options, "Catching up");
      model = await loadForCatchUp(g, task, saved, options);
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

type TrainOptionsNaming<Name extends string> = TrainOptions & { readonly model?: SpeltModelName<Name> };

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
  options: TrainOptionsNaming<Name> & { readonly task: "node" },
): Promise<TrainResult<NodeClassifier<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptionsNaming<Name> & { readonly task: "link" },
): Promise<TrainResult<LinkPredictor<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options?: TrainOptionsNaming<Name>,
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
  return inTeam(options, (own) => trainByName(g, own, options.signal));
}
