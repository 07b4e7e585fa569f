import type { Attr, Labels, Vertices } from "@hopgraph/engine";
import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { type Matrix, SparseMatrix } from "../ops/sparse.ts";
import { floats, integers, matrix } from "./owned.ts";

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
}

function sparse(offsets: Int32Array, columns: Int32Array, width: number, values?: Float32Array): SparseMatrix {
  return new SparseMatrix(integers(offsets), integers(columns), values && floats(values), [offsets.length - 1, width]);
}

function attrTensor(attr: Attr): Matrix {
  switch (attr.type) {
    case "multihot":
      return sparse(attr.offsets, attr.indices, attr.size, attr.values);
    case "tokens":
      return sparse(attr.offsets, attr.codes, attr.vocabulary.length);
    case "string": {
      const offsets = new Int32Array(attr.codes.length + 1);
      for (let row = 0; row < attr.codes.length; row++) offsets[row + 1] = offsets[row] + Number(attr.codes[row] >= 0);
      return sparse(
        offsets,
        attr.codes.filter((code) => code >= 0),
        attr.vocabulary.length,
      );
    }
    default:
      return matrix(
        attr.values instanceof Float32Array ? attr.values : Float32Array.from(attr.values, Number),
        attr.size,
      );
  }
}

function labelTensor({ codes, offsets, classes }: Labels): Tensor1D | SparseMatrix {
  return offsets ? sparse(offsets, codes, classes.length) : integers(codes);
}

export function rowTensors(
  { attrs, label, weight }: Pick<Vertices, "attrs"> & Partial<Pick<Vertices, "label" | "weight">>,
  count: number,
): RowTensors {
  const entries = Object.entries(attrs);
  const valid = entries.flatMap(([name, attr]) =>
    "valid" in attr && attr.valid ? [[name, matrix(new Float32Array(attr.valid), 1)]] : [],
  );
  return {
    count,
    attrs: Object.fromEntries(entries.map(([name, attr]) => [name, attrTensor(attr)])),
    valid: Object.fromEntries(valid),
    labels: label && labelTensor(label),
    weights: weight && floats(weight),
  };
}

export function seedLabels({ label }: Vertices, seeds: number): Tensor1D {
  return integers(label && !label.offsets ? label.codes.subarray(0, seeds) : new Int32Array(seeds).fill(-1));
}
