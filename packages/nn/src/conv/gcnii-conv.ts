import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { affine } from "../ops/affine.ts";
import { firstRows, sparseMatMul, toDense } from "../ops/sparse.ts";
import { weightedAdjacency } from "../tensors/edge-weights.ts";
import { Conv, type ConvOptions, type Messages } from "./conv.ts";
import { withEdgeMeans } from "./edge-inputs.ts";
import { normalisedAdjacency } from "./gcn-adjacency.ts";
import { Linear } from "./linear.ts";

export interface GcniiOptions extends ConvOptions {
  /** The share of the initial rows. */
  readonly alpha: number;
  /** The share of the learned weights. */
  readonly beta: number;
  /** How many relations' results are added up for a receiver. Each gives its share of their mean. */
  readonly relationCount: number;
  /** Whether it runs on a SubGraph, within one vertex type. */
  readonly isOneSet: boolean;
}

/**
 * GCN with an initial residual and an identity mapping (GCNII; Chen et al., 2020), from rows of `size` to rows of `size`:
 *
 *     H' = ((1 − α) P H + α H⁰) ((1 − β) I + β W)
 *
 * `H⁰` is the input layer's output, and `P` the normalised adjacency of `GcnConv`. Between two types and on an EgoGraph,
 * `P H` lies half-way between a vertex's own row and the mean of its neighbours'. Edge features add `W' mean{eᵢⱼ}`.
 */
export class GcniiConv extends Conv {
  static override readonly activates = true;
  readonly #linear: Linear;
  readonly #edges?: Linear;
  readonly #options: GcniiOptions;

  constructor(size: number, options: GcniiOptions) {
    super({ seed: options.seed });
    this.#options = options;
    this.#linear = this.child("linear", new Linear(size, size, { seed: this.nextSeed(), bias: false }));
    if (options.edgeSize)
      this.#edges = this.child("edges", new Linear(options.edgeSize, size, { seed: this.nextSeed(), bias: false }));
  }

  override get readsWeightedDegrees(): boolean {
    return this.#options.isOneSet && Boolean(this.#options.weighted);
  }

  protected pass(messages: Messages): Tensor2D {
    const { alpha, beta, relationCount } = this.#options;
    const { kernel } = this.#linear;
    const initial = toDense(firstRows(messages.initial ?? messages.self, messages.block.shape[0]));
    // The factor 1 − α is applied to the small matrix, which saves a pass over the rows.
    const mixed = tf.add<Tensor2D>(this.#smoothed(messages), tf.mul(initial, alpha / (1 - alpha)));
    const mapping = tf.add(tf.mul(tf.eye(kernel.shape[0]), 1 - beta), tf.mul(kernel, beta));
    const scaled = tf.mul<Tensor2D>(mapping, (1 - alpha) / relationCount);
    return withEdgeMeans(this.#edges, messages, (activation) => affine(mixed, scaled, undefined, activation));
  }

  #smoothed(messages: Messages): Tensor2D {
    const { isOneSet, weighted = false } = this.#options;
    const { block } = messages;
    const neighbours = toDense(messages.neighbours);
    if (isOneSet) return sparseMatMul(normalisedAdjacency(block, weighted), neighbours);
    const mean = weighted
      ? sparseMatMul(weightedAdjacency(block, "mean"), neighbours)
      : sparseMatMul(block.adjacency, neighbours, "mean");
    return tf.mul(tf.add(toDense(messages.self), mean), 0.5);
  }
}
