import { type Query, tablesOf } from "@hopgraph/gsl";
import { LEAST_DEGREE } from "../models/encoders.ts";
import { meanDegree } from "../models/model-input.ts";
import { pickOptions } from "../option-schema.ts";
import type { TrainingExperiment } from "../tasks/task-spec.ts";
import { onRankZero, processGroupOf } from "../train/distributed/process-group.ts";
import { SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import { fitBriefly } from "../tuning/fit-briefly.ts";
import { type CheckedRecipe, makeModel } from "./recipe.ts";
import type { TrainOptions } from "./train-options.ts";

// If attributes are weak, only id embeddings can learn the structure of the graph. If they are strong, id embeddings
// only memorise labels. Only validation can tell which holds, so `train` tries both briefly.

const TRIAL_STEPS = 120;
/** With more vertices, the trial would be too short to see most ids. */
const MOST_VERTICES = 50_000;
/** Id embeddings do not generalise to new vertices, so they are used only if they gain at least this much. */
const LEAST_GAIN = 0.02;

/** Whether the options leave it open, and some type with attributes is small and well connected enough for ids to be learned. */
export function mayNeedIds({ spec, recipe }: CheckedRecipe, { plan, schema }: Query): boolean {
  if (recipe.embedIds !== undefined || spec.reads !== "neighbourhoods" || !("embedIds" in spec.options)) return false;
  // A member's id says nothing of another graph, and a model of edges learns from its ends' labels without ids.
  if (recipe.task !== "node" && recipe.task !== "link") return false;
  const [source] = plan.steps;
  // A model of links between two types embeds all ids already.
  if (source.kind === "E" && source.route.from !== source.route.to) return false;
  const types = plan.steps.flatMap(tablesOf).flatMap(({ of, type }) => (of === "nodes" ? [type] : []));
  return types.some((type) => {
    const { attrs, count } = schema.nodes[type];
    return Object.keys(attrs).length > 0 && count <= MOST_VERTICES && meanDegree(schema, type) >= LEAST_DEGREE;
  });
}

/** A recipe with its data. */
export interface PreparedRecipe extends CheckedRecipe {
  readonly experiment: TrainingExperiment;
}

async function briefScore({ experiment, ...checked }: PreparedRecipe, options: TrainOptions): Promise<number> {
  using model = makeModel(experiment, checked, options);
  let steps = 0;
  // It ends with an epoch if one ends soon enough, since that leaves the best weights so far.
  const onEpoch = (): unknown => steps >= TRIAL_STEPS && "stop";
  const own = { ...pickOptions(SCHEDULE_OPTIONS, options), signal: options.signal, onEpoch };
  await fitBriefly(experiment, model, own, () => ++steps >= 2 * TRIAL_STEPS);
  return (await experiment.validate?.(model))?.mainScore as number;
}

/**
 * The `plain` recipe with the ids of every type embedded, where the options leave that open and a trial shows that it beats
 * both that recipe and any `designed` one.
 */
export async function withIdsIfBetter(
  plain: PreparedRecipe,
  designed: PreparedRecipe | undefined,
  options: TrainOptions,
): Promise<PreparedRecipe | undefined> {
  const { validate, query } = plain.experiment;
  if (!validate || !mayNeedIds(plain, query)) return undefined;
  const embedded = { ...plain, recipe: { ...plain.recipe, embedIds: "all" } };
  const [withIds, without] = await onRankZero(processGroupOf(options), "trial", async () => {
    const own = await briefScore(embedded, options);
    const usual = await briefScore(plain, options);
    // A design may cost much more, so it is tried only if it can change the answer.
    return [own, designed && own >= usual + LEAST_GAIN ? Math.max(usual, await briefScore(designed, options)) : usual];
  });
  const helps = withIds >= without + LEAST_GAIN;
  options.onNote?.(
    `A short trial validated at ${withIds.toFixed(3)} with embedded ids and ${without.toFixed(3)} without, so they are ${helps ? "" : "not "}used. Set "embedIds" to skip it.`,
  );
  return helps ? embedded : undefined;
}
