import { wholeNumber } from "@hopgraph/engine/internal";
import type { Rank, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { LAYER_OPTIONS, Layer } from "../layer.ts";
import { affine } from "../ops/affine.ts";
import { concatColumns, concatRows } from "../ops/concat.ts";
import { activate } from "../ops/dropout.ts";
import { type Matrix, SparseMatrix, sparseAffine, sparseMatMul } from "../ops/sparse.ts";
import { boolean, type OptionSchema, type OptionsOf } from "../option-schema.ts";

type BiasOrMatrix = Tensor1D | Tensor2D;

const LINEAR_OPTIONS = { ...LAYER_OPTIONS, bias: boolean() };

function sparseProduct(
  sparse: SparseMatrix,
  dense: Tensor2D,
  reduction: "sum" | "mean",
  base?: BiasOrMatrix,
  activation?: DropoutMask,
): Tensor2D {
  if (base?.rank !== 2) return sparseAffine(sparse, dense, reduction, base as Tensor1D | undefined, activation);
  return tf.tidy(() => activate(tf.add<Tensor2D>(sparseMatMul(sparse, dense, reduction), base), activation));
}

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
  #added?: Linear;

  constructor(inputSize: number, outputSize: number, options: OptionsOf<typeof LINEAR_OPTIONS> = {}) {
    super(options);
    const shape = [wholeNumber("inputSize", inputSize, 1), wholeNumber("outputSize", outputSize, 1)];
    this.#kernel = this.weight("weight", shape, Math.sqrt(6 / (inputSize + outputSize)));
    if (options.bias ?? true) this.#bias = this.weight("bias", [outputSize], 0);
  }

  /** @internal The projection of a residual connection. Between equal widths it starts as the identity. */
  static skip(inputSize: number, outputSize: number, seed: number): Linear {
    const linear = new Linear(inputSize, outputSize, { seed, bias: false });
    if (inputSize === outputSize) tf.tidy(() => linear.#kernel.assign(tf.eye(inputSize)));
    return linear;
  }

  forward(x: Matrix): Tensor2D {
    return this.addTo(this.#bias, x);
  }

  /** @internal `base + x · W` and then any `activate`, where `base` is a matrix or takes the place of the bias. */
  addTo(base: BiasOrMatrix | undefined, x: Matrix, activation?: DropoutMask): Tensor2D {
    const kernel = this.#kernelFor(x.shape[1]);
    if (x instanceof SparseMatrix) return sparseProduct(x, kernel, "sum", base, activation);
    return affine(x, kernel, base, activation);
  }

  /** @internal `addTo` for each row's sum or mean of neighbours. */
  aggregateAndProject(
    adjacency: SparseMatrix,
    x: Matrix,
    reduction: "sum" | "mean",
    base?: BiasOrMatrix,
    activation?: DropoutMask,
  ): Tensor2D {
    // The two commute. Reducing first leaves fewer rows to multiply, but would make sparse rows dense.
    if (!(x instanceof SparseMatrix || this.#gainsByProjectingFirst(adjacency)))
      return this.addTo(base, sparseMatMul(adjacency, x, reduction), activation);
    return sparseProduct(adjacency, this.addTo(undefined, x), reduction, base, activation);
  }

  /**
   * @internal The sum of each layer's `aggregateAndProject` with means, as one gather and one product. `stacked` has a row
   * for each layer under each output row. The gradient of `x` is then written once, and not once for each layer and added up.
   */
  static projectMeans(
    layers: readonly Linear[],
    stacked: SparseMatrix,
    x: Tensor2D,
    base?: BiasOrMatrix,
    activation?: DropoutMask,
  ): Tensor2D {
    const kernel = concatRows(layers.map((layer) => layer.#kernelFor(x.shape[1])));
    const shape = [stacked.shape[0] / layers.length, kernel.shape[0]];
    return affine(tf.reshape<Rank.R2>(sparseMatMul(stacked, x, "mean"), shape as never), kernel, base, activation);
  }

  /** @internal The sum of each layer's product with its own input, as one product, so that the result is written once. */
  static projectAll(
    layers: readonly Linear[],
    inputs: readonly Tensor2D[],
    base?: BiasOrMatrix,
    activation?: DropoutMask,
  ): Tensor2D {
    const kernel = concatRows(layers.map((layer, i) => layer.#kernelFor(inputs[i].shape[1])));
    return affine(concatColumns(inputs), kernel, base, activation);
  }

  /** @internal Runs `forward` with another layer's `W` added to its own. */
  whileAdding<T>(other: Linear, forward: () => T): T {
    this.#added = other;
    try {
      return forward();
    } finally {
      this.#added = undefined;
    }
  }

  /** @internal */
  get kernel(): Tensor2D {
    this.checkAlive();
    return this.#kernel;
  }

  /** @internal */
  get bias(): Tensor1D | undefined {
    return this.#bias;
  }

  /** Only in training, since otherwise a row's last bits would depend on the batch that it is in. */
  #gainsByProjectingFirst({ shape: [outputs, inputs] }: SparseMatrix): boolean {
    const [inputSize, outputSize] = this.#kernel.shape;
    return this.isTraining && 2 * outputSize <= inputSize && inputs <= 2 * outputs;
  }

  #kernelFor(width: number): Tensor2D {
    this.checkAlive();
    const [inputSize] = this.#kernel.shape;
    if (width === inputSize) return this.#added ? tf.add(this.#kernel, this.#added.kernel) : this.#kernel;
    throw badArgument(`The layer takes rows of ${inputSize} numbers, got rows of ${width}.`);
  }
}
