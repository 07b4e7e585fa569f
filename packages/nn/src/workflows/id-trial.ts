import { type Query, tablesOf } from "@hopgraph/gsl";
import { LEAST_DEGREE } from "../models/encoders.ts";
import { meanDegree } from "../models/model-input.ts";
import type { ModelTraits } from "../models/model-spec.ts";
import { pickOptions } from "../option-schema.ts";
import type { TaskModel } from "../tasks/task-model.ts";
import type { TrainingExperiment, TrainingRecipe } from "../tasks/task-spec.ts";
import { onRankZero, processGroupOf } from "../train/distributed/process-group.ts";
import { type FitOptions, SCHEDULE_OPTIONS } from "../train/training-spec.ts";
import type { TrainOptions } from "./train-options.ts";

// If attributes are weak, only id embeddings can learn the structure of the graph. If they are strong, id embeddings
// only memorise labels. Only validation can tell which holds, so `train` tries both briefly.

const TRIAL_STEPS = 120;
/** With more vertices, the trial would be too short to see most ids. */
const MOST_VERTICES = 50_000;
/** Id embeddings do not generalise to new vertices, so they are used only if they gain at least this much. */
const LEAST_GAIN = 0.02;

/** Whether some type that has attributes is also small and well connected enough for ids to be learned. */
function mayNeedIds({ plan, schema }: Query): boolean {
  const [source] = plan.steps;
  // A model of links between two types embeds all ids already.
  if (source.kind === "E" && source.route.from !== source.route.to) return false;
  const types = plan.steps.flatMap(tablesOf).flatMap(({ of, type }) => (of === "nodes" ? [type] : []));
  return types.some((type) => {
    const { attrs, count } = schema.nodes[type];
    return Object.keys(attrs).length > 0 && count <= MOST_VERTICES && meanDegree(schema, type) >= LEAST_DEGREE;
  });
}

async function fitBriefly(experiment: TrainingExperiment, model: TaskModel, options: FitOptions): Promise<void> {
  const enough = new AbortController();
  const stop = (): void => enough.abort(options.signal?.reason);
  let steps = 0;
  // It ends with an epoch if one ends soon enough, since that leaves the best weights so far.
  const onStep = (): unknown => ++steps >= 2 * TRIAL_STEPS && stop();
  const onEpoch = (): unknown => steps >= TRIAL_STEPS && "stop";
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", stop);
  try {
    await experiment.fit(model, { ...options, signal: enough.signal, onStep, onEpoch });
  } catch (error) {
    if (steps < 2 * TRIAL_STEPS) throw error;
  } finally {
    options.signal?.removeEventListener("abort", stop);
  }
}

/** Whether to embed the ids of every type, where the options leave that open and a trial can tell. */
export async function idsHelp(
  experiment: TrainingExperiment,
  spec: ModelTraits,
  modelOptions: TrainingRecipe,
  options: TrainOptions,
): Promise<boolean> {
  const { validate, query } = experiment;
  if (!validate || modelOptions.embedIds !== undefined || spec.reads !== "neighbourhoods" || !mayNeedIds(query))
    return false;
  const scores = await onRankZero(processGroupOf(options), "trial", async () => {
    const found: number[] = [];
    for (const embedIds of [undefined, "all"]) {
      using model = experiment.make({ ...modelOptions, embedIds });
      await fitBriefly(experiment, model, { ...pickOptions(SCHEDULE_OPTIONS, options), signal: options.signal });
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
