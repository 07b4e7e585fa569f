import type { Graph } from "@hopgraph/engine";
import type { HopgraphError } from "@hopgraph/gsl";
import { mismatch } from "../checks.ts";
import type { Layer } from "../layer.ts";
import { expectSameRun } from "../train/checkpoint.ts";
import type { Experience, Learned, Saved } from "./experience.ts";

/** What incremental training needs of a model of any task. */
export interface Pupil {
  readonly graph: Graph;
  readonly network: Layer;
  readonly experience: Experience;
  description(): Readonly<Record<string, unknown>>;
  /** Takes the weights of a checkpoint of the same model. */
  takeWeights(saved: Saved): Promise<void>;
}

/** Restores a model from a checkpoint of the same task, query and options. */
export async function adopt(pupil: Pupil, saved: Saved): Promise<void> {
  const { task, query, options, input } = pupil.description();
  expectSameRun(saved.description, { task, query, options });
  if (JSON.stringify(input) !== JSON.stringify(saved.description.input)) {
    throw mismatch(
      `The model in ${saved.folder} was made on other data than this one. Get it with load(), in place of making a new one.`,
    );
  }
  await pupil.takeWeights(saved);
  pupil.experience.inherit(saved);
}

export function olderGraph(version: number, learned: number): HopgraphError {
  return mismatch(
    `The graph is at version ${version}, but the model has learned version ${learned}. Open the stored graph that it learned from, or apply the same updates first.`,
  );
}

/** Refuses a graph whose history differs from the one that the model learned, since its new rows cannot be identified. */
export function checkHistory(g: Graph, { version, history }: Learned): void {
  const own = version <= g.version ? g.stampAt(version) : undefined;
  if (history === undefined || own === undefined || own === history) return;
  throw mismatch(
    `Version ${version} of this graph is not the one that the model learned: it was loaded from other rows, or had other updates. Store the graph that it learned and update that, or train afresh.`,
  );
}
