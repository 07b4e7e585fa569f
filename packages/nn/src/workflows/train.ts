import type { Graph } from "@hopgraph/engine";
import type { GraphTypes } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { readOptions } from "../option-schema.ts";
import { withPlainForecastOptions } from "../tasks/forecast/forecast-data.ts";
import type { Forecaster } from "../tasks/forecast/forecaster.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { TaskName } from "../tasks/registry.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { withProcessGroup } from "../train/distributed/process-group.ts";
import { chooseTask, withAskedTask } from "./recipe.ts";
import { trainByName } from "./train-by-name.ts";
import { noteUnusedOptions, TRAIN_OPTIONS, type TrainOptions, type TrainResult } from "./train-options.ts";
import type { LabelType, TrainedModel, TypedTrainOptions } from "./trained-model.ts";
import { earlierSearch, resumesRun, tunedRun } from "./tuned-run.ts";
import { withoutUnusableWeights } from "./unusable-weights.ts";

/**
 * What `hopgraph train` does: chooses a query and a split, trains a model by name, and tests it beside some baselines. With
 * `resume`, the options that are not given are those of the earlier run; if that is over and the graph has gained versions,
 * the model catches up.
 *
 * @example
 * const { model, test, baselines } = await train(g, { task: "node", model: "gat", checkpoint: "runs/gat" });
 */
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptions & TypedTrainOptions<Name, "node", "class"> & { readonly task: "node" },
): Promise<TrainResult<NodeClassifier<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptions & TypedTrainOptions<Name, "link", LabelType> & { readonly task: "link" },
): Promise<TrainResult<LinkPredictor<G>>>;
export function train<G extends GraphTypes, Name extends string = string>(
  g: Graph<G>,
  options: TrainOptions &
    TypedTrainOptions<Name, "forecast", LabelType> &
    (
      | Required<Pick<TrainOptions, "predict">>
      | Required<Pick<TrainOptions, "examples">>
      | { readonly task: "forecast" }
    ),
): Promise<TrainResult<Forecaster<G>>>;
export function train<
  G extends GraphTypes,
  Name extends string = string,
  Task extends TaskName = TaskName,
  Label extends LabelType = LabelType,
>(
  g: Graph<G>,
  options?: TrainOptions & TypedTrainOptions<Name, Task, Label>,
): Promise<TrainResult<TrainedModel<G, Task, Label>>>;
export async function train<G extends GraphTypes>(
  g: Graph<G>,
  given: TrainOptions = {},
): Promise<TrainResult<unknown>> {
  const options = withAskedTask(withPlainForecastOptions<TrainOptions>(readOptions(TRAIN_OPTIONS, given)));
  const { signal, distributed } = options;
  if (options.replay !== undefined && !options.resume)
    throw badArgument('"replay" is for a run that catches up, so it needs "resume".');
  if (options.report && options.checkpoint === undefined && !distributed?.rank)
    throw badArgument('"report" is written beside the model, so it needs a "checkpoint" folder.');
  // Now, and not after the other ranks have been waited for.
  if (chooseTask(g, options).spec.hasMemory) refuseRanks(options, "A model with a memory of each vertex");
  const search = distributed?.rank ? undefined : await earlierSearch(options);
  const isSearching = search !== undefined && !search.result;
  if (isSearching || options.tune !== undefined) refuseRanks(options, "Tuning");
  const run = (own: TrainOptions, tuning = search?.result): Promise<TrainResult<unknown>> =>
    withProcessGroup(own, (joined) => trainByName(g, joined, signal, tuning));
  if (isSearching) return tunedRun(g, options, search, run);
  if (!resumesRun(options)) {
    const own = await withoutUnusableWeights(g, options);
    return own.tune === undefined ? run(own) : tunedRun(g, own, undefined, run);
  }
  noteUnusedOptions(options, ["tune"], "the run that is resumed has its model already");
  return run(options);
}
