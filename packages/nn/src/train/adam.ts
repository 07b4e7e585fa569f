import type { Layer } from "../layer.ts";
import { adamStep } from "../ops/adam-step.ts";
import { Optimizer, type OptimizerOptions, type OptimizerRule } from "./optimizer.ts";

const BETA1 = 0.9;
const BETA2 = 0.999;
const EPSILON = 1e-8;

const ADAM: OptimizerRule = {
  moments: 2,
  defaultRate: 0.01,
  apply(weights, gradient, [first, second], { number, rate, decay }) {
    const correction = Math.sqrt(1 - BETA2 ** number);
    const corrected = { rate: (rate * correction) / (1 - BETA1 ** number), epsilon: EPSILON * correction };
    return adamStep({ weights, gradient, first, second }, { ...corrected, beta1: BETA1, beta2: BETA2, decay });
  },
};

/**
 * Adam (Kingma and Ba, 2015), in one pass over each weight.
 *
 * @example
 * using adam = new Adam(network, { learningRate: 0.01 });
 * const loss = adam.minimize(() => softmaxCrossEntropy(network.forward(input), input.labels));
 */
export class Adam extends Optimizer {
  constructor(model: Layer, options: OptimizerOptions = {}) {
    super(model, ADAM, options, new.target !== Adam);
  }
}
