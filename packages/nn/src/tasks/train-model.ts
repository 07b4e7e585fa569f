import type { EdgePart, Graph, GraphTypes, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { among, badArgument, mismatch } from "../ops/checks.ts";

import {
  type FitResult,
  given,
  SCHEDULE_KEYS,
  type Scores,
  TRAINING_KEYS,
  type TrainingOptions,
} from "../train/course.ts";
import { earlierRun } from "../train/fit.ts";
import { mayNeedIds, type Trial, tryIds } from "./id-trial.ts";
import { LINK_MODELS } from "./link-models.ts";
import { LinkPredictor, PREDICTOR_KEYS, type PredictorOptions } from "./link-predictor.ts";
import { LINK_TASK_KEYS, type LinkTaskOptions, linkTask } from "./link-task.ts";
import { checkModelKeys } from "./model-keys.ts";
import { NETWORK_KEYS, NETWORKS } from "./networks.ts";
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
export interface Trained<M = NodeClassifier | LinkPredictor> extends FitResult {
  readonly task: "node" | "link";
  readonly name: string;
  readonly model: M;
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

async function earlierRecipe(options: TrainOptions): Promise<TrainOptions | undefined> {
  const earlier = await earlierRun(options);
  if (!earlier || earlier.description.recipe) return earlier?.description.recipe as TrainOptions | undefined;
  throw mismatch("That run was made by a program with a query of its own. Resume it with that program.");
}

type Model = NodeClassifier | LinkPredictor;

/** A task's data, ready for any model. */
interface Job<M extends Model> extends Pick<Trained, "edges"> {
  close?(): Promise<void>;
  readonly notes: readonly string[];
  readonly query: Query;
  make(recipe: TrainOptions): M;
  fit(model: M, options: TrainingOptions): Promise<FitResult>;
  /** Each is absent if nothing is held out for it. */
  validate?: (model: M) => Promise<number>;
  test?: (model: M) => Promise<Scores>;
}

async function nodeJob(g: Graph, recipe: TrainOptions, workers?: number): Promise<Job<NodeClassifier>> {
  const { query, train, validation, test, notes } = await nodeTask(g, given(recipe, NODE_TASK_KEYS));
  return {
    query,
    notes,
    make: (own) => new NodeClassifier(g, query, { ...given(own, NETWORK_KEYS), workers } as ClassifierOptions),
    fit: (model, options) => model.fit({ ...options, train, validation, classWeights: recipe.classWeights }),
    validate:
      validation === undefined
        ? undefined
        : (model) => model.evaluate(validation).then(({ auc, microF1 }) => auc ?? microF1),
    test: test === undefined ? undefined : (model) => model.evaluate(test),
  };
}

async function linkJob(g: Graph, recipe: TrainOptions, workers?: number): Promise<Job<LinkPredictor>> {
  const { query, notes, ...split } = await linkTask(g, given(recipe, LINK_TASK_KEYS));
  const parts = Object.values(split);
  const counts = parts.map(({ name, labelEdges, messageEdges }) => `${name} ${labelEdges} and ${messageEdges}`);
  const [validation, test] = [split.validation, split.test].map((part) => (part.labelEdges > 0 ? part : undefined));
  const { k } = recipe;
  return {
    query,
    notes: [...notes, `Label edges and message edges: ${counts.join(", ")}.`],
    edges: Object.fromEntries(parts.map(({ name, labelEdges, messageEdges }) => [name, { labelEdges, messageEdges }])),
    make: (own) => new LinkPredictor(g, query, { ...given(own, PREDICTOR_KEYS), workers } as PredictorOptions),
    fit: (model, options) => model.fit({ ...options, train: split.train, validation, k }),
    validate: validation && ((model) => model.evaluate(validation).then(({ auc }) => auc)),
    test:
      test &&
      (async (model) => ({ ...(await model.evaluate(test)), ...(k !== undefined && (await model.rank(test, { k }))) })),
    async close() {
      for (const { graph } of parts) await graph.close();
    },
  };
}

/** The recipe, with ids for every type if a trial shows that they help. */
async function withIdsIfHelpful<M extends Model>(
  job: Job<M>,
  recipe: TrainOptions,
  options: TrainOptions,
): Promise<TrainOptions> {
  const { validate } = job;
  const [source] = job.query.plan.steps;
  const embedsAll = source.kind === "E" && source.route.from !== source.route.to;
  const isOpen =
    recipe.ids === undefined && (Object.hasOwn(NETWORKS, String(recipe.model)) || recipe.model === "tgn") && !embedsAll;
  if (!validate || !isOpen || !mayNeedIds(job.query)) return recipe;
  const make = (ids?: "all"): Trial => {
    const model = job.make({ ...recipe, ids });
    return { fit: (own) => job.fit(model, own), score: () => validate(model), [Symbol.dispose]: () => model.dispose() };
  };
  const { helps, note } = await tryIds(make, given(options, [...SCHEDULE_KEYS, "signal"]));
  options.onNote?.(note);
  return helps ? given({ ...recipe, ids: "all" }, RECIPE_KEYS) : recipe;
}

async function run<M extends Model>(
  job: Job<M>,
  asked: TrainOptions,
  options: TrainOptions,
  isResumed: boolean,
): Promise<Omit<Trained, "task" | "name">> {
  for (const note of [...job.notes, `Query: ${job.query}`]) options.onNote?.(note);
  const recipe = isResumed ? asked : await withIdsIfHelpful(job, asked, options);
  const model = job.make(recipe);
  model.recipe = recipe;
  try {
    const result = await job.fit(model, given(options, TRAINING_KEYS));
    return { ...result, model, test: await job.test?.(model), edges: job.edges };
  } catch (error) {
    model.dispose();
    throw error;
  }
}

/**
 * What `hopgraph train` does: chooses a query and a split, trains a model by name, and tests it. With `resume`, the
 * options that are not given are those of the earlier run.
 *
 * @example
 * const { model, test } = await train(g, { task: "node", model: "gat", checkpoint: "runs/gat" });
 */
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options: TrainOptions & { readonly task: "node" },
): Promise<Trained<NodeClassifier<G>>>;
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options: TrainOptions & { readonly task: "link" },
): Promise<Trained<LinkPredictor<G>>>;
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options?: TrainOptions,
): Promise<Trained<NodeClassifier<G> | LinkPredictor<G>>>;
export async function train(g: Graph, options: TrainOptions = {}): Promise<Trained> {
  checkKeys(options, [...RECIPE_KEYS, ...TRAINING_KEYS, "workers", "onNote"]);
  const earlier = await earlierRecipe(options);
  const asked = { seed: 0, ...earlier, ...given(options, RECIPE_KEYS) };
  const { task, model } = taskAndModel(g, asked);
  const recipe = given({ ...asked, task, model }, RECIPE_KEYS);
  const stray = Object.keys(recipe).find((key) => key !== "task" && !KEYS[task].includes(key as never));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to the task ${show(task)}.`);
  checkModelKeys(task, model, recipe);
  const job: Job<Model> = (await (task === "node" ? nodeJob : linkJob)(g, recipe, options.workers)) as Job<Model>;
  try {
    return { task, name: model, ...(await run(job, recipe, options, earlier !== undefined)) };
  } finally {
    await job.close?.();
  }
}
