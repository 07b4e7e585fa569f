import type { Scalar, Tensor, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { adamStep } from "../ops/adam-step.ts";
import { badArgument } from "../ops/checks.ts";

export interface AdamOptions {
  /** Default 0.01. */
  readonly learningRate?: number;
  /** Adds this multiple of each weight to its gradient, as PyTorch's Adam does. Default 0. */
  readonly weightDecay?: number;
}

const [BETA1, BETA2, EPSILON] = [0.9, 0.999, 1e-8];

/**
 * Adam (Kingma and Ba, 2015), in one pass over each weight.
 *
 * @example
 * using adam = new Adam(model.weights(), { learningRate: 0.01 });
 * const loss = adam.minimize(() => softmaxCrossEntropy(model.forward(input, { training: true }), labels));
 */
export class Adam implements Disposable {
  readonly #slots: readonly { weights: Variable; first: Variable; second: Variable }[];
  readonly #options: Required<AdamOptions>;
  #steps = 0;

  constructor(weights: Readonly<Record<string, Variable>>, { learningRate = 0.01, weightDecay = 0 }: AdamOptions = {}) {
    if (!(learningRate > 0 && Number.isFinite(learningRate)))
      throw badArgument(`"learningRate" must be above 0, got ${learningRate}.`);
    if (!(weightDecay >= 0 && Number.isFinite(weightDecay)))
      throw badArgument(`"weightDecay" must be 0 or more, got ${weightDecay}.`);
    this.#options = { learningRate, weightDecay };
    const zeros = ({ shape }: Tensor): Variable => tf.tidy(() => tf.variable(tf.zeros(shape), false));
    this.#slots = Object.values(weights).map((held) => ({ weights: held, first: zeros(held), second: zeros(held) }));
  }

  /** Takes one step down the gradient of `loss`, and returns its value. If that is not finite, nothing is changed. */
  minimize(loss: () => Scalar): number {
    return tf.tidy(() => {
      const { value, grads } = tf.variableGrads(
        loss,
        this.#slots.map(({ weights }) => weights),
      );
      const [result] = value.dataSync();
      if (!Number.isFinite(result)) return result;
      this.#steps++;
      const correction = Math.sqrt(1 - BETA2 ** this.#steps);
      const step = {
        rate: (this.#options.learningRate * correction) / (1 - BETA1 ** this.#steps),
        epsilon: EPSILON * correction,
        beta1: BETA1,
        beta2: BETA2,
        decay: this.#options.weightDecay,
      };
      for (const { weights, first, second } of this.#slots) {
        const gradient = grads[weights.name];
        if (!gradient) continue;
        const updated = adamStep({ weights, gradient, first, second }, step);
        for (const [i, variable] of [weights, first, second].entries()) variable.assign(updated[i]);
      }
      return result;
    });
  }

  dispose(): void {
    for (const { first, second } of this.#slots) tf.dispose([first, second]);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}
