import type { EdgePart, Graph, GraphTypes } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { among, badArgument, mismatch } from "../ops/checks.ts";

import { type FitResult, given, type Scores, TRAINING_KEYS, type TrainingOptions } from "../train/course.ts";
import { earlierRun } from "../train/fit.ts";
import { LINK_MODELS } from "./link-models.ts";
import { LinkPredictor, PREDICTOR_KEYS, type PredictorOptions } from "./link-predictor.ts";
import { LINK_TASK_KEYS, type LinkTaskOptions, linkTask } from "./link-task.ts";
import { NETWORK_KEYS } from "./networks.ts";
import { type ClassifierOptions, NODE_MODELS, NodeClassifier } from "./node-classifier.ts";
import type { ClassWeights } from "./node-labels.ts";
import { NODE_TASK_KEYS, type NodeTaskOptions, nodeTask } from "./node-task.ts";

export interface TrainOptions
  extends NodeTaskOptions,
    LinkTaskOptions,
    Omit<PredictorOptions, "model">,
    TrainingOptions {
  /** Default: `link` if the model is only for links or no vertex has a label, and otherwise `node`. */
  readonly task?: "node" | "link";
  readonly classWeights?: ClassWeights;
  /** For links: also ranks held-out edges, with lists of this length. */
  readonly k?: number;
  /** Told what was chosen, before training starts. */
  readonly onNote?: (note: string) => void;
}

/**
 * A trained model, which is the caller's to dispose of, and how it did.
 *
 * @example
 * const { model, test } = await train(g, { task: "link", model: "seal" });
 */
export interface Trained<G extends GraphTypes = GraphTypes> extends FitResult {
  readonly task: "node" | "link";
  readonly name: string;
  readonly model: NodeClassifier<G> | LinkPredictor<G>;
  /** Absent if nothing was held out. */
  readonly test?: Scores;
  /** For links: each part's counts. */
  readonly edges?: Readonly<Record<string, Pick<EdgePart, "labelEdges" | "messageEdges">>>;
}

const KEYS = {
  node: [...new Set([...NODE_TASK_KEYS, ...NETWORK_KEYS, "classWeights"] as const)],
  link: [...new Set([...LINK_TASK_KEYS, ...PREDICTOR_KEYS, "k"] as const)],
};
const RECIPE_KEYS = [...new Set(["task", ...KEYS.node, ...KEYS.link] as const)];

/** Other names for GraphSAGE, without their hyphens, and the task that each is for. */
const SAGES: Readonly<Record<string, "node" | "link" | undefined>> = {
  "": undefined,
  supervised: "node",
  unsupervised: "link",
  bipartite: "link",
};

function taskAndModel(
  { schema }: Graph,
  { task, model = "sage" }: TrainOptions,
): { task: "node" | "link"; model: string } {
  const plain = String(model).toLowerCase().replace(/[-_ ]/g, "");
  const [, kind] = /^(|supervised|unsupervised|bipartite)(?:graph)?sage$/.exec(plain) ?? [];
  const name = among("model", kind === undefined ? plain : "sage", [
    ...new Set<string>([...NODE_MODELS, ...LINK_MODELS]),
  ]);
  const only = kind === undefined ? (NODE_MODELS.includes(name as never) ? undefined : "link") : SAGES[kind];
  if (task !== undefined && among("task", task, ["node", "link"]) !== (only ?? task))
    throw badArgument(
      `The model ${model} is for the task ${show(only)}. For ${show(task)}, choose from ${(task === "node" ? NODE_MODELS : LINK_MODELS).join(", ")}.`,
    );
  return {
    task: task ?? only ?? (Object.values(schema.nodes).some(({ label }) => label?.count) ? "node" : "link"),
    model: name,
  };
}

async function earlierRecipe(options: TrainOptions): Promise<TrainOptions> {
  const earlier = await earlierRun(options);
  if (!earlier || earlier.description.recipe) return earlier?.description.recipe ?? {};
  throw mismatch("That run was made by a program with a query of its own. Resume it with that program.");
}

/** Runs `finish`, and disposes of the model if that fails. */
async function owning<T>(model: Disposable, finish: () => Promise<T>): Promise<T> {
  return finish().catch((error) => {
    model[Symbol.dispose]();
    throw error;
  });
}

async function trainNodes(
  g: Graph,
  recipe: TrainOptions,
  options: TrainOptions,
): Promise<Omit<Trained, "task" | "name">> {
  const { query, train, validation, test, notes } = await nodeTask(g, given(recipe, NODE_TASK_KEYS));
  const model = new NodeClassifier(g, query, {
    ...given(recipe, NETWORK_KEYS),
    workers: options.workers,
  } as ClassifierOptions);
  model.recipe = recipe;
  for (const note of [...notes, `Query: ${query}`]) options.onNote?.(note);
  return owning(model, async () => {
    const result = await model.fit({
      ...given(options, TRAINING_KEYS),
      train,
      validation,
      classWeights: recipe.classWeights,
    });
    return { ...result, model, test: test === undefined ? undefined : await model.evaluate(test) };
  });
}

async function trainLinks(
  g: Graph,
  recipe: TrainOptions,
  options: TrainOptions,
): Promise<Omit<Trained, "task" | "name">> {
  const { query, notes, ...split } = await linkTask(g, given(recipe, LINK_TASK_KEYS));
  const model = new LinkPredictor(g, query, {
    ...given(recipe, PREDICTOR_KEYS),
    workers: options.workers,
  } as PredictorOptions);
  model.recipe = recipe;
  const parts = Object.values(split);
  const counts = parts.map(({ name, labelEdges, messageEdges }) => `${name} ${labelEdges} and ${messageEdges}`);
  for (const note of [...notes, `Label edges and message edges: ${counts.join(", ")}.`, `Query: ${query}`])
    options.onNote?.(note);
  const [validation, test] = [split.validation, split.test].map((part) => (part.labelEdges > 0 ? part : undefined));
  const { k } = recipe;
  return owning(model, async () => ({
    ...(await model.fit({ ...given(options, TRAINING_KEYS), train: split.train, validation, k })),
    model,
    test: test && { ...(await model.evaluate(test)), ...(k !== undefined && (await model.rank(test, { k }))) },
    edges: Object.fromEntries(parts.map(({ name, labelEdges, messageEdges }) => [name, { labelEdges, messageEdges }])),
  })).finally(() => Promise.all(parts.map(({ graph }) => graph.close())));
}

/**
 * What `hopgraph train` does: chooses a query and a split, trains a model by name, and tests it. With `resume`, the
 * options that are not given are those of the earlier run.
 *
 * @example
 * const { model, test } = await train(g, { task: "node", model: "gat", checkpoint: "runs/gat" });
 */
export async function train<G extends GraphTypes>(graph: Graph<G>, options: TrainOptions = {}): Promise<Trained<G>> {
  checkKeys(options, [...RECIPE_KEYS, ...TRAINING_KEYS, "workers", "onNote"]);
  const g = graph as unknown as Graph;
  const asked = { seed: 0, ...(await earlierRecipe(options)), ...given(options, RECIPE_KEYS) };
  const { task, model } = taskAndModel(g, asked);
  const recipe = given({ ...asked, task, model }, RECIPE_KEYS);
  const stray = Object.keys(recipe).find((key) => key !== "task" && !KEYS[task].includes(key as never));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to the task ${show(task)}.`);
  const trained = await (task === "node" ? trainNodes : trainLinks)(g, recipe, options);
  return { task, name: model, ...trained } as unknown as Trained<G>;
}
