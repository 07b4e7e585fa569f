import type { Reduction } from "@hopgraph/gsl";
import { type Allocator, type DenseColumn, wordsOf } from "./column.ts";
import { READ_AHEAD, touchRows } from "./gather.ts";

type Combine = (values: Float32Array, start: number, size: number, total: Float64Array) => void;

const add: Combine = (values, start, size, total) => {
  for (let j = 0; j < size; j++) total[j] += values[start + j];
};

const RULES: Record<Reduction, { readonly initial: number; readonly combine: Combine }> = {
  mean: { initial: 0, combine: add },
  sum: { initial: 0, combine: add },
  min: {
    initial: Number.POSITIVE_INFINITY,
    combine(values, start, size, total) {
      for (let j = 0; j < size; j++) total[j] = Math.min(total[j], values[start + j]);
    },
  },
  max: {
    initial: Number.NEGATIVE_INFINITY,
    combine(values, start, size, total) {
      for (let j = 0; j < size; j++) total[j] = Math.max(total[j], values[start + j]);
    },
  },
};

/**
 * Reduces the rows at `index[offsets[g] … offsets[g + 1]]` to one for each group `g`, without copying them first.
 * Masked slots and missing values take no part; a group with nothing else gives zeros and is not `valid`.
 */
export function reduce(
  column: DenseColumn,
  index: Int32Array,
  offsets: Int32Array,
  op: Reduction,
  allocator: Allocator,
): DenseColumn {
  const { size, values: source } = column;
  const { initial, combine } = RULES[op];
  const groups = offsets.length - 1;
  const values = allocator.make(Float32Array, groups * size);
  const valid = allocator.make(Uint8Array, groups);
  const total = new Float64Array(size);
  const converted = new Float32Array(1);
  const words = wordsOf(source);
  const width = (size * source.BYTES_PER_ELEMENT) / 4;

  for (let group = 0, touched = 0; group < groups; group++) {
    let count = 0;
    total.fill(initial);
    for (let i = offsets[group]; i < offsets[group + 1]; i++) {
      if (i === touched) {
        touched = Math.min(i + READ_AHEAD, index.length);
        touchRows(words, width, index, i, touched);
      }
      const row = index[i];
      if (row < 0 || column.valid?.[row] === 0) continue;
      count++;
      if (source instanceof Float32Array) combine(source, row * size, size, total);
      else combine(converted.fill(Number(source[row])), 0, 1, total);
    }
    const scale = op === "mean" ? 1 / count : 1;
    for (let j = 0; j < size; j++) values[group * size + j] = count === 0 ? 0 : total[j] * scale;
    valid[group] = count === 0 ? 0 : 1;
  }
  return { layout: "dense", values, size, blank: 0, valid };
}
