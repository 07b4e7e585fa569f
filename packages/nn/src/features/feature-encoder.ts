import { type AttrSchema, isDense, show } from "@hopgraph/gsl";
import type { Rank, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer, type LayerOptions } from "../layer.ts";
import { badArgument } from "../ops/checks.ts";
import { embeddingBag, type Matrix, SparseMatrix } from "../ops/sparse.ts";
import { floats } from "../tensors/owned.ts";
import type { RowTensors } from "../tensors/row-tensors.ts";

const DEFAULT_DIM = 64;

interface Part {
  readonly name: string;
  readonly size: number;
  encode(value: Matrix, valid?: Tensor2D): Matrix;
}

/** Whether standardising would change so little that it is not worth a pass over the batch. */
function isWellScaled({ moments }: AttrSchema): boolean {
  return (
    !moments || moments.deviation.every((spread, j) => spread >= 0.5 && spread <= 2 && Math.abs(moments.mean[j]) <= 0.1)
  );
}

/** Zero mean and unit variance; a missing value becomes the mean. */
function numbers(attr: AttrSchema): Part["encode"] {
  if (isWellScaled(attr) || !attr.moments) return (value) => value;
  const mean = Float32Array.from(attr.moments.mean);
  const scale = Float32Array.from(attr.moments.deviation, (spread) => (spread > 0 ? 1 / spread : 1));
  return (value, valid) => {
    const standard = tf.mul<Tensor2D>(tf.sub(value as Tensor2D, floats(mean)), floats(scale));
    return valid ? tf.mul<Tensor2D>(standard, valid) : standard;
  };
}

/** Scales each row so that its magnitudes add up to 1, which makes long and short documents alike. */
function normalised({ offsets, columns, values, shape }: SparseMatrix): SparseMatrix {
  const bounds = offsets.dataSync();
  const scaled = values ? Float32Array.from(values.dataSync()) : new Float32Array(columns.size).fill(1);
  for (let row = 0; row < shape[0]; row++) {
    let total = 0;
    for (let at = bounds[row]; at < bounds[row + 1]; at++) total += Math.abs(scaled[at]);
    if (total > 0) for (let at = bounds[row]; at < bounds[row + 1]; at++) scaled[at] /= total;
  }
  return new SparseMatrix(offsets, columns, floats(scaled) as Tensor1D, shape);
}

/**
 * Turns the attributes of a type into one row of numbers for each vertex. Numbers are standardised; strings, tokens and
 * multihots are embedded, in `dim` columns or 64. A multihot that is the only attribute and has no `dim` stays sparse.
 * A type without attributes gives a constant.
 *
 * @example
 * const encoder = new FeatureEncoder(g.schema.nodes.paper.attrs);
 * const x = encoder.forward(input.vertices); // [numNodes, encoder.size]
 */
export class FeatureEncoder extends Layer {
  /** The width of its output. */
  readonly size: number;
  readonly #parts: readonly Part[];

  constructor(attrs: Readonly<Record<string, AttrSchema>>, options?: LayerOptions) {
    super(options);
    const entries = Object.entries(attrs);
    this.#parts = entries.map(([name, attr]) => this.#partFor(name, attr, entries.length === 1));
    this.size = Math.max(
      1,
      this.#parts.reduce((sum, { size }) => sum + size, 0),
    );
  }

  forward({ count, attrs, valid }: RowTensors): Matrix {
    const encode = (): Matrix => {
      const parts = this.#parts.map(({ name, encode }) => {
        if (!Object.hasOwn(attrs, name))
          throw badArgument(`The model reads the attribute ${show(name)}, which this batch lacks. Add it to select().`);
        return encode(attrs[name], Object.hasOwn(valid, name) ? valid[name] : undefined);
      });
      if (parts.length === 0) return tf.ones([count, 1]) as Tensor2D;
      return parts.length === 1 ? parts[0] : tf.concat(parts as Tensor2D[], 1);
    };
    return tf.tidy(encode as () => Tensor2D);
  }

  #partFor(name: string, attr: AttrSchema, isAlone: boolean): Part {
    const { type, size = 1, dim, vocabulary } = attr;
    if (isDense(attr)) return { name, size, encode: numbers(attr) };
    if (type === "multihot" && isAlone && dim === undefined)
      return { name, size, encode: (value) => normalised(value as SparseMatrix) };
    const width = dim ?? DEFAULT_DIM;
    const table = this.weight<Rank.R2>(name, [vocabulary?.length ?? size, width], 1 / Math.sqrt(width));
    const encode = (bags: Matrix): Matrix =>
      type === "multihot"
        ? embeddingBag(table, normalised(bags as SparseMatrix), "sum")
        : embeddingBag(table, bags as SparseMatrix);
    return { name, size: width, encode };
  }
}
