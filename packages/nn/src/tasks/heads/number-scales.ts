import type { RegressionLossName } from "../../losses/regression-losses.ts";
import { deviationsFrom, meanOf, medianOf, quantileOf, rootMeanSquare } from "../../metrics/regression.ts";

/** An example's targets, which are NaN where they are missing. */
export type NumberTarget = readonly number[];

/** A target is `mean + scale · output`. One that never varied in training has a scale of 0. */
export interface NumberScale {
  readonly name: string;
  readonly mean: number;
  readonly scale: number;
}

/** The values that some examples have of one target. */
export const knownValues = (targets: readonly NumberTarget[], column: number): number[] =>
  targets.map((target) => target[column]).filter((value) => !Number.isNaN(value));

/** The best single answer under a loss; for Huber's, the median is near it. */
export const centreOf = (values: readonly number[], loss: RegressionLossName): number =>
  loss === "squared" ? meanOf(values) : medianOf(values);

/** Nine in ten normal values are within this many standard deviations of their mean. */
const NINE_IN_TEN = 1.645;

/**
 * For the squared loss, the mean and the standard deviation. The others take the median and a quantile, or one outlier
 * would shrink all other targets to less than a network's noise.
 */
export function scaleOf(name: string, values: readonly number[], loss: RegressionLossName): NumberScale {
  const mean = centreOf(values, loss);
  const deviations = deviationsFrom(mean, values);
  if (loss === "squared") return { name, mean, scale: rootMeanSquare(deviations) };
  // Without the zeros, since most values of a count or a spend may be equal.
  const distances = deviations.map(Math.abs).filter((distance) => distance > 0);
  return { name, mean, scale: distances.length > 0 ? quantileOf(distances, 0.9) / NINE_IN_TEN : 0 };
}

/** Further than this, a loss would overflow a 32-bit float. */
const FARTHEST = 1e15;

/** The output that would predict a value. */
export function toOutput(value: number, { mean, scale }: NumberScale): number {
  if (scale === 0) return Number.isNaN(value) ? value : 0;
  return Math.max(-FARTHEST, Math.min(FARTHEST, (value - mean) / scale));
}

export const fromOutput = (output: number, { mean, scale }: NumberScale): number => mean + scale * output;
