import type { Scalar, Tensor } from "@tensorflow/tfjs-core";
import { badArgument, notNegative } from "../checks.ts";
import { expectTensor } from "../ops/expect-tensor.ts";
import { softplus, withGradients } from "./with-gradients.ts";

// Losses on the scores of true pairs and of false ones. Higher means likelier, so a distance is given negated.

/** What every loss on positives and negatives takes. */
export interface NegativeWeightOptions {
  /** How much each negative counts in their mean: 0 for a masked one. */
  readonly negativeWeights?: ArrayLike<number>;
}

/** What `sigmoidCrossEntropy` takes. */
export interface SigmoidLossOptions extends NegativeWeightOptions {
  readonly positiveWeights?: ArrayLike<number>;
  /** How much the negatives together count against the positives. Default 1. */
  readonly negativeScale?: number;
}

/** The sum of the weights of some scores. */
function totalWeight(what: string, scores: Tensor, weights?: ArrayLike<number>): number {
  expectTensor(`The ${what} scores`, scores, "float32");
  if (!weights) return scores.size || 1;
  if (weights.length !== scores.size)
    throw badArgument(`There are ${scores.size} ${what} scores, but ${weights.length} weights for them.`);
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i];
  return total || 1;
}

/** `scale` times the mean of `-log σ(±score)`, and its gradient. */
function logLoss(what: string, scores: Tensor, weights?: ArrayLike<number>, scale = 1): [number, Float32Array] {
  const sign = what === "positive" ? -1 : 1;
  const share = scale / totalWeight(what, scores, weights);
  const values = scores.dataSync();
  const gradient = new Float32Array(values.length);
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? share * weights[i] : share;
    if (weight !== 0) total += weight * softplus(sign * values[i], sign * weight, gradient, i);
  }
  return [total, gradient];
}

/**
 * `mean(-log σ(positive)) + mean(-log σ(-negative))`, so the two count alike however many negatives there are.
 *
 * @example
 * const loss = sigmoidCrossEntropy(positive, negative, { negativeWeights: batch.get("negatives").mask });
 */
export function sigmoidCrossEntropy(positive: Tensor, negative: Tensor, options: SigmoidLossOptions = {}): Scalar {
  const { positiveWeights, negativeWeights, negativeScale = 1 } = options;
  const [positiveLoss, positiveGrad] = logLoss("positive", positive, positiveWeights);
  notNegative("negativeScale", negativeScale);
  const [negativeLoss, negativeGrad] = logLoss("negative", negative, negativeWeights, negativeScale);
  return withGradients(positiveLoss + negativeLoss, [positive, negative], [positiveGrad, negativeGrad]);
}

function hinge(x: number, factor: number, gradient: Float32Array, at: number): number {
  gradient[at] = x > 0 ? factor : 0;
  return Math.max(x, 0);
}

/** What the triplet losses take. */
export type TripletLossOptions = NegativeWeightOptions & { /** Default 1. */ readonly margin?: number };

/** The mean of `penalty(margin + negative - positive)`, each negative against the positive of its own row. */
function triplets(penalty: typeof softplus, positive: Tensor, negative: Tensor, options: TripletLossOptions): Scalar {
  const { negativeWeights: weights, margin = 1 } = options;
  notNegative("margin", margin);
  expectTensor("The positive scores", positive, "float32");
  const share = 1 / totalWeight("negative", negative, weights);
  const perRow = negative.size / (positive.size || 1);
  if (!Number.isInteger(perRow) || (positive.size === 0 && negative.size > 0))
    throw badArgument(`Each of ${positive.size} positives needs as many negatives, and there are ${negative.size}.`);
  const positives = positive.dataSync();
  const negatives = negative.dataSync();
  const positiveGrad = new Float32Array(positives.length);
  const negativeGrad = new Float32Array(negatives.length);
  let total = 0;
  for (let at = 0; at < negatives.length; at++) {
    const row = Math.floor(at / perRow);
    const weight = weights?.[at] ?? 1;
    if (weight === 0) continue;
    total += weight * penalty(margin + negatives[at] - positives[row], weight, negativeGrad, at);
    positiveGrad[row] -= negativeGrad[at];
  }
  return withGradients(total, [positive, negative], [positiveGrad, negativeGrad], share);
}

/**
 * Bayesian personalised ranking (Rendle et al., 2009): the mean of `-log σ(positive - negative)`, for `[rows]` positives
 * and `[rows, k]` negatives.
 *
 * @example
 * const loss = bpr(positive, negative);
 */
export function bpr(positive: Tensor, negative: Tensor, options?: NegativeWeightOptions): Scalar {
  return triplets(softplus, positive, negative, { ...options, margin: 0 });
}

/**
 * The mean of `max(0, margin + negative - positive)`.
 *
 * @example
 * const loss = tripletMargin(positive, negative, { margin: 0.5 });
 */
export function tripletMargin(positive: Tensor, negative: Tensor, options: TripletLossOptions = {}): Scalar {
  return triplets(hinge, positive, negative, options);
}

/**
 * The mean of `softplus(margin + negative - positive)`: a smooth triplet margin loss, whose gradient is never zero.
 *
 * @example
 * const loss = tripletSoftplus(positive, negative);
 */
export function tripletSoftplus(positive: Tensor, negative: Tensor, options: TripletLossOptions = {}): Scalar {
  return triplets(softplus, positive, negative, options);
}
