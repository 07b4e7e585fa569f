import { type Query, tablesOf } from "@hopgraph/gsl";
import { LEAST_DEGREE } from "../models/encoders.ts";
import { meanDegree } from "../models/model-input.ts";
import type { FitOptions } from "../train/course.ts";

// Attributes may say little, and then only embedded ids can learn the structure of the graph; or they may say much, and
// then ids only memorise. Nothing but validation can tell which, so `train` tries both briefly.

const TRIAL_STEPS = 120;
/** In so few steps, the ids of more vertices would hardly be met. */
const MOST_VERTICES = 50_000;
/** Ids do not carry over to new vertices, so they must earn their place. */
const LEAST_GAIN = 0.02;

/** One short run. `fit` takes what stops it, and `score` gives the validation score of the weights as they are. */
export interface Trial extends Disposable {
  fit(options: FitOptions): Promise<unknown>;
  score(): Promise<number>;
}

/** Whether some type that has attributes is also small and well connected enough for ids to be learned. */
export function mayNeedIds({ plan, schema }: Query): boolean {
  const types = plan.steps.flatMap(tablesOf).flatMap(({ of, type }) => (of === "nodes" ? [type] : []));
  return types.some((type) => {
    const { attrs, count } = schema.nodes[type];
    return Object.keys(attrs).length > 0 && count <= MOST_VERTICES && meanDegree(schema, type) >= LEAST_DEGREE;
  });
}

async function scoreOf(trial: Trial, options: FitOptions): Promise<number> {
  const enough = new AbortController();
  const stop = (): void => enough.abort(options.signal?.reason);
  let steps = 0;
  // It ends with an epoch if one ends soon enough, since that leaves the best weights so far.
  const onStep = (): unknown => ++steps >= 2 * TRIAL_STEPS && stop();
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", stop);
  try {
    await trial.fit({ ...options, signal: enough.signal, onStep, onEpoch: () => steps >= TRIAL_STEPS && "stop" });
  } catch (error) {
    if (steps < 2 * TRIAL_STEPS) throw error;
  } finally {
    options.signal?.removeEventListener("abort", stop);
  }
  return trial.score();
}

/** The scores without and with every type's ids, and whether they are worth it. */
export async function tryIds(
  make: (embedIds?: "all") => Trial,
  options: FitOptions,
): Promise<{ helps: boolean; note: string }> {
  const scores: number[] = [];
  for (const ids of [undefined, "all"] as const) {
    using trial = make(ids);
    scores.push(await scoreOf(trial, options));
  }
  const helps = scores[1] >= scores[0] + LEAST_GAIN;
  const [without, withIds] = scores.map((score) => score.toFixed(3));
  return {
    helps,
    note: `A short trial validated at ${withIds} with embedded ids and ${without} without, so they are ${helps ? "" : "not "}used. Set "embedIds" to skip it.`,
  };
}
