import type { Tensor, Tensor1D, Tensor2D, TensorInfo } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";
import { WasmHeap } from "../backend/wasm-heap.ts";
import { badArgument, expectTensor } from "./checks.ts";

// Gather and segment sum are each other's gradient. In both, a negative index is a masked slot.

const sizeOf = (shape: readonly number[]): number => shape.reduce((product, size) => product * size, 1);

const outOfRange = (at: number, rows: number): Error =>
  badArgument(`The index at position ${at} is not below ${rows}, the number of rows.`);

/** `index`, flat, with each masked slot pointing at row `rows`, one past the last. */
function toSpareRow(index: Tensor, rows: number): Tensor1D {
  const values = index.dataSync();
  const at = values.findIndex((row) => row >= rows);
  if (at >= 0) throw outOfRange(at, rows);
  return tf.tensor1d(
    Int32Array.from(values, (row) => (row < 0 ? rows : row)),
    "int32",
  );
}

const gatherOp = defineOp<"x" | "index", { rows: number }>({
  name: "Gather",
  wasm({ x, index }, { rows }, heap) {
    const out = heap.allocate([...index.shape, ...x.shape.slice(1)]);
    const fault = heap.run("gatherRows", x, rows, sizeOf(x.shape.slice(1)), index, index.size, out);
    return heap.checked(out, fault, (at) => outOfRange(at, rows));
  },
  stock({ x, index }, { rows }) {
    const rest = x.shape.slice(1);
    const padded = tf.concat([x, tf.zeros([1, ...rest])]);
    return tf.reshape(tf.gather(padded, toSpareRow(index, rows)), [...index.shape, ...rest]);
  },
  saves: ["index"],
  gradient: (dy, { index }, { rows }) => ({ x: () => segmentSum(dy, index, rows) }),
});

function wasmSegmentSum(x: TensorInfo, index: TensorInfo, rows: number, heap: WasmHeap): TensorInfo {
  const rest = x.shape.slice(index.shape.length);
  const out = heap.allocate([rows, ...rest]);
  const fault = heap.run("segmentSum", x, sizeOf(index.shape), sizeOf(rest), index, rows, out);
  return heap.checked(out, fault, (at) => outOfRange(at, rows));
}

const segmentSumOp = defineOp<"x" | "index", { rows: number }>({
  name: "SegmentSum",
  wasm: ({ x, index }, { rows }, heap) => wasmSegmentSum(x, index, rows, heap),
  stock({ x, index }, { rows }) {
    const rest = x.shape.slice(index.rank);
    const spare = toSpareRow(index, rows);
    if (x.size === 0 || rows === 0) return tf.zeros([rows, ...rest]);
    const sums = tf.unsortedSegmentSum(tf.reshape(x, [index.size, sizeOf(rest)]), spare, rows + 1);
    return tf.reshape(tf.slice(sums, 0, rows), [rows, ...rest]);
  },
  saves: ["index"],
  gradient: (dy, { index }) => ({ x: () => gather(dy, index) }),
});

/** The stock WASM backend lacks this kernel, without which `tf.gather` has no gradient. */
export function registerStockSegmentSum(): void {
  tf.registerKernel({
    kernelName: "UnsortedSegmentSum",
    backendName: "wasm",
    kernelFunc({ inputs, attrs, backend }) {
      const { x, segmentIds } = inputs as Record<string, Tensor>;
      checkSegments(x, segmentIds);
      return wasmSegmentSum(x, segmentIds, Number(attrs?.numSegments), WasmHeap.of(backend));
    },
  });
}

function checkSegments(x: Tensor, segments: Tensor): void {
  expectTensor("The segments", segments, "int32");
  expectTensor("The rows to sum", x, "float32", [...segments.shape, ...x.shape.slice(segments.rank)]);
}

/**
 * The rows of `x` at `index`, which may have any shape and may repeat. A negative index gives a row of zeros.
 *
 * @example
 * const messages = gather(h, senders); // [numEdges, width]
 */
export function gather<T extends Tensor = Tensor2D>(x: Tensor, index: Tensor): T {
  expectTensor("The rows to gather from", x, "float32", [undefined, ...x.shape.slice(1)]);
  expectTensor("The index", index, "int32");
  return gatherOp({ x, index }, { rows: x.shape[0] }) as T;
}

/**
 * Adds each row of `x` to the output row that `segments` names, in any order. Rows with a negative segment are left out.
 *
 * @example
 * const inbox = segmentSum(messages, receivers, numNodes);
 */
export function segmentSum<T extends Tensor = Tensor2D>(x: Tensor, segments: Tensor, count: number): T {
  checkSegments(x, segments);
  if (!Number.isInteger(count) || count < 0)
    throw badArgument(`The number of segments must be a whole number, got ${count}.`);
  return segmentSumOp({ x, index: segments }, { rows: count }) as T;
}

/**
 * As `segmentSum`, divided by each segment's number of rows. An empty segment gives zeros.
 *
 * @example
 * const average = segmentMean(messages, receivers, numNodes);
 */
export function segmentMean<T extends Tensor = Tensor2D>(x: Tensor, segments: Tensor, count: number): T {
  return tf.tidy(() => {
    const sums = segmentSum<Tensor>(x, segments, count);
    const sizes = tf.maximum(segmentSum(tf.ones(segments.shape), segments, count), 1);
    return tf.div<T>(
      sums,
      tf.reshape(
        sizes,
        sums.shape.map((size, axis) => (axis === 0 ? size : 1)),
      ),
    );
  });
}
