import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { firstRows, type Matrix, SparseMatrix, sparseMatMul } from "../ops/sparse.ts";
import type { Block } from "../tensors/sub-graph-tensors.ts";
import { Linear } from "./linear.ts";

/**
 * GraphSAGE with the mean aggregator (Hamilton, Ying and Leskovec, 2017):
 *
 *     h'ᵢ = W₁ hᵢ + W₂ mean{hⱼ : j ∈ N(i)} + b
 *
 * A vertex with no neighbours has a mean of zero. `inputSize` is a pair when neighbours are of another type.
 *
 * @example
 * const conv = new SageConv(100, 256);
 * conv.forward(x, input.block(1)); // SubGraph
 * conv.forwardHop(egoX, hopX, input.hops[0].adjacency); // EgoGraph
 */
export class SageConv extends Layer {
  readonly #self: Linear;
  readonly #neighbours: Linear;

  constructor(
    inputSize: number | readonly [self: number, neighbours: number],
    outputSize: number,
    options?: LayerOptions,
  ) {
    super(options);
    const [self, neighbours] = typeof inputSize === "number" ? [inputSize, inputSize] : inputSize;
    this.#self = this.child("self", new Linear(self, outputSize, { seed: this.nextSeed() }));
    this.#neighbours = this.child(
      "neighbours",
      new Linear(neighbours, outputSize, { seed: this.nextSeed(), bias: false }),
    );
  }

  /** On a SubGraph: `[at least the block's input rows, inputSize]` to `[its output rows, outputSize]`. */
  forward(x: Matrix, { adjacency }: Block): Tensor2D {
    const [outputs, inputs] = adjacency.shape;
    return tf.tidy(() => this.forwardHop(firstRows(x, outputs), firstRows(x, inputs), adjacency));
  }

  /** On one hop of an EgoGraph. Without `adjacency`, `neighbours` are already a mean for each row of `self`. */
  forwardHop(self: Matrix, neighbours: Matrix, adjacency?: SparseMatrix): Tensor2D {
    return tf.tidy(() => tf.add(this.#self.forward(self), this.#messages(neighbours, adjacency)));
  }

  #messages(neighbours: Matrix, adjacency?: SparseMatrix): Tensor2D {
    if (!adjacency) return this.#neighbours.forward(neighbours);
    // The mean and the product commute. Averaging first leaves fewer rows to multiply, but would make sparse rows dense.
    if (neighbours instanceof SparseMatrix)
      return sparseMatMul(adjacency, this.#neighbours.forward(neighbours), "mean");
    return this.#neighbours.forward(sparseMatMul(adjacency, neighbours, "mean"));
  }
}
