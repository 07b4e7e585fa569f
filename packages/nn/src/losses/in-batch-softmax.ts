import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument, positive } from "../checks.ts";
import { expectTensor } from "../ops/expect-tensor.ts";
import { rangeTensor } from "../ops/rows.ts";
import { softmaxCrossEntropy } from "./cross-entropy.ts";

/** What `inBatchSoftmax` takes. */
export interface InBatchSoftmaxOptions {
  /** Divides the scores. Default 1. */
  readonly temperature?: number;
  /** The id or index of each destination. Another row of the same vertex is then not taken for a negative. */
  readonly ids?: ArrayLike<unknown>;
}

function duplicatePenalties(ids: ArrayLike<unknown>, rows: number, columns: number): Tensor2D {
  if (ids.length !== columns) throw badArgument(`There are ${columns} destinations, but ${ids.length} ids.`);
  const penalties = new Float32Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      if (ids[column] === ids[row] && column !== row) penalties[row * columns + column] = -1e30;
  }
  return tf.tensor2d(penalties, [rows, columns]);
}

/**
 * The cross entropy of finding each source's own destination, by dot product, among all those of the batch. Rows of
 * `destination` past those of `source` are further negatives.
 *
 * @example
 * const loss = inBatchSoftmax(users, items, { temperature: 0.1, ids: batch.get("item").index });
 */
export function inBatchSoftmax(source: Tensor2D, destination: Tensor2D, options: InBatchSoftmaxOptions = {}): Scalar {
  const { temperature = 1, ids } = options;
  expectTensor("The sources", source, "float32", [undefined, undefined]);
  expectTensor("The destinations", destination, "float32", [undefined, source.shape[1]]);
  const rows = source.shape[0];
  const columns = destination.shape[0];
  if (columns < rows) throw badArgument(`Each of ${rows} sources needs a destination, and there are ${columns}.`);
  return tf.tidy(() => {
    const scores = tf.matMul<Tensor2D>(tf.div(source, positive("temperature", temperature)), destination, false, true);
    const penalised = ids ? tf.add<Tensor2D>(scores, duplicatePenalties(ids, rows, columns)) : scores;
    return softmaxCrossEntropy(penalised, rangeTensor(rows));
  });
}
