import { wholeNumber } from "@hopgraph/engine/internal";
import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { addBias } from "../ops/bias.ts";
import { badArgument } from "../ops/checks.ts";
import { type Matrix, SparseMatrix, sparseMatMul } from "../ops/sparse.ts";

/**
 * `x · W + b`: `[rows, inputSize]`, dense or sparse, to `[rows, outputSize]`. `W` starts as Glorot and Bengio (2010) advise.
 *
 * @example
 * const scores = new Linear(64, 7).forward(h);
 */
export class Linear extends Layer {
  readonly #kernel: Variable<Rank.R2>;
  readonly #bias?: Variable<Rank.R1>;

  constructor(inputSize: number, outputSize: number, options: LayerOptions & { readonly bias?: boolean } = {}) {
    super(options);
    const shape = [wholeNumber("inputSize", inputSize, 1), wholeNumber("outputSize", outputSize, 1)];
    this.#kernel = this.weight("weight", shape, Math.sqrt(6 / (inputSize + outputSize)));
    if (options.bias ?? true) this.#bias = this.weight("bias", [outputSize], 0);
  }

  forward(x: Matrix): Tensor2D {
    this.checkAlive();
    const [inputSize] = this.#kernel.shape;
    if (x.shape[1] !== inputSize)
      throw badArgument(`The layer takes rows of ${inputSize} numbers, got rows of ${x.shape[1]}.`);
    const [kernel, bias] = [this.#kernel, this.#bias];
    const product = (): Tensor2D => (x instanceof SparseMatrix ? sparseMatMul(x, kernel) : tf.matMul(x, kernel));
    return bias ? tf.tidy(() => addBias(product(), bias)) : product();
  }

  /** @internal `forward` of each row's sum or mean of neighbours, for a layer without a bias. */
  ofNeighbours(adjacency: SparseMatrix, x: Matrix, reduction: "sum" | "mean"): Tensor2D {
    // The two commute. Reducing first leaves fewer rows to multiply, but would make sparse rows dense.
    if (x instanceof SparseMatrix) return sparseMatMul(adjacency, this.forward(x), reduction);
    return this.forward(sparseMatMul(adjacency, x, reduction));
  }
}
