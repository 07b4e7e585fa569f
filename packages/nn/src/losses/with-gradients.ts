import type { Scalar, Tensor } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";

// Scores are few next to features, so one plain loop gives both a loss and its gradient, on any backend.

/** A loss of `scale · value`, whose gradient for each input is `scale` times the precomputed one. */
export function withGradients(value: number, inputs: Tensor[], gradients: Float32Array[], scale = 1): Scalar {
  const shapes = inputs.map(({ shape }) => shape);
  return tf.customGrad(() => ({
    value: tf.scalar(value * scale),
    gradFunc: (dy: Tensor) => gradients.map((gradient, i) => tf.mul(tf.tensor(gradient, shapes[i]), tf.mul(dy, scale))),
  }))(...inputs) as Scalar;
}

/** `log(1 + eˣ)`, and in `gradients[at]` its derivative times `factor`. Neither overflows. */
export function softplus(x: number, factor: number, gradients: Float32Array, at: number): number {
  const small = Math.exp(-Math.abs(x));
  gradients[at] = (factor * (x > 0 ? 1 : small)) / (1 + small);
  return Math.max(x, 0) + Math.log(1 + small);
}
