import { Rng, wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import type { Tensor, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument, modelMismatch } from "../checks.ts";
import { LAYER_OPTIONS, Layer, type LayerOptions, type StoredTensorReader } from "../layer.ts";
import { concatRows } from "../ops/concat.ts";
import { gather, segmentSum } from "../ops/rows.ts";
import { nonNegativeNumber, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import type { StoredTensor } from "../state.ts";
import { intVector, tableRows } from "../tensors/from-arrays.ts";
import { DistinctRows, growTo } from "./table-rows.ts";

const EMBEDDING_OPTIONS = {
  ...LAYER_OPTIONS,
  /** Rows start uniform in `-bound … bound`. Default 1 / √dim. */
  bound: nonNegativeNumber(),
};

/** What an `Embedding` takes. */
export interface EmbeddingOptions extends LayerOptions, OptionsOf<typeof EMBEDDING_OPTIONS> {}

/** The distinct rows that some positions name, and each position's place among them. */
export interface EmbeddingLookup {
  readonly table: Tensor2D;
  readonly index: Int32Array;
}

/** The gradient of the rows that a step read, which are distinct. */
export interface RowGradient<Values = Float32Array> {
  readonly rows: Int32Array;
  readonly values: Values;
}

const MOST_VALUES = 2 ** 32;

function joinRows(parts: readonly RowGradient<unknown>[]): Int32Array {
  const all = new Int32Array(parts.reduce((count, { rows }) => count + rows.length, 0));
  let filled = 0;
  for (const { rows } of parts) {
    all.set(rows, filled);
    filled += rows.length;
  }
  return all;
}

/**
 * A table of learned vectors. It lives outside the tensor heap, and a step reads and updates only the rows that it
 * names, so its work does not depend on the size of the table.
 *
 * @example
 * const table = new Embedding(10_000_000, 16);
 * const h = table.forward(Int32Array.of(7, 7, 9_999_999)); // [3, 16]
 */
export class Embedding extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = EMBEDDING_OPTIONS;
  readonly dim: number;
  /** @internal A dummy variable, so that TensorFlow.js runs the backward pass that collects the table's row gradients. */
  readonly anchor: Variable;
  readonly #bound: number;
  readonly #seed = this.nextSeed();
  #rows = 0;
  #values: Float32Array = new Float32Array();
  readonly #places = new DistinctRows();
  #gradients: RowGradient<Tensor2D>[] = [];

  constructor(rows: number, dim: number, options: EmbeddingOptions = {}) {
    super(options);
    this.dim = wholeNumber("dim", dim, 1, 2 ** 16);
    this.#bound = options.bound ?? 1 / Math.sqrt(dim);
    this.grow(rows);
    this.anchor = tf.tidy(() => tf.variable(tf.scalar(0)));
  }

  get rows(): number {
    return this.#rows;
  }

  /** The table itself, row after row. Write to it to start from vectors of your own. */
  get values(): Float32Array {
    return this.#values.subarray(0, this.#rows * this.dim);
  }

  /** Adds rows until there are `rows`. The old ones keep their values. */
  grow(rows: number): void;
  /** @internal The new values depend on `key`, and not on where in the table they lie. */
  grow(rows: number, key: number): void;
  grow(rows: number, key = this.#rows): void {
    const from = this.#rows * this.dim;
    const to = wholeNumber("rows", rows, 0) * this.dim;
    if (to <= from) return;
    if (to > MOST_VALUES) {
      throw new HopgraphError(
        "LIMIT_EXCEEDED",
        `An embedding table of ${rows} rows of ${this.dim} has more than ${MOST_VALUES} numbers. Lower "buckets" or "dim".`,
      );
    }
    const values = growTo(this.#values, to);
    const rng = new Rng(this.#seed, key);
    const scale = this.#bound / 2 ** 31;
    for (let at = from; at < to; at++) values[at] = rng.next() * scale;
    this.#values = values;
    this.#rows = rows;
  }

  /** @internal */
  protected override ownShapes(): [name: string, shape: readonly number[]][] {
    return [["table", [this.#rows, this.dim]]];
  }

  /** @internal Drops the rows from `rows` on. */
  truncate(rows: number): void {
    this.#rows = Math.min(this.#rows, rows);
  }

  /** The rows at `index`. A negative index gives zeros. */
  forward(index: Int32Array | Tensor): Tensor2D {
    return tf.tidy(() => {
      const found = this.lookup(index instanceof tf.Tensor ? (index.dataSync() as Int32Array) : index);
      // With no repeat and no masked position, the rows are in order already.
      return found.table.shape[0] === found.index.length ? found.table : gather(found.table, intVector(found.index));
    });
  }

  /** @internal */
  lookup(positions: Int32Array): EmbeddingLookup {
    this.checkAlive();
    const { rows, index } = this.#distinct(positions);
    const read = (): Tensor2D => tableRows(this.#values, rows, this.dim);
    if (!this.isTraining) return { table: read(), index };
    const gradFunc = (dy: Tensor): Tensor => {
      this.#gradients.push({ rows, values: tf.keep(tf.clone(dy as Tensor2D)) });
      return tf.scalar(0);
    };
    return { table: tf.customGrad(() => ({ value: read(), gradFunc }))(this.anchor), index };
  }

  /** @internal The sum of what the backward passes since the last call left. Call it inside `tf.tidy`. */
  takeGradient(): RowGradient<Tensor2D> | undefined {
    const parts = this.#gradients;
    this.#gradients = [];
    try {
      if (parts.length <= 1) return parts[0] && { rows: parts[0].rows, values: tf.clone(parts[0].values) };
      const { rows, index } = this.#distinct(joinRows(parts));
      return { rows, values: segmentSum(concatRows(parts.map(({ values }) => values)), intVector(index), rows.length) };
    } finally {
      for (const { values } of parts) values.dispose();
    }
  }

  /** @internal Adds up gradients in their order, each times its `share`. */
  sumOf(parts: readonly (RowGradient & { readonly share?: number })[]): RowGradient {
    const { dim } = this;
    const { rows, index } = this.#distinct(joinRows(parts));
    const sums = new Float32Array(rows.length * dim);
    let next = 0;
    for (const { values, share = 1 } of parts) {
      for (let from = 0; from < values.length; next++)
        for (let to = index[next] * dim, end = to + dim; to < end; to++) sums[to] += share * values[from++];
    }
    return { rows, values: sums };
  }

  /** @internal */
  protected override arrays(): Record<string, StoredTensor> {
    return { table: { shape: [this.#rows, this.dim], values: this.values.slice() } };
  }

  /** @internal */
  protected override averagedArrays(): string[] {
    return ["table"];
  }

  /** @internal */
  protected override restoreArrays(stored: StoredTensorReader): void {
    const { shape, values } = stored("table");
    if (shape[1] !== this.dim) throw modelMismatch(`An embedding is ${this.dim} wide, but was saved ${shape[1]} wide.`);
    this.#rows = shape[0];
    this.#values = new Float32Array(values);
  }

  /** @internal */
  protected override release(): void {
    this.anchor.dispose();
    for (const { values } of this.#gradients.splice(0)) values.dispose();
    this.#values = new Float32Array();
  }

  #distinct(positions: Int32Array): { rows: Int32Array; index: Int32Array } {
    for (let i = 0; i < positions.length; i++) {
      if (!(positions[i] < this.#rows))
        throw badArgument(`The embedding has ${this.#rows} rows, so it has no row ${positions[i]}.`);
    }
    return this.#places.of(positions, this.#rows);
  }
}
