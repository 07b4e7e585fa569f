import type { Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { device } from "../backend/device.ts";
import { tf } from "../backend/tf.ts";
import { type DropoutMask, NORM_EPSILON } from "../kernels/kernel-set.ts";
import { expectTensor } from "./expect-tensor.ts";

/** The mean and the variance of each column. */
export interface ColumnMoments {
  readonly mean: Float32Array;
  readonly variance: Float32Array;
}

interface NormAttrs {
  readonly columns?: Float32Array;
  readonly isFixed: boolean;
  readonly activation?: DropoutMask;
}

const normOp = defineOp<"x" | "scale" | "shift", NormAttrs>({
  name: "Normalise",
  forward({ x, scale, shift }, { columns, activation }, device) {
    const [rows, width] = x.shape as number[];
    return device.compute("normalise", x.shape, [rows, width, activation, x, columns, scale, shift]);
  },
  saves: ["x", "scale", "output"],
  gradient(dy, { x, scale, output }, { columns, isFixed, activation }) {
    const [rows, width] = x.shape as number[];
    const sums = new Float32Array(2 * width);
    const dx = device().tensor(x.shape, "float32", (out) => {
      device().run("normaliseGradient", rows, width, activation, x, columns, scale, isFixed, dy, output, sums, out);
    });
    return {
      x: (): Tensor => dx,
      scale: (): Tensor => tf.tensor1d(sums.slice(0, width)),
      shift: (): Tensor => tf.tensor1d(sums.slice(width)),
    };
  },
});

/** Of a matrix with at least one row. No gradient flows through them. */
export function columnMoments(x: Tensor2D): ColumnMoments {
  const [rows, width] = x.shape;
  const sums = new Float32Array(width);
  device().run("columnSum", rows, width, x, sums);
  const about = (rough: Float32Array): ColumnMoments & { isRough: boolean } => {
    const centred = new Float32Array(2 * width);
    device().run("columnVariance", rows, width, x, rough, centred);
    // This pass also measures the rounding of the one before.
    const errors = centred.subarray(width);
    const variance = errors.map((error, j) => Math.max(0, centred[j] - error * error));
    const isRough = errors.some((error, j) => error * error > variance[j] + NORM_EPSILON);
    return { mean: rough.map((mean, j) => mean + errors[j]), variance, isRough };
  };
  const first = about(sums.map((sum) => sum / rows));
  // An error larger than the spread has cost the variance its digits.
  const { mean, variance } = first.isRough ? about(first.mean) : first;
  return { mean, variance };
}

export const inverseDeviation = (variance: number): number => 1 / Math.sqrt(variance + NORM_EPSILON);

/**
 * `scale · (x - mean) / deviation + shift` and then any `activate`, in one pass. The moments are each row's own, or else
 * those given for the columns. Unless `isFixed`, these must be of `x`, and the gradient allows for how they depend on it.
 */
export function normalise(
  x: Tensor2D,
  scale: Tensor1D,
  shift: Tensor1D,
  activation?: DropoutMask,
  moments?: ColumnMoments,
  isFixed = false,
): Tensor2D {
  expectTensor("The input of a norm", x, "float32", [undefined, scale.size]);
  const columns = moments && Float32Array.from([...moments.mean, ...moments.variance.map(inverseDeviation)]);
  return normOp({ x, scale, shift }, { columns, isFixed, activation }) as Tensor2D;
}
