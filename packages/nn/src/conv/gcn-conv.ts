import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { addBias } from "../ops/bias.ts";
import { firstRows, type Matrix, SparseMatrix, sparseMatMul } from "../ops/sparse.ts";
import type { Block } from "../tensors/sub-graph-tensors.ts";
import { Linear } from "./linear.ts";

/** `D̂^-½ Â D̂^-½ h` for the block's output rows. */
function propagate(h: Tensor2D, { adjacency, degrees, selfLoops }: Block): Tensor2D {
  const [outputs, inputs] = adjacency.shape;
  const addedLoops = tf.sub<Tensor2D>(1, selfLoops);
  const norm = tf.rsqrt(tf.add<Tensor2D>(degrees, addedLoops));
  const scaled = tf.mul<Tensor2D>(h, firstRows(norm, inputs));
  const neighbours = tf.mul(sparseMatMul(adjacency, scaled, "mean"), firstRows(degrees, outputs));
  const self = tf.mul(firstRows(scaled, outputs), firstRows(addedLoops, outputs));
  return tf.mul(tf.add(neighbours, self), firstRows(norm, outputs));
}

/**
 * Graph convolution (Kipf and Welling, 2017), where every vertex has exactly one self loop:
 *
 *     h'ᵢ = W Σ{hⱼ / √(dᵢ dⱼ) : j ∈ N(i) ∪ {i}} + b
 *
 * The degrees are those of the whole graph, and the sum is the mean of the sampled neighbours times the degree. So a
 * mini-batch with full fan-outs gives the full-graph result, and a sampled one estimates it without bias.
 *
 * @example
 * const h = new GcnConv(1433, 64).forward(input.vertices.attrs.words, input.block(1));
 */
export class GcnConv extends Layer {
  readonly #linear: Linear;
  readonly #bias: Variable<Rank.R1>;

  constructor(inputSize: number, outputSize: number, options?: LayerOptions) {
    super(options);
    this.#linear = this.child("linear", new Linear(inputSize, outputSize, { seed: this.nextSeed(), bias: false }));
    this.#bias = this.weight("bias", [outputSize], 0);
  }

  /** `[at least the block's input rows, inputSize]` to `[its output rows, outputSize]`. */
  forward(x: Matrix, block: Block): Tensor2D {
    return tf.tidy(() => {
      const rows = firstRows(x, block.adjacency.shape[1]);
      // Propagating first leaves fewer rows to multiply, but would make sparse rows dense.
      const out =
        rows instanceof SparseMatrix
          ? propagate(this.#linear.forward(rows), block)
          : this.#linear.forward(propagate(rows, block));
      return addBias(out, this.#bias);
    });
  }
}
