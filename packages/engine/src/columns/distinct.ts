import { argsortIndices } from "./argsort.ts";
import { flagsOf, nonzero, pick } from "./array-ops.ts";
import { MASKED } from "./column.ts";

export interface UniqueIndices {
  /** Without MASKED. */
  readonly values: Int32Array;
  /** The first slot that holds each. */
  readonly firsts: Int32Array;
  /** For each slot, its position in `values`, or MASKED. */
  readonly places: Int32Array;
}

/** The distinct values in ascending order, as `torch.unique` with its inverse. */
export function uniqueIndices(index: Int32Array): UniqueIndices {
  const order = argsortIndices(index);
  const values = new Int32Array(index.length);
  const firsts = new Int32Array(index.length);
  const places = new Int32Array(index.length).fill(MASKED);
  let count = 0;
  for (let i = 0; i < order.length; i++) {
    const slot = order[i];
    if (index[slot] < 0) continue;
    if (count === 0 || values[count - 1] !== index[slot]) {
      values[count] = index[slot];
      firsts[count++] = slot;
    }
    places[slot] = count - 1;
  }
  return { values: values.subarray(0, count), firsts: firsts.subarray(0, count), places };
}

/** As `uniqueIndices`, but only drops masked slots: repeats and order are kept. */
export function withoutMasked(index: Int32Array): UniqueIndices {
  const firsts = nonzero(flagsOf(index, (value) => value >= 0));
  let place = 0;
  return { values: pick(index, firsts), firsts, places: index.map((value) => (value < 0 ? MASKED : place++)) };
}
