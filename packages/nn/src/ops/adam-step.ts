import type { Tensor } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";

/** `rate` and `epsilon` include the bias correction of the step. */
interface AdamStepAttrs {
  readonly rate: number;
  readonly beta1: number;
  readonly beta2: number;
  readonly epsilon: number;
  readonly decay: number;
}

/** Gives the new weights, first moments and second moments. In stock ops it takes a dozen passes over each. */
export const adamStep = defineOp<"weights" | "gradient" | "first" | "second", AdamStepAttrs, Tensor[]>({
  name: "Adam",
  wasm({ weights, gradient, first, second }, { rate, beta1, beta2, epsilon, decay }, heap) {
    const out = [0, 1, 2].map(() => heap.allocate(weights.shape));
    heap.run("adam", weights, gradient, first, second, weights.size, rate, beta1, beta2, epsilon, decay, ...out);
    return out;
  },
  stock({ weights, gradient, first, second }, { rate, beta1, beta2, epsilon, decay }) {
    const g = tf.add(gradient, tf.mul(weights, decay));
    const m = tf.add(tf.mul(first, beta1), tf.mul(g, 1 - beta1));
    const v = tf.add(tf.mul(second, beta2), tf.mul(tf.square(g), 1 - beta2));
    return [tf.sub(weights, tf.div(tf.mul(m, rate), tf.add(tf.sqrt(v), epsilon))), m, v];
  },
});
