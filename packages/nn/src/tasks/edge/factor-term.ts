import type { Rank, Scalar, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import { Layer } from "../../layer.ts";
import { affine } from "../../ops/affine.ts";
import { squaredNorms } from "../../ops/pairs.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { floatMatrix } from "../../tensors/from-arrays.ts";

/** On the squared length of a vertex's factors, for each √ of its number of labels, which is how noise adds up. */
const PENALTY = 0.4;
/** Multiplies the factors, and so their rate of learning. A product of small numbers is otherwise too slow to start. */
const GAIN = 3;
const FIRST_BOUND = 0.05 / GAIN;

/**
 * Matrix factorisation (Koren, Bell and Volinsky, 2009), which finds what holds between two particular vertices:
 *
 *     y = (pᵤ ⊙ qᵥ) tanh(W)
 *
 * The bounded weights leave the scale to the factors, so that their penalty holds. A vertex that training never met adds 0.
 */
export class FactorTerm extends Layer {
  readonly #tables: readonly KeyedEmbedding[];
  readonly #weights: Variable<Rank.R2>;

  constructor(size: number, outputSize: number, isSymmetric: boolean, seed: number) {
    super({ seed });
    const table = (name: string): KeyedEmbedding =>
      this.child(name, new KeyedEmbedding(size, { seed: this.nextSeed(), bound: FIRST_BOUND }));
    const source = table("source");
    this.#tables = [source, isSymmetric ? source : table("destination")];
    this.#weights = this.weight("weight", [size, outputSize], 2);
  }

  /** `ids` are the sources and the destinations. `penalty` takes how many labels each of them has. Call it inside `tf.tidy`. */
  forward(ids: readonly EmbeddingKeys[]): { outputs: Tensor2D; penalty(counts: readonly Float32Array[]): Scalar } {
    const factors = this.#tables.map((table, end) => tf.mul<Tensor2D>(table.forward(ids[end]), GAIN));
    const penaltyOf = (counts: Float32Array, end: number): Scalar => {
      const weights = counts.map((count) => PENALTY / Math.sqrt(count + 1) / counts.length);
      return tf.sum(tf.mul(squaredNorms(factors[end]), floatMatrix(weights, 1)));
    };
    return {
      outputs: affine(tf.mul(factors[0], factors[1]), tf.tanh(this.#weights)),
      penalty: (counts) => tf.addN(counts.map(penaltyOf)),
    };
  }
}
