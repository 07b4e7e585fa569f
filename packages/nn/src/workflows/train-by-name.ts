import { relative } from "node:path";
import type { Graph } from "@hopgraph/engine";
import { modelMismatch } from "../checks.ts";
import { trainingRecordOf } from "../incremental/training-state.ts";
import { pickOptions } from "../option-schema.ts";
import { writeReport } from "../report/write-report.ts";
import { keepHeldOut, readHeldOut } from "../tasks/held-out.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { DataSplits, TrainingExperiment, TrainingRecipe } from "../tasks/task-spec.ts";
import { isOver } from "../train/checkpoint.ts";
import { assertRanksAgree, graphFingerprint } from "../train/distributed/agreement.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { onRankZero, processGroupOf } from "../train/distributed/process-group.ts";
import { earlierRun } from "../train/fit.ts";
import { FIT_OPTIONS, SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { removeSearch } from "../tuning/search-folder.ts";
import type { TuningResult } from "../tuning/trial.ts";
import { withBaselines } from "./baselines.ts";
import { type PreparedRecipe, withIdsIfBetter } from "./id-trial.ts";
import { type CheckedRecipe, checkRecipe, evidentTask, makeModel } from "./recipe.ts";
import { loadForCatchUp, runCatchUp } from "./train-catch-up.ts";
import type { RunOutcome, TrainOptions, TrainResult } from "./train-options.ts";
import { noteUnusedOptions, VALIDATION_OPTIONS } from "./train-options.ts";
import { optimismWarning } from "./tuned-run.ts";
import { vertexDesign } from "./vertex-design.ts";

const QUERY_NOTE = "Query: ";

const prepared = async (g: Graph, checked: CheckedRecipe): Promise<PreparedRecipe> => ({
  ...checked,
  experiment: await checked.task.prepare(g, checked.recipe),
});

/** The recipe and the data of a new run, with the ids or the design that its data calls for. */
async function prepareNewRun(g: Graph, checked: CheckedRecipe, options: TrainOptions): Promise<PreparedRecipe> {
  const plain = await prepared(g, checked);
  let designed: PreparedRecipe | undefined;
  let chosen: PreparedRecipe | undefined;
  try {
    const design = await vertexDesign(g, checked, options);
    const own = { ...options, task: checked.recipe.task, ...design?.options };
    designed = design && (await prepared(g, checkRecipe(g, own, undefined)));
    chosen = (await withIdsIfBetter(plain, designed, options)) ?? designed ?? plain;
    if (design && chosen === designed) options.onNote?.(design.note);
    return chosen;
  } finally {
    for (const unused of [plain, designed])
      if (unused?.experiment !== chosen?.experiment) await unused?.experiment.close?.();
  }
}

function noteChoices(experiment: TrainingExperiment, options: TrainOptions): void {
  for (const note of [...experiment.notes, QUERY_NOTE + experiment.query]) options.onNote?.(note);
  noteUnusedOptions(options, ["replay"], "this run is not catching up");
  if (!experiment.validate) noteUnusedOptions(options, VALIDATION_OPTIONS, "nothing is held out for validation");
  if (!experiment.validate && !experiment.test) noteUnusedOptions(options, ["top"], "nothing is held out");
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
    return { test: undefined, warnings: (await experiment.validate?.(model))?.warnings ?? [] };
  });
  const warnings = [...(experiment.warnings ?? []), ...outcome.warnings];
  return { ...result, ...outcome, warnings, model, edges: experiment.edges };
}

/** `interrupt` is the caller's signal. A process group's is also aborted when the other ranks leave, before the report is done. */
export async function trainByName(
  g: Graph,
  given: TrainOptions,
  interrupt?: AbortSignal,
  tuning?: TuningResult,
): Promise<TrainResult<TaskModel>> {
  const { checkpoint: folder, report: wantsReport, onNote: tell = () => undefined } = given;
  const notes: string[] = [];
  const onNote = (note: string): void => {
    if (!note.startsWith(QUERY_NOTE)) notes.push(note);
    tell(note);
  };
  const saved = await earlierRun(given);
  const earlier = saved?.description.recipe as TrainingRecipe | undefined;
  if (saved && !earlier)
    throw modelMismatch("That run was made by a program with a query of its own. Resume it with that program.");
  const options = { ...given, onNote };
  const checked = checkRecipe(g, earlier ? options : { ...options, task: await evidentTask(g, options) }, earlier);
  const { task, recipe } = checked;
  const schedule = pickOptions(SCHEDULE_OPTIONS, options);
  await assertRanksAgree(processGroupOf(options), () => ({ graph: graphFingerprint(g), ...recipe, ...schedule }));
  const isSameVersion = saved && trainingRecordOf(saved).version === g.version;

  let model: TaskModel | undefined;
  let data: DataSplits<unknown> | undefined;
  try {
    let outcome: RunOutcome;
    const hasGained = saved && isOver(saved.description) && (!isSameVersion || (await task.hasGained?.(g, saved)));
    if (saved && (saved.description.catchUp || hasGained)) {
      refuseRanks(options, "Catching up");
      model = await loadForCatchUp(g, task, saved, options);
      const experiment = await task.prepareCatchUp(model, recipe, await readHeldOut(saved));
      data = experiment;
      outcome = await runCatchUp(model, experiment, options);
    } else {
      const { experiment, ...chosen } = await (saved ? prepared(g, checked) : prepareNewRun(g, checked, options));
      data = experiment;
      // At another version, `fit` refuses the run with a more useful message.
      if (isSameVersion) experiment.checkResumed?.(await readHeldOut(saved));
      noteChoices(experiment, options);
      model = makeModel(experiment, chosen, options);
      // A search in the folder belongs to the run that this one replaces.
      if (folder !== undefined && (!saved || relative(folder, saved.folder).startsWith("..")))
        await removeSearch(folder);
      outcome = await runExperiment(model, experiment, options);
      if (tuning) outcome = { ...outcome, tuning, warnings: [...outcome.warnings, optimismWarning(tuning)] };
    }
    keepHeldOut(model, undefined);
    for (const warning of outcome.warnings) tell(warning);
    const result = { task: recipe.task, name: model.chosenModel.options.model, ...outcome };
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
