import type { Graph, GraphTypes } from "@hopgraph/engine";
import { checkKeys, checkOption } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { among, badArgument, mismatch } from "../checks.ts";
import { learnedIn } from "../incremental/experience.ts";
import { LINK_MODELS } from "../tasks/link/link-models.ts";
import type { LinkPredictor } from "../tasks/link/link-predictor.ts";
import { checkModelKeys } from "../tasks/model-keys.ts";
import { NETWORKS } from "../tasks/networks.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { NODE_MODELS } from "../tasks/vertex/vertex-options.ts";
import { expectSameRun, isOver } from "../train/checkpoint.ts";
import { FIT_KEYS, given, SCHEDULE_KEYS } from "../train/course.ts";
import { agree, graphFacts } from "../train/distributed/agreement.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { inTeam, onRankZero, teamOf } from "../train/distributed/team.ts";
import { earlierRun } from "../train/fit.ts";
import { mayNeedIds, type Trial, tryIds } from "./id-trial.ts";
import { BY_VALIDATION, noteIdle } from "./idle-options.ts";
import { trainOnGain } from "./train-catch-up.ts";
import { type Job, linkJob, type Model, nodeJob } from "./train-jobs.ts";
import { KEYS, RECIPE_KEYS, type TrainOptions, type TrainResult } from "./train-options.ts";
import { withReport } from "./train-report.ts";

/** Other names for GraphSAGE, without their hyphens, and the task that each is for. */
const SAGES: Readonly<Record<string, "node" | "link" | undefined>> = {
  "": undefined,
  supervised: "node",
  unsupervised: "link",
  bipartite: "link",
};

const QUERY_NOTE = "Query: ";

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
    recipe.embedIds === undefined &&
    (Object.hasOwn(NETWORKS, String(recipe.model)) || recipe.model === "tgn") &&
    !embedsAll;
  if (!validate || !isOpen || !mayNeedIds(job.query)) return recipe;
  const make = (embedIds?: "all"): Trial => {
    const model = job.make({ ...recipe, embedIds });
    return { fit: (own) => job.fit(model, own), score: () => validate(model), [Symbol.dispose]: () => model.dispose() };
  };
  const { helps, note } = await onRankZero(teamOf(options), "trial", () =>
    tryIds(make, given(options, [...SCHEDULE_KEYS, "signal"])),
  );
  options.onNote?.(note);
  return helps ? given({ ...recipe, embedIds: "all" }, RECIPE_KEYS) : recipe;
}

async function run<M extends Model>(
  job: Job<M>,
  asked: TrainOptions,
  options: TrainOptions,
  isResumed: boolean,
): Promise<Omit<TrainResult, "task" | "name">> {
  for (const note of [...job.notes, QUERY_NOTE + job.query]) options.onNote?.(note);
  noteIdle(options, ["replay"], "this run is not catching up");
  if (!job.validate) noteIdle(options, BY_VALIDATION, "nothing is held out for validation");
  if (!job.validate && !job.test) noteIdle(options, ["top"], "nothing is held out");
  const recipe = isResumed ? asked : await withIdsIfHelpful(job, asked, options);
  const model = job.make(recipe);
  model.recipe = recipe;
  try {
    const result = await job.fit(model, given(options, FIT_KEYS));
    const test = await onRankZero(teamOf(options), "test", async () => job.test?.(model));
    return { ...result, model, test, edges: job.edges };
  } catch (error) {
    model.dispose();
    throw error;
  } finally {
    model.experience.kept = new Map();
  }
}

/**
 * What `hopgraph train` does: chooses a query and a split, trains a model by name, and tests it. With `resume`, the
 * options that are not given are those of the earlier run; if that is over and the graph has gained versions, the
 * model catches up.
 *
 * @example
 * const { model, test } = await train(g, { task: "node", model: "gat", checkpoint: "runs/gat" });
 */
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options: TrainOptions & { readonly task: "node" },
): Promise<TrainResult<NodeClassifier<G>>>;
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options: TrainOptions & { readonly task: "link" },
): Promise<TrainResult<LinkPredictor<G>>>;
export function train<G extends GraphTypes>(
  g: Graph<G>,
  options?: TrainOptions,
): Promise<TrainResult<NodeClassifier<G> | LinkPredictor<G>>>;
export async function train<G extends GraphTypes>(
  g: Graph<G>,
  options: TrainOptions = {},
): Promise<TrainResult<unknown>> {
  checkKeys(options, [...RECIPE_KEYS, ...FIT_KEYS, "workers", "onNote", "replay", "report"]);
  checkOption("report", options.report, "true or false", typeof options.report === "boolean");
  if (options.replay !== undefined && !options.resume)
    throw badArgument('"replay" is for a run that catches up, so it needs "resume".');
  // Now, and not after the other ranks have been waited for.
  if (taskAndModel(g, options).model === "tgn") refuseRanks(options, "A model with a memory of each vertex");
  return inTeam(options, (own) => trainByName(g, own, options.signal));
}

/** `interrupt` is the caller's signal. A team's is also aborted when the other ranks leave, before the report is done. */
async function trainByName(g: Graph, own: TrainOptions, interrupt?: AbortSignal): Promise<TrainResult> {
  if (own.report && own.checkpoint === undefined && !teamOf(own)?.rank)
    throw badArgument('"report" is written beside the model, so it needs a "checkpoint" folder.');
  const notes: string[] = [];
  const onNote = (note: string): void => {
    if (!note.startsWith(QUERY_NOTE)) notes.push(note);
    own.onNote?.(note);
  };
  const options = { ...own, onNote };
  const reporting = { ...own, signal: interrupt };
  const saved = await earlierRun(options);
  const earlier = saved?.description.recipe as TrainOptions | undefined;
  if (saved && !earlier)
    throw mismatch("That run was made by a program with a query of its own. Resume it with that program.");
  const asked = { seed: 0, ...earlier, ...given(options, RECIPE_KEYS) };
  const { task, model } = taskAndModel(g, asked);
  const recipe = given({ ...asked, task, model }, RECIPE_KEYS);
  if (earlier) expectSameRun({ ...earlier }, recipe);
  const stray = Object.keys(recipe).find((key) => key !== "task" && !KEYS[task].includes(key as never));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to the task ${show(task)}.`);
  checkModelKeys(task, model, recipe);
  await agree(teamOf(options), () => ({ graph: graphFacts(g), ...recipe, ...given(options, SCHEDULE_KEYS) }));
  if (saved && (saved.description.catchUp || (isOver(saved.description) && learnedIn(saved).version !== g.version))) {
    refuseRanks(options, "Catching up");
    return withReport({ task, name: model, ...(await trainOnGain(g, saved, recipe, options)) }, reporting, notes);
  }
  const job: Job<Model> = (await (task === "node" ? nodeJob : linkJob)(g, recipe, options.workers)) as Job<Model>;
  try {
    // At another version the run is refused for that, which says more.
    if (saved && learnedIn(saved).version === g.version) await job.checkResumed?.(saved);
    const trained = { task, name: model, ...(await run(job, recipe, options, earlier !== undefined)) };
    return await withReport(trained, reporting, notes, job.testSet);
  } finally {
    await job.close?.();
  }
}
