import type { Attr, Labels, Vertices } from "@hopgraph/engine";
import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { type Matrix, SparseMatrix } from "../ops/sparse.ts";
import { EmbeddingKeys, vertexSpace } from "./embedding-keys.ts";
import { batchMatrix, floatMatrix, floatVector, intVector } from "./from-arrays.ts";

/**
 * The attributes of some vertices or edges as tensors, a row each.
 *
 * @example
 * const { attrs, labels } = toTensors(batch.egoGraph("u")).ego;
 */
export interface RowTensors {
  readonly count: number;
  /** Numbers are `[count, size]`. Strings, tokens and multihots are sparse, with a column for each possible value. */
  readonly attrs: Readonly<Record<string, Matrix>>;
  /** For numbers that some rows lack: `[count, 1]`, 0 in those rows. */
  readonly valid: Readonly<Record<string, Tensor2D>>;
  /** A class number for each row, -1 where there is none; sparse when rows can have several. */
  readonly labels?: Tensor1D | SparseMatrix;
  readonly weights?: Tensor1D;
  /** @internal The exact value in each row of an `int`, and in each entry of a `string` or `tokens`. */
  readonly keys: Readonly<Record<string, EmbeddingKeys | undefined>>;
  /** @internal The values of each `int`, before they were rounded to 32 bits. */
  readonly integers?: Readonly<Record<string, (() => BigInt64Array) | undefined>>;
  /** @internal */
  readonly ids?: EmbeddingKeys;
}

function sparse(offsets: Int32Array, columns: Int32Array, width: number, values?: Float32Array): SparseMatrix {
  const rows = offsets.length - 1;
  return new SparseMatrix(intVector(offsets), intVector(columns), values && floatVector(values), [rows, width]);
}

function attrTensor(attr: Attr): [Matrix, EmbeddingKeys?, (() => BigInt64Array)?] {
  switch (attr.type) {
    case "multihot":
      return [sparse(attr.offsets, attr.indices, attr.size, attr.values)];
    case "tokens": {
      const { offsets, codes, vocabulary } = attr;
      return [sparse(offsets, codes, vocabulary.length), EmbeddingKeys.ofCodes(codes, vocabulary)];
    }
    case "string": {
      const offsets = new Int32Array(attr.codes.length + 1);
      for (let row = 0; row < attr.codes.length; row++) offsets[row + 1] = offsets[row] + Number(attr.codes[row] >= 0);
      return attrTensor({ ...attr, type: "tokens", offsets, codes: attr.codes.filter((code) => code >= 0) });
    }
    default: {
      if (attr.values instanceof Float32Array)
        return [batchMatrix(attr.values, attr.values.length / attr.size, attr.size)];
      const exact = attr.values.slice();
      const codes = new Int32Array(exact.length).map((_, row) => (attr.valid?.[row] ?? 1) - 1);
      const keys = new EmbeddingKeys(codes, (row) => String(exact[row]));
      const rounded = new Float32Array(exact.length).map((_, row) => Number(exact[row]));
      // Behind a function, so that `tf.tidy` does not search the array for tensors.
      return [floatMatrix(rounded, 1), keys, () => exact];
    }
  }
}

/** The labels of the first `count` rows. */
function labelTensor({ codes, offsets, classes }: Labels, count: number): Tensor1D | SparseMatrix {
  if (!offsets) return intVector(codes.subarray(0, count));
  return sparse(offsets.subarray(0, count + 1), codes.subarray(0, offsets[count]), classes.length);
}

export function idKeys(vertices: Vertices): EmbeddingKeys {
  const index = vertices.index.slice();
  return new EmbeddingKeys(index, vertices.idReader(index), vertexSpace(vertices.table));
}

export function rowTensors(
  { attrs, label, weight }: Pick<Vertices, "attrs"> & Partial<Pick<Vertices, "label" | "weight">>,
  count: number,
  ids?: EmbeddingKeys,
): RowTensors {
  const entries = Object.entries(attrs);
  const tensors = entries.map(([name, attr]) => [name, attrTensor(attr)] as const);
  const valid = entries.flatMap(([name, attr]) =>
    "valid" in attr && attr.valid ? [[name, floatMatrix(new Float32Array(attr.valid), 1)]] : [],
  );
  return {
    count,
    attrs: Object.fromEntries(tensors.map(([name, [tensor]]) => [name, tensor])),
    keys: Object.fromEntries(tensors.map(([name, [, keys]]) => [name, keys])),
    integers: Object.fromEntries(tensors.map(([name, [, , integers]]) => [name, integers])),
    valid: Object.fromEntries(valid),
    labels: label && labelTensor(label, count),
    weights: weight && floatVector(weight),
    ids,
  };
}

export function vertexTensors(vertices: Vertices): RowTensors {
  return rowTensors(vertices, vertices.length, idKeys(vertices));
}

/** For the leading rows of each type, in turn. */
export function seedLabels(types: readonly (readonly [Vertices, seeds: number])[]): Tensor1D {
  const codes = new Int32Array(types.reduce((sum, [, seeds]) => sum + seeds, 0)).fill(-1);
  let start = 0;
  for (const [{ label }, seeds] of types) {
    if (label && !label.offsets) codes.set(label.codes.subarray(0, seeds), start);
    start += seeds;
  }
  return intVector(codes);
}
