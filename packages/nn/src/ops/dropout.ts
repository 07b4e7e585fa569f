import { Rng } from "@hopgraph/engine/internal";
import type { Tensor, Tensor1D, TensorInfo } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";
import type { WasmHeap } from "../backend/wasm-heap.ts";
import { badArgument } from "../checks.ts";
import { expectTensor } from "./expect-tensor.ts";
import { SparseMatrix } from "./sparse.ts";

/** Element `i` is kept if `scramble(i · stride + key)` is at least `threshold`. */
interface DropoutMask {
  readonly threshold: number;
  readonly scale: number;
  readonly key: number;
  readonly stride: number;
}

function runDropout(x: Tensor, gate: Tensor | undefined, mask: DropoutMask, heap: WasmHeap): TensorInfo {
  return heap.compute("dropout", x.shape, [x, gate, x.size, mask.threshold, mask.scale, mask.key, mask.stride]);
}

const dropoutOp = defineOp<"x", DropoutMask>({
  name: "Dropout",
  wasm: ({ x }, mask, heap) => runDropout(x, undefined, mask, heap),
  gradient: (dy, _, mask) => ({ x: (): Tensor => dropoutOp({ x: dy }, mask) }),
});

/** Dropout that also zeroes `x` wherever `gate` is not positive. */
const gatedOp = defineOp<"x" | "gate", DropoutMask>({
  name: "GatedDropout",
  wasm: ({ x, gate }, mask, heap) => runDropout(x, gate, mask, heap),
  saves: ["gate"],
  gradient: (dy, { gate }, mask) => ({
    x: (): Tensor => gatedOp({ x: dy, gate }, mask),
    gate: (): Tensor => tf.zerosLike(gate),
  }),
});

const reluDropoutOp = defineOp<"x", DropoutMask>({
  name: "ReluDropout",
  wasm: ({ x }, mask, heap) => runDropout(x, x, mask, heap),
  saves: ["x"],
  gradient: (dy, { x }, mask) => ({ x: (): Tensor => gatedOp({ x: dy, gate: x }, mask) }),
});

function maskOf(rate: number, seed: number): DropoutMask {
  const rng = new Rng(seed);
  return { threshold: Math.floor(rate * 2 ** 32), scale: 1 / (1 - rate), key: rng.next(), stride: rng.next() | 1 };
}

/** `dropout(tf.relu(x), rate, seed)`, in one pass each way. */
export const reluDropout = <T extends Tensor>(x: T, rate = 0, seed = 0): T =>
  reluDropoutOp({ x }, maskOf(rate, seed)) as T;

/**
 * Zeroes each element with probability `rate`, and scales the others up to keep the mean. The same `seed` gives the
 * same mask on every backend. A sparse matrix stays sparse.
 *
 * @example
 * const noisy = dropout(h, 0.5, step);
 */
export function dropout<T extends Tensor | SparseMatrix>(x: T, rate: number, seed: number): T {
  if (!(rate >= 0 && rate < 1)) throw badArgument(`The dropout rate must be at least 0 and below 1, got ${rate}.`);
  if (rate === 0) return x;
  if (x instanceof SparseMatrix) {
    const values = tf.tidy(() => dropout(x.values ?? (tf.ones(x.columns.shape) as Tensor1D), rate, seed));
    return new SparseMatrix(x.offsets, x.columns, values, x.shape) as T;
  }
  expectTensor("The input of dropout", x, "float32");
  return dropoutOp({ x }, maskOf(rate, seed)) as T;
}
