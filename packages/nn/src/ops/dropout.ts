import { Rng } from "@hopgraph/engine/internal";
import type { Tensor, Tensor1D } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";
import { badArgument, expectTensor } from "./checks.ts";
import { SparseMatrix } from "./sparse.ts";

/** Element `i` is kept if `scramble(i · stride + key)` is at least `threshold`. */
interface Mask {
  readonly threshold: number;
  readonly scale: number;
  readonly key: number;
  readonly stride: number;
}

const dropoutOp = defineOp<"x", Mask>({
  name: "Dropout",
  wasm({ x }, { threshold, scale, key, stride }, heap) {
    const out = heap.allocate(x.shape);
    heap.run("dropout", x, x.size, threshold, scale, key, stride, out);
    return out;
  },
  gradient: (dy, _, mask) => ({ x: (): Tensor => dropoutOp({ x: dy }, mask) }),
});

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
  const rng = new Rng(seed);
  const mask = {
    threshold: Math.floor(rate * 2 ** 32),
    scale: 1 / (1 - rate),
    key: rng.next(),
    stride: rng.next() | 1,
  };
  return dropoutOp({ x }, mask) as T;
}
