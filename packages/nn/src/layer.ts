import { Rng } from "@hopgraph/engine/internal";
import { defineDisplay, show } from "@hopgraph/gsl";
import type { Rank, Tensor, Variable } from "@tensorflow/tfjs-core";
import { tf } from "./backend/tf.ts";
import { badArgument, modelMismatch } from "./checks.ts";
import type { DropoutMask } from "./kernels/kernel-set.ts";
import { layerCard } from "./layer-card.ts";
import { dropout, maskOf, RELU } from "./ops/dropout.ts";
import type { SparseMatrix } from "./ops/sparse.ts";
import { boolean, integer, number, type OptionSchema, type OptionsOf, rate, readOptions } from "./option-schema.ts";
import type { StateDict, StoredTensor } from "./state.ts";
import { backendName } from "./use-backend.ts";

export const LAYER_OPTIONS = {
  /** Fixes the initial weights. Default: 0 for a model, and for a layer the number made so far, so that no two start alike. */
  seed: number("a number", () => true, [
    "Options",
    "fixes the split, the sampling and the weights (default: 0)",
    "<n>",
  ]),
};

// Options that several layers and networks have, each with a default of its own.
export const HIDDEN = integer(1, 2 ** 16, ["Model", "the width of hidden layers and embeddings"]);
export const HEADS = integer(1, 1024, ["Model", "of attention"]);
export const DROPOUT = rate(["Model", "the share of each layer's inputs that training drops"]);
export const NORMALISE = boolean(["Model", "feed numbers and multihots as they are, not normalised", "off"]);

/**
 * What all layers take.
 *
 * @example
 * new Linear(16, 8, { seed: 1 });
 */
export interface LayerOptions extends OptionsOf<typeof LAYER_OPTIONS> {}

/** Finds one of a layer's stored arrays by the name that the layer gave it. */
export type StoredTensorReader = (name: string) => StoredTensor;

let layersMade = 0;

/**
 * Anything with weights. A subclass declares them with `weight`, and the layers inside it with `child`.
 *
 * @example
 * class Scorer extends Layer {
 *   readonly linear = this.child("linear", new Linear(64, 1, { seed: this.nextSeed() }));
 *   forward(h: Tensor2D) { return tf.sigmoid(this.linear.forward(this.dropout(h, 0.5))); }
 * }
 */
export abstract class Layer implements Disposable {
  /** @internal A class that declares one refuses any other option. A user's subclass may have more. */
  static readonly optionSchema: OptionSchema = LAYER_OPTIONS;
  readonly #weights = new Map<string, Variable>();
  readonly #children = new Map<string, Layer>();
  readonly #seed: number;
  readonly #rng: Rng;
  #noise?: Rng;
  #isDisposed = false;
  #revision = 0;

  constructor(options: LayerOptions = {}) {
    readOptions(new.target.optionSchema, options, !Object.hasOwn(new.target, "optionSchema"));
    const { seed = layersMade++ } = options;
    backendName();
    this.#seed = seed;
    this.#rng = new Rng(seed);
  }

