import { type AttrSchema, isDense } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import type { Layer } from "../layer.ts";
import { type Matrix, SparseMatrix, sparseMatMul } from "../ops/sparse.ts";
import type { EmbeddingKeys } from "../tensors/embedding-keys.ts";
import { floatMatrix, floatVector, intVector } from "../tensors/from-arrays.ts";
import { Embedding, type EmbeddingLookup } from "./embedding.ts";
import { KeyedEmbedding } from "./keyed-embedding.ts";

// A feature column turns one attribute into a fixed count of numbers for each row.

export interface AttributeTensors {
  readonly value: Matrix;
  readonly valid?: Tensor2D;
  readonly keys?: EmbeddingKeys;
  readonly integers?: () => BigInt64Array;
}

export interface AttributeEncoder {
  readonly size: number;
  /** Its embedding, if it has one. */
  readonly layer?: Layer;
  encode(cells: AttributeTensors): Matrix;
}

export interface AttributeEncoderOptions {
  readonly seed: number;
  readonly normalise: boolean;
  /** Whether it is the whole of its type's input, and so may stay sparse. */
  readonly isAlone: boolean;
}

/** The first layer has a dense row of weights for each index of a multihot that stays sparse. */
const MOST_SPARSE = 2 ** 16;
const BINS = 16;

/** An embedding's width grows with the square root of the number of distinct values. */
const defaultDim = (values: number): number => Math.min(64, 8 * Math.ceil(Math.sqrt(values + 1) / 4));

/** The mean and scale that standardise an attribute, unless that would change too little to be worth a pass. */
export function standardiser({ moments }: AttrSchema): { mean: number[]; scale: number[] } | undefined {
  if (
    !moments ||
    moments.deviation.every((spread, j) => spread >= 0.5 && spread <= 2 && Math.abs(moments.mean[j]) <= 0.1)
  )
    return undefined;
  return { mean: [...moments.mean], scale: moments.deviation.map((spread) => (spread > 0 ? 1 / spread : 1)) };
}

/** Whether rounding an `int` to 32 bits would blur the differences between its values, as with epoch seconds. */
export function needsExactValues({ type, moments }: AttrSchema): boolean {
  const mean = Math.abs(moments?.mean[0] ?? 0);
  return type === "int" && mean > 2 ** 12 * (moments?.deviation[0] || 1);
}

/** Numbers that may have heavy tails. After standardising they pass through `asinh`, which grows as a logarithm. */
export interface DampedAttr extends AttrSchema {
  readonly isDamped?: true;
}

function dampedEncoder({ size = 1, moments }: DampedAttr): AttributeEncoder {
  const mean = moments?.mean[0] ?? 0;
  const scale = 1 / (moments?.deviation[0] || 1);
  const encode = ({ value, valid, integers }: AttributeTensors): Matrix => {
    const values = (Math.abs(mean * scale) > 2 ** 12 && integers?.()) || (value as Tensor2D).dataSync();
    const present = valid?.dataSync();
    const damped = new Float32Array(values.length);
    for (let at = 0; at < damped.length; at++) {
      const x = (Number(values[at]) - mean) * scale;
      if (present?.[Math.floor(at / size)] !== 0 && Number.isFinite(x)) damped[at] = Math.asinh(x);
    }
    return floatMatrix(damped, size);
  };
  return { size, encode };
}

/** Zero mean and unit variance; a missing value becomes the mean. */
function numericEncoder(attr: AttrSchema, { normalise }: AttributeEncoderOptions): AttributeEncoder {
  const { size = 1 } = attr;
  const standard = normalise ? standardiser(attr) : undefined;
  if (!standard) return { size, encode: ({ value }) => value };
  const mean = Float32Array.from(standard.mean);
  const scale = Float32Array.from(standard.scale);
  const isExact = needsExactValues(attr);
  const encode = ({ value, valid, integers }: AttributeTensors): Matrix => {
    const exact = isExact && integers && Float32Array.from(integers(), (x) => Number(x) - standard.mean[0]);
    const centred = exact ? floatMatrix(exact, 1) : tf.sub(value as Tensor2D, floatVector(mean));
    const scaled = tf.mul<Tensor2D>(centred, floatVector(scale));
    return valid ? tf.mul<Tensor2D>(scaled, valid) : scaled;
  };
  return { size, encode };
}

