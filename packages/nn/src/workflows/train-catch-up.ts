import type { Graph, Id } from "@hopgraph/engine";
import { type CatchUpOptions, type CatchUpResult, catchUp } from "../incremental/catch-up.ts";
import { learnedIn, type Saved } from "../incremental/experience.ts";
import { checkHistory, olderGraph } from "../incremental/pupil.ts";
import { existing } from "../infer/selection.ts";
import { type HeldOut, heldOutIn, packed, splitNewEdges, splitVertices } from "../tasks/held-out.ts";
import { scoresIfAny } from "../tasks/link/link-evaluation.ts";
import { LinkPredictor } from "../tasks/link/link-predictor.ts";
import { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { nodeGain } from "../tasks/vertex/vertex-catch-up.ts";
import { FIT_KEYS, given, type Scores } from "../train/course.ts";
import { BY_VALIDATION, noteIdle } from "./idle-options.ts";
import { type Model, ofSplit } from "./train-jobs.ts";
import type { TrainOptions, TrainResult } from "./train-options.ts";

interface Task {
  readonly recipe: TrainOptions;
  readonly known: HeldOut;
  readonly options: CatchUpOptions;
  note(text: string): void;
}

type Outcome = CatchUpResult & Pick<TrainResult, "test" | "edges">;

async function ofVertices(model: NodeClassifier, { recipe, known, options }: Task): Promise<Outcome> {
  const { graph, type } = model;
  const g = graph.pin();
  const { parts, held } = await splitVertices(g, type, recipe, known.ids);
  const score = async (dealt: readonly Id[]): Promise<Scores | undefined> => {
    const ids = await existing(graph, type, dealt);
    return ids.length > 0 ? model.evaluate(ids) : undefined;
  };
  model.experience.kept = packed(held);
  const validation = parts.validation.length > 0 ? parts.validation : undefined;
  const result = await catchUp(
    model,
    g,
    options,
    nodeGain(model.runner, { ...options, train: parts.train, validation }),
  );
  const best = result.seeds > 0 ? result.best : { ...result.best, validation: await score(parts.validation) };
  return { ...result, best, test: await score(parts.test) };
}

async function ofEdges(model: LinkPredictor, { recipe, known, options, note }: Task): Promise<Outcome> {
  const { graph, edge, runner } = model;
  const { version, begun = version } = model.experience.learned;
  const g = graph.pin();
  // The edges that a stopped run held out stay so only while the graph is the same.
  const since = begun === g.version ? (known.since ?? begun) : begun;
  const split = await splitNewEdges(g, edge, recipe, since);
  const { note: sizes, edges, close } = ofSplit(split);
  try {
    note(sizes);
    model.experience.kept = packed({ since });
    const validation = split.validation.labelEdges > 0 ? split.validation : undefined;
    const result = await model.catchUp({ ...options, train: split.train, validation });
    const score = (stage: "validation" | "test"): Promise<Scores | undefined> =>
      scoresIfAny(runner, split[stage], recipe.top, options.signal);
    const best = result.seeds > 0 ? result.best : { ...result.best, validation: await score("validation") };
    return { ...result, best, edges, test: await score("test") };
  } finally {
    await close();
  }
}

/** Goes on with a run of `train` on what the graph has gained, and scores it on examples that it has never trained on. */
export async function trainOnGain(
  g: Graph,
  saved: Saved,
  recipe: TrainOptions,
  options: TrainOptions,
): Promise<Omit<TrainResult, "task" | "name">> {
  const { version: learned, begun = learned } = learnedIn(saved);
  if (g.version < begun) throw olderGraph(g.version, begun);
  checkHistory(g, learnedIn(saved));
  const note = (text: string): void => options.onNote?.(text);
  const task = { recipe, note, known: await heldOutIn(saved), options: given(options, [...FIT_KEYS, "replay"]) };
  const sampling = given(options, ["workers"]);
  const model: Model = await (recipe.task === "node"
    ? NodeClassifier.load(saved.folder, g, sampling)
    : LinkPredictor.load(saved.folder, g, sampling));
  try {
    const { since, version, seeds, ...outcome } = await (model instanceof NodeClassifier
      ? ofVertices(model, task)
      : ofEdges(model, task));
    if (seeds > 0 && !outcome.best.validation) noteIdle(options, BY_VALIDATION, "nothing is held out for validation");
    if (!outcome.test) note("No example is held out that the model has not trained on, so there is no test score.");
    return { ...outcome, model, caughtUp: { since, version, seeds } };
  } catch (error) {
    model.dispose();
    throw error;
  } finally {
    model.experience.kept = new Map();
  }
}
