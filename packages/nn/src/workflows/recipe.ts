import type { Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { checkModelOptions, findModel, modelNames, modelSchema, refuseInapplicable } from "../models/choose-model.ts";
import type { ModelSpec } from "../models/model-spec.ts";
import { pickOptions } from "../option-schema.ts";
import { QUERY_SHAPE_OPTIONS, QUERY_SHAPES } from "../tasks/default-queries.ts";
import { TASK_NAMES, TASKS, type TaskName } from "../tasks/registry.ts";
import { EDITION, type TaskSpec, type TrainingRecipe } from "../tasks/task-spec.ts";
import { expectSameRun } from "../train/checkpoint.ts";
import { RECIPE_OPTIONS, type TrainOptions } from "./train-options.ts";

/** What a run of `train` is to do. */
export interface CheckedRecipe {
  readonly task: TaskSpec;
  readonly spec: ModelSpec;
  readonly recipe: TrainingRecipe & { readonly task: TaskName; readonly model: string };
}

/** The task and the model that some options name or imply. */
export function chooseTask(
  { schema }: Graph,
  { task, model }: TrainOptions,
): { task: TaskName; model: string; spec: ModelSpec } {
  const { name, spec } = findModel(model);
  const possible = TASK_NAMES.filter((own) => spec[TASKS[own].readout]);
  if (task !== undefined && !possible.includes(task))
    throw badArgument(
      `The model ${model} is for the task ${possible.map(show).join(" or ")}. For ${show(task)}, choose from ${modelNames(TASKS[task].readout).join(", ")}.`,
    );
  return { task: task ?? possible.find((own) => TASKS[own].suits(schema)) ?? possible[0], model: name, spec };
}

/** The options of a run, filled in from the run that it resumes. Refuses those that its task or model would ignore. */
export function checkRecipe(g: Graph, options: TrainOptions, earlier: TrainingRecipe | undefined): CheckedRecipe {
  const asked = { seed: 0, ...(earlier ?? EDITION), ...pickOptions(RECIPE_OPTIONS, options) };
  const { spec, ...names } = chooseTask(g, asked);
  const recipe = { ...asked, ...names };
  if (earlier) expectSameRun(earlier, recipe);
  const task: TaskSpec = TASKS[names.task];
  const own = { ...EDITION, task: RECIPE_OPTIONS.task, ...task.options, ...modelSchema(task.readout) };
  const stray = Object.keys(recipe).find((key) => !(key in own));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to the task ${show(names.task)}.`);
  checkModelOptions(names.model, task.readout, recipe);
  refuseInapplicable(recipe, QUERY_SHAPE_OPTIONS, QUERY_SHAPES[spec.reads], names.model, task.readout);
  return { task, spec, recipe: { ...names, ...recipe } };
}
