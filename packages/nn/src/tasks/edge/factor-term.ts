import type { Rank, Scalar, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import { Layer } from "../../layer.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";

const PENALTY = 0.05;
const FIRST_BOUND = 0.05;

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

  /** `ids` are the sources and the destinations. Call it inside `tf.tidy`. */
  forward(ids: readonly EmbeddingKeys[]): { outputs: Tensor2D; penalty(): Scalar } {
    const [p, q] = this.#tables.map((table, end) => table.forward(ids[end]));
    return {
      outputs: tf.matMul(tf.mul(p, q), tf.tanh(this.#weights)),
      penalty: () => tf.mul(tf.sum(tf.add(tf.mul(p, p), tf.mul(q, q))), PENALTY / p.shape[0]),
    };
  }
}
