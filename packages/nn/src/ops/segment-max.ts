import type { Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";
import { checkSegments, gather, outOfRange, segmentSum } from "./rows.ts";

const segmentMaxOp = defineOp<"x" | "index", { shape: number[] }>({
  name: "SegmentMax",
  wasm({ x, index }, { shape }, heap) {
    const [rows, ...rest] = shape;
    const seen = heap.allocate([rows], "bool");
    const args = [x, index.size, tf.util.sizeFromShape(rest), index, rows, seen];
    try {
      return heap.compute("segmentMax", shape, args, (at) => outOfRange(at, rows));
    } finally {
      heap.backend.disposeData(seen.dataId);
    }
  },
  saves: ["x", "index"],
  gradient: (dy, { x, index }, { shape: [rows] }) => ({
    x(): Tensor {
      const isLargest = tf.cast(tf.equal(x, gather(segmentMax(x, index, rows), index)), "float32");
      // An empty segment is divided by zero, and never gathered.
      return tf.mul(isLargest, gather(tf.div(dy, segmentSum(isLargest, index, rows)), index));
    },
  }),
});

/**
 * The largest value in each column of each segment. An empty segment gives zeros, rows with a negative segment are left
 * out, and ties share the gradient.
 *
 * @example
 * const strongest = segmentMax(messages, receivers, numNodes);
 */
export function segmentMax<T extends Tensor = Tensor2D>(x: Tensor, segments: Tensor, count: number): T {
  checkSegments(x, segments, count);
  return segmentMaxOp({ x, index: segments }, { shape: [count, ...x.shape.slice(segments.rank)] }) as T;
}
