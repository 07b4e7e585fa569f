import type { Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { checkSegments, gather, segmentSum } from "./rows.ts";
import { segmentMax } from "./segment-max.ts";

function softmax(x: Tensor, segments: Tensor, count: number): Float32Array {
  const width = tf.util.sizeFromShape(x.shape.slice(segments.rank));
  const largest = segmentMax<Tensor>(x, segments, count).dataSync();
  const values = x.dataSync();
  const index = segments.dataSync();
  const out = new Float32Array(values.length);
  const sums = new Float64Array(largest.length);
  for (let i = 0; i < index.length; i++) {
    if (index[i] < 0) continue;
    for (let at = i * width, of = index[i] * width, end = at + width; at < end; at++, of++) {
      out[at] = Math.exp(values[at] - largest[of]);
      sums[of] += out[at];
    }
  }
  for (let i = 0; i < index.length; i++) {
    if (index[i] >= 0) for (let j = 0; j < width; j++) out[i * width + j] /= sums[index[i] * width + j];
  }
  return out;
}

/**
 * The softmax of each column within each segment. Rows with a negative segment give 0, and move no other row.
 *
 * @example
 * const attention = segmentSoftmax(scores, receivers, numNodes); // [numEdges, heads]
 */
export function segmentSoftmax<T extends Tensor = Tensor2D>(x: Tensor, segments: Tensor, count: number): T {
  checkSegments(x, segments, count);
  return tf.customGrad((_, save) => {
    const value = tf.tensor(softmax(x, segments, count), x.shape);
    (save as (tensors: Tensor[]) => void)([value, segments]);
    const gradFunc = (dy: Tensor, [y, index]: Tensor[]): Tensor =>
      tf.mul(y, tf.sub(dy, gather(segmentSum(tf.mul(y, dy), index, count), index)));
    return { value, gradFunc };
  })(x) as T;
}
