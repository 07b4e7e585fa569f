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

/** Whether to embed the ids of every type, where the options leave that open and a trial can tell. */
export async function idsHelp(
  experiment: TrainingExperiment,
  checked: CheckedRecipe,
  options: TrainOptions,
): Promise<boolean> {
  const { validate, query } = experiment;
  if (!validate || !mayNeedIds(checked, query)) return false;
  const scores = await onRankZero(processGroupOf(options), "trial", async () => {
    const found: number[] = [];
    for (const embedIds of [undefined, "all"]) {
      using model = makeModel(experiment, { ...checked, recipe: { ...checked.recipe, embedIds } }, options);
      let steps = 0;
      // It ends with an epoch if one ends soon enough, since that leaves the best weights so far.
      const onEpoch = (): unknown => steps >= TRIAL_STEPS && "stop";
      const own = { ...pickOptions(SCHEDULE_OPTIONS, options), signal: options.signal, onEpoch };
      await fitBriefly(experiment, model, own, () => ++steps >= 2 * TRIAL_STEPS);
      found.push((await validate(model)).mainScore);
    }
    return found;
  });
  const helps = scores[1] >= scores[0] + LEAST_GAIN;
  const [withoutIds, withIds] = scores.map((score) => score.toFixed(3));
  options.onNote?.(
    `A short trial validated at ${withIds} with embedded ids and ${withoutIds} without, so they are ${helps ? "" : "not "}used. Set "embedIds" to skip it.`,
  );
  return helps;
}
