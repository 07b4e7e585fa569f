import type { Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import { checkModelOptions, findModel, modelNames, modelSchema, refuseInapplicable } from "../models/choose-model.ts";
import type { ModelSpec } from "../models/model-spec.ts";
import { type OptionSchema, pickOptions } from "../option-schema.ts";
import { QUERY_SHAPE_OPTIONS, QUERY_SHAPES } from "../tasks/default-queries.ts";
import { isServedBy, TASK_NAMES, TASKS, type TaskName } from "../tasks/registry.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import {
  EDITION,
  isFirstEdition,
  type TaskSpec,
  type TrainingExperiment,
  type TrainingRecipe,
} from "../tasks/task-spec.ts";
import { expectSameRun } from "../train/checkpoint.ts";
import { RECIPE_OPTIONS, type TrainOptions } from "./train-options.ts";

/** What a run of `train` is to do. */
export interface CheckedRecipe {
  readonly task: TaskSpec;
  readonly spec: ModelSpec;
  readonly recipe: TrainingRecipe & { readonly task: TaskName; readonly model: string };
}

/** The options, with the task that they ask for if they name none. */
export function withAskedTask(options: TrainOptions): TrainOptions {
  const asked = TASK_NAMES.find((name) => (TASKS[name] as TaskSpec).isAskedBy?.(options as TrainingRecipe));
  return asked && options.task === undefined ? { ...options, task: asked } : options;
}

/** The task and the model that some options name or imply. */
export function chooseTask(
  { schema }: Graph,
  { task, model }: TrainOptions,
): { task: TaskName; model: string; spec: ModelSpec } {
  const { name, spec } = findModel(model ?? (task && (TASKS[task] as TaskSpec).defaultModel));
  const possible = TASK_NAMES.filter((own) => isServedBy(own, spec));
  if (task !== undefined && !possible.includes(task)) {
    const others = modelNames().filter((other) => isServedBy(task, findModel(other).spec));
    throw badArgument(
      `The model ${model} is for the task ${possible.map(show).join(" or ")}. For ${show(task)}, choose from ${others.join(", ")}.`,
    );
  }
  return { task: task ?? possible.find((own) => TASKS[own].suits(schema)) ?? possible[0], model: name, spec };
}

const optionsOf = (task: TaskSpec): OptionSchema => ({
  task: RECIPE_OPTIONS.task,
  ...task.options,
  ...modelSchema(task.readout),
});

/**
 * The task that a graph is plainly meant for, if the options name none and all fit it. Where the labels are classes it is only
 * suggested, since programs that name no task rely on getting a model of vertices or of links there.
 */
export async function evidentTask(g: Graph, options: TrainOptions): Promise<TaskName | undefined> {
  if (options.task !== undefined) return options.task;
  const given = Object.keys(pickOptions(RECIPE_OPTIONS, options));
  for (const name of TASK_NAMES) {
    const task: TaskSpec = TASKS[name];
    const fits = given.every((key) => key in optionsOf(task)) && isServedBy(name, findModel(options.model).spec);
    if (!fits || !(await task.isMeantFor?.(g, pickOptions(RECIPE_OPTIONS, options)))) continue;
    const { nodes, edges } = g.schema;
    if ([...Object.values(nodes), ...Object.values(edges)].some(({ numberLabel }) => numberLabel)) return name;
    options.onNote?.(`These look like labels of ${name}s. To predict them as such, set the option "task" to ${name}.`);
  }
  return undefined;
}

/** The options of a run, filled in from the run that it resumes. Refuses those that its task or model would ignore. */
export function checkRecipe(g: Graph, options: TrainOptions, earlier: TrainingRecipe | undefined): CheckedRecipe {
  const asked = { seed: 0, ...(earlier ?? EDITION), ...pickOptions(RECIPE_OPTIONS, options) };
  const { spec, ...names } = chooseTask(g, asked);
  const recipe = { ...asked, ...names };
  if (earlier) expectSameRun(earlier, recipe);
  const task: TaskSpec = TASKS[names.task];
  const own = { ...EDITION, ...optionsOf(task) };
  const stray = Object.keys(recipe).find((key) => !(key in own));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to the task ${show(names.task)}.`);
  checkModelOptions(names.model, task.readout, recipe);
  refuseInapplicable(recipe, QUERY_SHAPE_OPTIONS, QUERY_SHAPES[spec.reads], names.model, task.readout);
  return { task, spec, recipe: { ...names, ...recipe } };
}

/** Refuses a model that the compiler has been told to take for another. */
export function checkLabelType(model: TaskModel, { labelType }: TrainOptions): void {
  const { task, classes, numbers } = model.description();
  const actual = numbers ? "number" : classes && "class";
  if (labelType === undefined || labelType === actual) return;
  model.dispose();
  const found = actual ? `the labels are of the type ${show(actual)}` : `the task ${show(task)} reads no labels`;
  throw modelMismatch(`"labelType" is ${show(labelType)}, but ${found}. The manifest's "label" sets their type.`);
}

/** What a run reads of edges unless it is told otherwise. A constructor reads it only if asked. */
const ALL_OF_EDGES = { edgeWeights: true, edgeAttributes: true };

/** A new model, which keeps the recipe in its checkpoints. */
export function makeModel(
  experiment: Pick<TrainingExperiment, "make">,
  { task, spec, recipe }: CheckedRecipe,
  options: TrainOptions,
): TaskModel {
  const own = pickOptions(modelSchema(task.readout), recipe);
  const edges = !isFirstEdition(recipe) && pickOptions(spec.options, ALL_OF_EDGES);
  const model = experiment.make({ ...edges, ...own, model: recipe.model, workers: options.workers });
  checkLabelType(model, options);
  model.recipe = recipe;
  return model;
}
