import { constructorOf } from "./column.ts";
import { gatherWords } from "./gather.ts";

/** `values[positions[i]]` for each `i`; a masked position stays masked. */
export const pick = (values: Int32Array, positions: Int32Array): Int32Array =>
  gatherWords(values, positions, -1, new Int32Array(positions.length));

/** The positions of the flags that are 1. Branch-free. */
export function nonzero(flags: Uint8Array): Int32Array {
  const out = new Int32Array(flags.length + 1);
  let count = 0;
  for (let i = 0; i < flags.length; i++) {
    out[count] = i;
    count += flags[i];
  }
  return out.subarray(0, count);
}

/** 1 for each of `values` that passes. */
export function flagsOf(values: Int32Array, test: (value: number, position: number) => boolean): Uint8Array {
  const flags = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) flags[i] = test(values[i], i) ? 1 : 0;
  return flags;
}

/** As `filter`, which is several times slower on typed arrays. */
export const filterIndices = (values: Int32Array, test: (value: number, position: number) => boolean): Int32Array =>
  pick(values, nonzero(flagsOf(values, test)));

/** `values`, or a zero-padded copy if it is shorter than `length`. */
export function withCapacity<T extends Uint8Array | Int32Array | Float64Array>(values: T, length: number): T {
  if (values.length >= length) return values;
  const grown = new (constructorOf(values))(2 * length);
  grown.set(values);
  return grown;
}

export function concatenate<T extends Int32Array | Float64Array>(parts: readonly T[]): T {
  if (parts.length === 1) return parts[0];
  const out = new (constructorOf(parts[0]))(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}

export function sum(values: Int32Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}