/** Bins that a bell-shaped attribute fills about evenly: the logistic of 1.7 z is close to the normal distribution. */
function binnedEncoder(
  { buckets = BINS, dim = defaultDim(buckets), moments }: AttrSchema,
  { seed }: AttributeEncoderOptions,
): AttributeEncoder {
  const layer = new Embedding(buckets, dim, { seed });
  const mean = moments?.mean[0] ?? 0;
  const deviation = moments?.deviation[0] || 1;
  const binOf = (x: number): number =>
    Math.min(buckets - 1, Math.floor(buckets / (1 + Math.exp((-1.7 * (x - mean)) / deviation))));
  const encode = ({ value, valid }: AttributeTensors): Matrix => {
    const present = valid?.dataSync();
    return layer.forward(
      Int32Array.from((value as Tensor2D).dataSync(), (x, row) => (present?.[row] === 0 ? -1 : binOf(x))),
    );
  };
  return { size: dim, layer, encode };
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
  return new SparseMatrix(offsets, columns, floatVector(scaled), shape);
}

/** Reduces each bag's embeddings. Entries without one are dropped, so an unknown word does not dilute a mean. */
function bagsOf(
  { offsets, values, shape }: SparseMatrix,
  { table, index }: EmbeddingLookup,
  reduction: "sum" | "mean",
): Tensor2D {
  const known = index.includes(-1) ? index.filter((row) => row >= 0) : index;
  let bounds = offsets;
  if (known !== index) {
    const before = new Int32Array(index.length + 1);
    for (let at = 0; at < index.length; at++) before[at + 1] = before[at] + Number(index[at] >= 0);
    bounds = intVector((offsets.dataSync() as Int32Array).map((at) => before[at]));
  }
  return sparseMatMul(new SparseMatrix(bounds, intVector(known), values, [shape[0], table.shape[0]]), table, reduction);
}

function multihotEncoder(
  { size = 1, dim }: AttrSchema,
  { seed, normalise, isAlone }: AttributeEncoderOptions,
): AttributeEncoder {
  const scaled = ({ value }: AttributeTensors): SparseMatrix =>
    normalise ? normalised(value as SparseMatrix) : (value as SparseMatrix);
  if (isAlone && dim === undefined && size <= MOST_SPARSE) return { size, encode: scaled };
  const layer = new Embedding(size, dim ?? defaultDim(size), { seed });
  const encode = (cells: AttributeTensors): Matrix => {
    const bags = scaled(cells);
    return bagsOf(bags, layer.lookup(bags.columns.dataSync() as Int32Array), "sum");
  };
  return { size: layer.dim, layer, encode };
}

function keyedEncoder({ type, buckets, dim = 64 }: AttrSchema, { seed }: AttributeEncoderOptions): AttributeEncoder {
  const layer = new KeyedEmbedding(dim, { seed, buckets, areIntegers: type === "int" });
  const encode = ({ value, keys }: AttributeTensors): Matrix =>
    value instanceof SparseMatrix
      ? bagsOf(value, layer.lookup(keys as EmbeddingKeys), "mean")
      : layer.forward(keys as EmbeddingKeys);
  return { size: dim, layer, encode };
}

/** Whether an attribute is fed as the numbers that it holds. */
export const isNumeric = (attr: AttrSchema): boolean => isDense(attr) && (attr.buckets ?? attr.dim) === undefined;

/** What a model keeps of an attribute: no vocabulary, since it grows its own, but a width that the vocabulary suggests. */
export function modelAttr({ vocabulary, longest: _, ...own }: AttrSchema): AttrSchema {
  const attr = own.moments ? { ...own, moments: { mean: own.moments.mean, deviation: own.moments.deviation } } : own;
  const values = attr.buckets ?? vocabulary?.length;
  return values === undefined ? attr : { ...attr, dim: attr.dim ?? defaultDim(values) };
}

export function encoderFor(attr: DampedAttr, options: AttributeEncoderOptions): AttributeEncoder {
  if (attr.isDamped) return dampedEncoder(attr);
  if (isNumeric(attr)) return numericEncoder(attr, options);
  if (attr.type === "float") return binnedEncoder(attr, options);
  return attr.type === "multihot" ? multihotEncoder(attr, options) : keyedEncoder(modelAttr(attr), options);
}
