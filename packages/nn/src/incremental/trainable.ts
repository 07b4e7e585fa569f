import type { Graph } from "@hopgraph/engine";
import type { HopgraphError } from "@hopgraph/gsl";
import { modelMismatch } from "../checks.ts";
import type { Layer } from "../layer.ts";
import { comparableInput } from "../models/model-input.ts";
import { expectSameRun } from "../train/checkpoint.ts";
import type { SavedRun, TrainingRecord, TrainingState } from "./training-state.ts";

/** What incremental training needs of a model of any task. */
export interface Trainable {
  readonly graph: Graph;
  readonly network: Layer;
  readonly trainingState: TrainingState;
  description(): Readonly<Record<string, unknown>>;
  /** Takes the weights of a checkpoint of the same model. */
  restoreWeights(saved: SavedRun): Promise<void>;
}

/** Restores a model from a checkpoint of the same task, query and options. */
export async function restoreCheckpoint(trainable: Trainable, saved: SavedRun): Promise<void> {
  const { task, query, options, input } = trainable.description();
  expectSameRun(saved.description, { task, query, options });
  if (comparableInput(input) !== comparableInput(saved.description.input)) {
    throw modelMismatch(
      `The model in ${saved.folder} was made on other data than this one. Get it with load(), in place of making a new one.`,
    );
  }
  await trainable.restoreWeights(saved);
  trainable.trainingState.loadFrom(saved);
}

export function olderGraphError(version: number, learned: number): HopgraphError {
  return modelMismatch(
    `The graph is at version ${version}, but the model has learned version ${learned}. Open the stored graph that it learned from, or apply the same updates first.`,
  );
}

/** Refuses a graph whose history differs from the one that the model learned, since its new rows cannot be identified. */
export function checkHistory(g: Graph, { version, history }: TrainingRecord): void {
  const own = version <= g.version ? g.stampAt(version) : undefined;
  if (history === undefined || own === undefined || own === history) return;
  throw modelMismatch(
    `Version ${version} of this graph is not the one that the model learned: it was loaded from other rows, or had other updates. Store the graph that it learned and update that, or train afresh.`,
  );
}
