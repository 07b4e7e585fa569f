import type { Graph } from "@hopgraph/engine";
import { CATCH_UP_OPTIONS } from "../incremental/catch-up.ts";
import { checkHistory, olderGraphError } from "../incremental/trainable.ts";
import { type SavedRun, trainingRecordOf } from "../incremental/training-state.ts";
import { pickOptions } from "../option-schema.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { CatchUpExperiment, TaskSpec } from "../tasks/task-spec.ts";
import { withBaselines } from "./baselines.ts";
import { checkLabelType } from "./recipe.ts";
import { noteUnusedOptions, type RunOutcome, type TrainOptions, VALIDATION_OPTIONS } from "./train-options.ts";

/** Loads the model of a finished run of `train`, once the graph is known to be the one that it learned, or a later version. */
export async function loadForCatchUp(
  g: Graph,
  task: TaskSpec,
  saved: SavedRun,
  options: TrainOptions,
): Promise<TaskModel> {
  const { version, begun = version } = trainingRecordOf(saved);
  if (g.version < begun) throw olderGraphError(g.version, begun);
  checkHistory(g, trainingRecordOf(saved));
  const model = await task.load(saved.folder, g, { workers: options.workers });
  checkLabelType(model, options);
  return model;
}

/** Trains on what the graph has gained, and scores the model on examples that it has never trained on. */
export async function runCatchUp(
  model: TaskModel,
  experiment: CatchUpExperiment,
  options: TrainOptions,
): Promise<RunOutcome> {
  const { signal, onNote } = options;
  for (const note of experiment.notes) onNote?.(note);
  const { since, version, seeds, ...result } = await experiment.catchUp(pickOptions(CATCH_UP_OPTIONS, options));
  for (const note of (seeds > 0 && experiment.decisionNotes?.()) || []) onNote?.(note);
  const validation = seeds > 0 ? result.best.validation : (await experiment.score("validation", signal))?.scores;
  const best = { ...result.best, validation };
  const test = await experiment.score("test", signal);
  if (seeds > 0 && !best.validation)
    noteUnusedOptions(options, VALIDATION_OPTIONS, "nothing is held out for validation");
  if (!test) onNote?.("No example is held out that the model has not trained on, so there is no test score.");
  const scored = test
    ? await withBaselines(model, test, () => experiment.baselines?.(signal), options)
    : { test: undefined, warnings: [] };
  return { ...result, ...scored, best, model, edges: experiment.edges, caughtUp: { since, version, seeds } };
}
