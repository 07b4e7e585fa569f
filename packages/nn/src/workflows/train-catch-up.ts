import type { Graph } from "@hopgraph/engine";
import { CATCH_UP_OPTIONS } from "../incremental/catch-up.ts";
import { learnedIn, type Saved } from "../incremental/experience.ts";
import { checkHistory, olderGraph } from "../incremental/pupil.ts";
import { pickOptions } from "../option-schema.ts";
import type { Learner } from "../tasks/learner.ts";
import type { CatchUpExperiment, Task } from "../tasks/task.ts";
import { BY_VALIDATION, noteIdle } from "./idle-options.ts";
import type { RunOutcome, TrainOptions } from "./train-options.ts";

/** Loads the model of a finished run of `train`, once the graph is known to be the one that it learned, or a later version. */
export async function loadForCatchUp(g: Graph, task: Task, saved: Saved, { workers }: TrainOptions): Promise<Learner> {
  const { version, begun = version } = learnedIn(saved);
  if (g.version < begun) throw olderGraph(g.version, begun);
  checkHistory(g, learnedIn(saved));
  return task.load(saved.folder, g, { workers });
}

/** Trains on what the graph has gained, and scores the model on examples that it has never trained on. */
export async function runCatchUp(
  model: Learner,
  experiment: CatchUpExperiment,
  options: TrainOptions,
): Promise<RunOutcome> {
  const { signal, onNote } = options;
  for (const note of experiment.notes) onNote?.(note);
  const { since, version, seeds, ...result } = await experiment.catchUp(pickOptions(CATCH_UP_OPTIONS, options));
  const best = seeds > 0 ? result.best : { ...result.best, validation: await experiment.score("validation", signal) };
  const test = await experiment.score("test", signal);
  if (seeds > 0 && !best.validation) noteIdle(options, BY_VALIDATION, "nothing is held out for validation");
  if (!test) onNote?.("No example is held out that the model has not trained on, so there is no test score.");
  return { ...result, best, test, model, edges: experiment.edges, caughtUp: { since, version, seeds } };
}
