import type { Rank, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer } from "../layer.ts";
import { affine } from "../ops/affine.ts";
import { pairDots, weightedSum } from "../ops/pairs.ts";
import { gather, rangeTensor } from "../ops/rows.ts";
import { type Matrix, SparseMatrix, sparseAffine } from "../ops/sparse.ts";
import { floatMatrix, intVector } from "../tensors/from-arrays.ts";
import type { ConvOptions } from "./conv.ts";
import { attentionEdgeSize } from "./edge-inputs.ts";
import { Linear } from "./linear.ts";

/** Some edges of one relation, and what they are scored from. */
export interface HgtEdges {
  readonly queries: Tensor2D;
  readonly neighbours: Matrix;
  /** The senders' type's projections. */
  readonly key: Linear;
  readonly value: Linear;
  readonly senders: Tensor1D;
  readonly receivers: Tensor1D;
  readonly features?: Tensor2D;
}

function indicator(rows: number, columns: number, holds: (row: number, column: number) => boolean): Tensor2D {
  const values = new Float32Array(rows * columns);
  for (let at = 0; at < values.length; at++) values[at] = Number(holds(Math.floor(at / columns), at % columns));
  return floatMatrix(values, columns);
}

/** `linear(x) · matrix`. The weights are multiplied first, since they have fewer rows than `x`. */
function projectThrough(x: Matrix, linear: Linear, matrix: Tensor2D): Tensor2D {
  const kernel = affine(linear.kernel, matrix);
  const [width] = matrix.shape;
  const bias = tf.reshape<Rank.R1>(affine(tf.reshape(linear.bias as Tensor1D, [1, width]), matrix), [width]);
  return x instanceof SparseMatrix ? sparseAffine(x, kernel, "sum", bias) : affine(x, kernel, bias);
}

/** One relation of an `HgtConv`: for each head, a matrix for keys, one for values and a prior. */
export class HgtRelation extends Layer {
  readonly #key: Variable<Rank.R2>;
  readonly #value: Variable<Rank.R2>;
  readonly #prior: Variable<Rank.R2>;
  readonly #edges?: { readonly score: Linear; readonly value: Linear };

  constructor(
    width: number,
    private readonly heads: number,
    readonly options: ConvOptions,
  ) {
    super({ seed: options.seed });
    const run = width / heads;
    this.#key = this.weight("key", [width, run], Math.sqrt(3 / run));
    this.#value = this.weight("value", [width, run], Math.sqrt(3 / run));
    this.#prior = this.weight("prior", [heads, 1], new Array(heads).fill(1));
    const edgeSize = attentionEdgeSize(options);
    const linear = (name: string, size: number): Linear =>
      this.child(name, new Linear(edgeSize, size, { seed: this.nextSeed(), bias: false }));
    if (edgeSize > 0) this.#edges = { score: linear("edgeScore", heads), value: linear("edgeValue", width) };
  }

  /** `[edges, heads]`, before the softmax. */
  scores({ queries, neighbours, key, senders, receivers, features }: HgtEdges): Tensor2D {
    const [width, run] = this.#key.shape;
    const headOf = intVector(Int32Array.from({ length: width }, (_, row) => row / run));
    const scaled = tf.mul<Tensor2D>(this.#key, gather(tf.div(this.#prior, Math.sqrt(run)), headOf));
    const keys = projectThrough(neighbours, key, this.#blockDiagonal(scaled));
    const dots = pairDots(queries, keys, receivers, senders, this.heads);
    return this.#edges ? this.#edges.score.addTo(dots, features as Tensor2D) : dots;
  }

  /** Each receiver's sum of these edges' messages. */
  sums({ queries, neighbours, value, senders, receivers, features }: HgtEdges, attention: Tensor2D): Tensor2D {
    const [rows] = queries.shape;
    const values = projectThrough(neighbours, value, this.#blockDiagonal(this.#value));
    const sums = weightedSum(values, attention, senders, receivers, rows);
    if (!this.#edges) return sums;
    const ofEdges = this.#edges.value.forward(features as Tensor2D);
    return tf.add(sums, weightedSum(ofEdges, attention, rangeTensor(senders.size), receivers, rows));
  }

  /** From the heads' matrices, one above the other. */
  #blockDiagonal(stacked: Tensor2D): Tensor2D {
    const [width, run] = stacked.shape;
    const repeated = affine(
      stacked,
      indicator(run, width, (row, column) => column % run === row),
    );
    return tf.mul(
      repeated,
      indicator(width, width, (row, column) => Math.floor(row / run) === Math.floor(column / run)),
    );
  }
}
