import { stat } from "node:fs/promises";
import { show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import { Layer } from "../layer.ts";
import { openModel, saveModel, withLoadErrors } from "./model-folder.ts";
import { readTensors } from "./safetensors.ts";

function checkArguments(name: string, model: Layer, path: string): void {
  if (!(model instanceof Layer) || typeof path !== "string")
    throw badArgument(
      `${name} takes a layer and a path. For a task's model, give its "network", or use its own save() and load().`,
    );
}

/**
 * Saves all that a layer has learned in a folder, for `loadWeights`. A model that is already there is replaced in one step.
 *
 * @example
 * await saveWeights(network, "runs/mine");
 */
export async function saveWeights(model: Layer, folder: string): Promise<void> {
  checkArguments("saveWeights", model, folder);
  await saveModel(folder, {}, { weights: model.state() });
}

/**
 * Gives a layer the weights, tables and vocabularies of one that was made in the same way. They come from a folder of
 * `saveWeights`, from a checkpoint of `fit`, whose best epoch it takes, or from a safetensors file with the names of `state()`.
 *
 * @example
 * using trained = await loadWeights(new GraphSage(query, 7), "runs/mine");
 */
export async function loadWeights<L extends Layer>(model: L, path: string): Promise<L> {
  checkArguments("loadWeights", model, path);
  const isFile = (await withLoadErrors(path, (own) => stat(own))).isFile();
  const state = isFile
    ? (await withLoadErrors(path, readTensors)).state
    : await (await openModel(path)).read("weights");
  const own = new Set(model.state().keys());
  const stray = [...state.keys()].find((name) => !own.has(name));
  if (stray !== undefined)
    throw modelMismatch(`${path} holds ${show(stray)}, which this layer lacks, so it is of another kind of model.`);
  model.restore(state);
  return model;
}
