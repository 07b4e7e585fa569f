import { gatherColumn, HEAP } from "@hopgraph/engine/internal";

// Rows of tables that live in plain arrays.

/** The same array if it holds `length` values, and otherwise a copy with zeros after it and room to spare. */
export function growTo<T extends Float32Array | Float64Array | Int32Array>(values: T, length: number): T {
  if (values.length >= length) return values;
  const type = values.constructor as new (length: number) => T;
  const grown = new type(Math.max(length, Math.min(2 ** 32, Math.floor(1.5 * values.length))));
  grown.set(values);
  return grown;
}

/** A negative row gives zeros. */
export function readRows(values: Float32Array, rows: Int32Array, size: number): Float32Array {
  return gatherColumn({ layout: "dense", values, size, blank: 0 }, rows, HEAP).values;
}

/** Moves two floats at a time, as a double, which halves the turns of the loop. */
function writePairs(table: Float64Array, rows: Int32Array, width: number, values: Float64Array): void {
  for (let i = 0, from = 0; i < rows.length; i++) {
    for (let to = rows[i] * width, end = to + width; to < end; to += 2, from += 2) {
      table[to] = values[from];
      table[to + 1] = values[from + 1];
    }
  }
}

const doublesOf = ({ buffer, byteOffset, length }: Float32Array): Float64Array =>
  new Float64Array(buffer, byteOffset, Math.floor(length / 2));

export function writeRows(table: Float32Array, rows: Int32Array, width: number, values: Float32Array): void {
  if (width % 4 === 0) writePairs(doublesOf(table), rows, width / 2, doublesOf(values));
  else for (let i = 0; i < rows.length; i++) table.set(values.subarray(i * width, (i + 1) * width), rows[i] * width);
}
