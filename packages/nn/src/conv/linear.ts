import { wholeNumber } from "@hopgraph/engine/internal";
import type { Rank, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { LAYER_OPTIONS, Layer } from "../layer.ts";
import { affine } from "../ops/affine.ts";
import { addBias } from "../ops/bias.ts";
import { type Matrix, SparseMatrix, sparseMatMul } from "../ops/sparse.ts";
import { boolean, type OptionSchema, type OptionsOf } from "../option-schema.ts";

type BiasOrMatrix = Tensor1D | Tensor2D;

const LINEAR_OPTIONS = { ...LAYER_OPTIONS, bias: boolean() };

const plus = (x: Tensor2D, base?: BiasOrMatrix): Tensor2D =>
  !base ? x : base.rank === 1 ? addBias(x, base as Tensor1D) : tf.add(x, base);

/**
 * `x · W + b`: `[rows, inputSize]`, dense or sparse, to `[rows, outputSize]`. `W` starts as Glorot and Bengio (2010) advise.
 *
 * @example
 * const scores = new Linear(64, 7).forward(h);
 */
export class Linear extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = LINEAR_OPTIONS;
  readonly #kernel: Variable<Rank.R2>;
  readonly #bias?: Variable<Rank.R1>;

  constructor(inputSize: number, outputSize: number, options: OptionsOf<typeof LINEAR_OPTIONS> = {}) {
    super(options);
    const shape = [wholeNumber("inputSize", inputSize, 1), wholeNumber("outputSize", outputSize, 1)];
    this.#kernel = this.weight("weight", shape, Math.sqrt(6 / (inputSize + outputSize)));
    if (options.bias ?? true) this.#bias = this.weight("bias", [outputSize], 0);
  }

  forward(x: Matrix): Tensor2D {
    return this.addTo(this.#bias, x);
  }

  /** @internal `base + x · W`, where `base` is a matrix or takes the place of the bias. */
  addTo(base: BiasOrMatrix | undefined, x: Matrix): Tensor2D {
    this.checkAlive();
    const kernel = this.#kernel;
    if (x.shape[1] !== kernel.shape[0])
      throw badArgument(`The layer takes rows of ${kernel.shape[0]} numbers, got rows of ${x.shape[1]}.`);
    if (x instanceof SparseMatrix) return tf.tidy(() => plus(sparseMatMul(x, kernel), base));
    return base ? affine(x, kernel, base) : tf.matMul(x, kernel);
  }

  /** @internal `onto` for each row's sum or mean of neighbours. */
  aggregateAndProject(adjacency: SparseMatrix, x: Matrix, reduction: "sum" | "mean", base?: BiasOrMatrix): Tensor2D {
    // The two commute. Reducing first leaves fewer rows to multiply, but would make sparse rows dense.
    if (x instanceof SparseMatrix) return plus(sparseMatMul(adjacency, this.addTo(undefined, x), reduction), base);
    return this.addTo(base, sparseMatMul(adjacency, x, reduction));
  }
}
