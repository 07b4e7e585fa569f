import { Rng } from "@hopgraph/engine/internal";
import type { Rank, Variable } from "@tensorflow/tfjs-core";
import { backendName } from "./backend/backend.ts";
import { tf } from "./backend/tf.ts";

export interface LayerOptions {
  /** Fixes the initial weights. Default: the number of layers made so far, so that no two start alike. */
  readonly seed?: number;
}

let layersMade = 0;

/**
 * Anything with weights. A subclass declares them with `weight`, and the layers inside it with `child`.
 *
 * @example
 * class Scorer extends Layer {
 *   readonly linear = this.child("linear", new Linear(64, 1, { seed: this.nextSeed() }));
 *   forward(h: Tensor2D) { return tf.sigmoid(this.linear.forward(h)); }
 * }
 */
export abstract class Layer implements Disposable {
  readonly #weights = new Map<string, Variable>();
  readonly #children = new Map<string, Layer>();
  readonly #rng: Rng;

  constructor({ seed = layersMade++ }: LayerOptions = {}) {
    backendName();
    this.#rng = new Rng(seed);
  }

  /** Every weight of this layer and of those inside it, by dotted name. */
  weights(): Record<string, Variable> {
    const inner = [...this.#children].flatMap(([prefix, child]) =>
      Object.entries(child.weights()).map(([name, weight]) => [`${prefix}.${name}`, weight]),
    );
    return Object.fromEntries([...this.#weights, ...inner]);
  }

  dispose(): void {
    for (const weight of Object.values(this.weights())) weight.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Declares a weight, drawn uniformly from `-bound … bound`. */
  protected weight<R extends Rank>(name: string, shape: number[], bound: number): Variable<R> {
    const values = new Float32Array(tf.util.sizeFromShape(shape));
    if (bound > 0) for (let i = 0; i < values.length; i++) values[i] = (2 * this.#rng.fraction() - 1) * bound;
    const weight = tf.tidy(() => tf.variable(tf.tensor<R>(values, shape as never)));
    this.#weights.set(name, weight);
    return weight;
  }

  /** Declares a layer inside this one. */
  protected child<L extends Layer>(name: string, layer: L): L {
    this.#children.set(name, layer);
    return layer;
  }

  /** A seed for a child, so that this layer's seed fixes the child's weights too. */
  protected nextSeed(): number {
    return this.#rng.next() >>> 0;
  }
}
