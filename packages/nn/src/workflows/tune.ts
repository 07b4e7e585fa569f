import type { Graph } from "@hopgraph/engine";
import { type GraphTypes, isRecord } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { readOptions } from "../option-schema.ts";
import type { TaskName } from "../tasks/registry.ts";
import { train } from "./train.ts";
import { TRAIN_OPTIONS, type TrainOptions, type TrainResult } from "./train-options.ts";
import type { LabelType, TrainedModel, TypedTrainOptions } from "./trained-model.ts";

/**
 * The options of `train`, with the time for the search. Those that are given are held fixed.
 *
 * @example
 * await tune(g, { seconds: 300, model: "gcn", checkpoint: "runs/tuned", resume: true });
 */
export interface TuneOptions extends Omit<TrainOptions, "tune"> {
  /** For the search and the final model together. */
  readonly seconds: number;
}

/**
 * What `hopgraph train --tune` does: searches for the model, depth, width and regularisation that validate best, and tests
 * the winner as `train` does. No trial sees the test set.
 *
 * @example
 * const { model, test, tuning } = await tune(g, { task: "node", seconds: 60 });
 * console.log(test, tuning?.flags);
 */
export async function tune<
  G extends GraphTypes,
  Name extends string = string,
  Task extends TaskName = TaskName,
  Label extends LabelType = LabelType,
>(
  g: Graph<G>,
  options: TuneOptions & TypedTrainOptions<Name, Task, Label>,
): Promise<TrainResult<TrainedModel<G, Task, Label>>> {
  if (!isRecord(options) || options.seconds === undefined)
    throw badArgument('tune() needs "seconds", the time to search for.');
  const { seconds, ...rest }: TuneOptions = options;
  readOptions({ seconds: TRAIN_OPTIONS.tune }, { seconds });
  return (await train(g, { ...rest, tune: seconds })) as TrainResult<never>;
}