  /** Every dense weight of this layer and of those inside it, by dotted name. Embedding tables are not among them. */
  weights(): Record<string, Variable> {
    const named = [...this.layers()].flatMap(([layer, prefix]) =>
      [...layer.#weights].map(([name, weight]) => [prefix + name, weight]),
    );
    return Object.fromEntries(named);
  }

  /** Runs `forward` as training step number `step`: dropout is on, and vocabularies grow. Optimisers call it for you. */
  whileTraining<T>(step: number, forward: () => T): T {
    const layers = [...this.layers().keys()];
    this.#revision++;
    const noise = new Rng(this.#seed, step);
    for (const layer of layers) layer.#noise = noise;
    try {
      return forward();
    } finally {
      for (const layer of layers) layer.#noise = undefined;
    }
  }

  /** A copy of all that it has learned: weights, embedding tables and vocabularies. */
  state(): StateDict {
    this.checkAlive();
    const state = new Map<string, StoredTensor>();
    for (const [name, weight] of Object.entries(this.weights()))
      state.set(name, { shape: weight.shape, values: (weight.dataSync() as Float32Array).slice() });
    for (const [layer, prefix] of this.layers())
      for (const [name, stored] of Object.entries(layer.arrays())) state.set(prefix + name, stored);
    return state;
  }

  /** @internal The entries of `state()` of which an average over epochs means something. */
  averagedNames(): string[] {
    const ofArrays = [...this.layers()].flatMap(([layer, prefix]) =>
      layer.averagedArrays().map((name) => prefix + name),
    );
    return [...Object.keys(this.weights()), ...ofArrays];
  }

  /** Goes back to what `state()` gave, on this layer or on one of the same shape. */
  restore(state: StateDict): void {
    const stored: StoredTensorReader = (name) => {
      const found = state.get(name);
      if (found) return found;
      throw modelMismatch(`The saved model has no ${show(name)}, so it is another kind of model.`);
    };
    const weights = Object.entries(this.weights());
    for (const [name, { shape }] of weights) {
      if (stored(name).shape.join() !== shape.join())
        throw modelMismatch(
          `The weight ${show(name)} has the shape [${shape}], but was saved as [${stored(name).shape}].`,
        );
    }
    this.#revision++;
    for (const [name, weight] of weights)
      tf.tidy(() => weight.assign(tf.tensor(Float32Array.from(stored(name).values), weight.shape)));
    for (const [layer, prefix] of this.layers()) layer.restoreArrays((name) => stored(prefix + name));
  }

  dispose(): void {
    for (const layer of this.layers().keys()) {
      if (!layer.#isDisposed) layer.release();
      layer.#isDisposed = true;
    }
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal The name and shape of each weight and embedding table, unless it has been disposed of. */
  shapes(): [name: string, shape: readonly number[]][] | undefined {
    if (this.#isDisposed) return undefined;
    return [...this.layers()].flatMap(([layer, prefix]) =>
      layer.ownShapes().map(([name, shape]): [string, readonly number[]] => [prefix + name, shape]),
    );
  }

  /** @internal Rises whenever it is trained or restored. */
  get revision(): number {
    return this.#revision;
  }

  /** @internal Records a change of weights that does not directly follow `whileTraining`. */
  revise(): void {
    this.#revision++;
  }

  /** @internal This layer and all inside it, with the prefix of their names. A shared one comes once, under its first. */
  layers(prefix = "", found = new Map<Layer, string>()): Map<Layer, string> {
    if (found.has(this)) return found;
    found.set(this, prefix);
    for (const [name, child] of this.#children) child.layers(`${prefix}${name}.`, found);
    return found;
  }

  /** Declares a weight, drawn uniformly from `-bound … bound`, or with the given values. */
  protected weight<R extends Rank>(name: string, shape: number[], bound: number | readonly number[]): Variable<R> {
    const values =
      typeof bound === "number" ? new Float32Array(tf.util.sizeFromShape(shape)) : Float32Array.from(bound);
    if (typeof bound === "number" && bound > 0)
      for (let i = 0; i < values.length; i++) values[i] = (2 * this.#rng.fraction() - 1) * bound;
    const weight = tf.tidy(() => tf.variable(tf.tensor<R>(values, shape as never)));
    this.#weights.set(this.#unused(name), weight);
    return weight;
  }

  /** Declares a layer inside this one. */
  protected child<L extends Layer>(name: string, layer: L): L {
    this.#children.set(this.#unused(name), layer);
    return layer;
  }

  /** A seed for a child, so that this layer's seed fixes the child's weights too. */
  protected nextSeed(): number {
    return this.#rng.next() >>> 0;
  }

  /** While training: a seed for a random choice, which the model's seed and the step fix. Otherwise undefined. */
  protected trainingSeed(): number | undefined {
    return this.#noise && this.#noise.next() >>> 0;
  }

  protected get isTraining(): boolean {
    return this.#noise !== undefined;
  }

  /** @internal While training: an object that is the same throughout a step, and another in the next. */
  protected get trainingStepToken(): object | undefined {
    return this.#noise;
  }

  /** Dropout while training, and otherwise nothing. */
  protected dropout<T extends Tensor | SparseMatrix>(x: T, rate: number): T {
    return this.#noise ? dropout(x, rate, this.#noise.next()) : x;
  }

  /** @internal The activation that is ReLU, and then `dropout`. */
  protected reluDropout(rate: number): DropoutMask {
    return this.#noise ? maskOf(rate, this.#noise.next()) : RELU;
  }

  /** @internal */
  protected ownShapes(): [name: string, shape: readonly number[]][] {
    return [...this.#weights].map(([name, { shape }]) => [name, shape]);
  }

  /** @internal Copies of what the layer keeps outside tensors. */
  protected arrays(): Record<string, StoredTensor> {
    return {};
  }

  /** @internal Those of its arrays that are weights, or statistics that go with the weights. */
  protected averagedArrays(): string[] {
    return [];
  }

  /** @internal */
  protected restoreArrays(_stored: StoredTensorReader): void {}

  /** @internal */
  protected release(): void {
    for (const weight of this.#weights.values()) weight.dispose();
  }

  /** @internal */
  protected checkAlive(): void {
    if (this.#isDisposed) throw badArgument("This model has been disposed of.");
  }

  #unused(name: string): string {
    if (!this.#weights.has(name) && !this.#children.has(name)) return name;
    throw badArgument(`The layer already has a weight or child named ${show(name)}.`);
  }

  static {
    defineDisplay(Layer.prototype, (layer) => layerCard(layer.constructor.name, layer.shapes()));
  }
}
