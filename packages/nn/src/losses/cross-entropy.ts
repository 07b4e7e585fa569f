import type { Scalar, Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument, expectTensor } from "../ops/checks.ts";

/** Overwrites each row of scores with its softmax, and returns each row's log of the sum of exponentials. */
export function softmaxRows(scores: Float32Array, classes: number): Float64Array {
  const logSums = new Float64Array(scores.length / classes);
  for (let row = 0, start = 0; row < logSums.length; row++, start += classes) {
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = start; at < start + classes; at++) largest = Math.max(largest, scores[at]);
    let sum = 0;
    for (let at = start; at < start + classes; at++) {
      scores[at] = Math.exp(scores[at] - largest);
      sum += scores[at];
    }
    for (let at = start; at < start + classes; at++) scores[at] /= sum;
    logSums[row] = largest + Math.log(sum);
  }
  return logSums;
}

/**
 * The mean cross entropy between the softmax of each row of `scores` and its class number. Rows labelled -1 are left out.
 *
 * @example
 * const loss = softmaxCrossEntropy(model.forward(input, { training: true }), labels);
 */
export function softmaxCrossEntropy(scores: Tensor2D, labels: Tensor1D): Scalar {
  expectTensor("The scores", scores, "float32", [undefined, undefined]);
  expectTensor("The labels", labels, "int32", [scores.shape[0]]);
  const classes = scores.shape[1];
  const codes = labels.dataSync();
  const beyond = codes.find((code) => code >= classes);
  if (beyond !== undefined)
    throw badArgument(`A label is ${beyond}, but there are scores for only ${classes} classes.`);
  const count = Math.max(1, codes.filter((code) => code >= 0).length);

  // The scores are few, and one loop gives both the loss and its gradient.
  const raw = scores.dataSync() as Float32Array;
  const slope = raw.slice();
  const logSums = softmaxRows(slope, classes);
  let total = 0;
  for (const [row, code] of codes.entries()) {
    if (code < 0) slope.fill(0, row * classes, (row + 1) * classes);
    else {
      total += logSums[row] - raw[row * classes + code];
      slope[row * classes + code] -= 1;
    }
  }
  return tf.customGrad(() => ({
    value: tf.scalar(total / count),
    gradFunc: (dy: Tensor) => tf.mul(tf.tensor2d(slope, scores.shape), tf.div(dy, count)),
  }))(scores) as Scalar;
}
