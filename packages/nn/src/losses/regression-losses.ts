import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { withGradients } from "./with-gradients.ts";

interface ErrorLoss {
  value(error: number): number;
  gradient(error: number): number;
}

/** As PyTorch's `MSELoss`, `L1Loss` and `HuberLoss`. */
export const REGRESSION_LOSSES = {
  squared: { value: (error) => error * error, gradient: (error) => 2 * error },
  absolute: { value: Math.abs, gradient: Math.sign },
  huber: {
    value: (error) => (Math.abs(error) < 1 ? (error * error) / 2 : Math.abs(error) - 0.5),
    gradient: (error) => Math.max(-1, Math.min(1, error)),
  },
} satisfies Record<string, ErrorLoss>;

export type RegressionLossName = keyof typeof REGRESSION_LOSSES;

/** The mean loss of the outputs that have a target. A missing target is NaN. */
export function regressionLoss(outputs: Tensor2D, targets: ArrayLike<number>, name: RegressionLossName): Scalar {
  const loss: ErrorLoss = REGRESSION_LOSSES[name];
  const values = outputs.dataSync();
  const gradient = new Float32Array(values.length);
  let total = 0;
  let count = 0;
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(targets[at])) continue;
    const error = values[at] - targets[at];
    total += loss.value(error);
    gradient[at] = loss.gradient(error);
    count++;
  }
  return withGradients(total, [outputs], [gradient], 1 / (count || 1));
}
