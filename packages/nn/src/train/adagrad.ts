import { tf } from "../backend/tf.ts";
import type { Layer } from "../layer.ts";
import { Optimizer, type OptimizerOptions, type OptimizerRule } from "./optimizer.ts";

const EPSILON = 1e-10;

const ADAGRAD: OptimizerRule = {
  moments: 1,
  defaultRate: 0.1,
  apply(weights, gradient, [squares], { rate, decay }) {
    const g = decay > 0 ? tf.add(gradient, tf.mul(weights, decay)) : gradient;
    const sums = tf.add(squares, tf.square(g));
    return [tf.sub(weights, tf.div(tf.mul(g, rate), tf.add(tf.sqrt(sums), EPSILON))), sums];
  },
};

/**
 * Adagrad (Duchi, Hazan and Singer, 2011). It keeps one number for each weight where Adam keeps two.
 *
 * @example
 * using adagrad = new Adagrad(network, { learningRate: 0.1, clipNorm: 5 });
 */
export class Adagrad extends Optimizer {
  constructor(model: Layer, options: OptimizerOptions = {}) {
    super(model, ADAGRAD, options, new.target !== Adagrad);
  }
}
