import type { Attr } from "@hopgraph/engine";

type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array | BigInt64Array;

/** The runs of an array that `bounds` gives for each of some rows, end to end. */
function takeRuns<T extends NumberArray>(values: T, rows: Int32Array, bounds: (row: number) => number): T {
  const length = rows.reduce((sum, row) => sum + bounds(row + 1) - bounds(row), 0);
  const out = new (values.constructor as new (length: number) => T)(length);
  let at = 0;
  for (const row of rows) for (let i = bounds(row), end = bounds(row + 1); i < end; i++) out[at++] = values[i];
  return out;
}

export const takeRows = <T extends NumberArray>(values: T, rows: Int32Array, size = 1): T =>
  takeRuns(values, rows, (row) => row * size);

export function takeAttr(attr: Attr, rows: Int32Array): Attr {
  if (attr.type === "string") return { ...attr, codes: takeRows(attr.codes, rows) };
  if (attr.type !== "tokens" && attr.type !== "multihot") {
    const valid = attr.valid && takeRows(attr.valid, rows);
    return { ...attr, values: takeRows(attr.values, rows, attr.size), valid } as Attr;
  }
  const bounds = (row: number): number => attr.offsets[row];
  const offsets = new Int32Array(rows.length + 1);
  for (const [i, row] of rows.entries()) offsets[i + 1] = offsets[i] + bounds(row + 1) - bounds(row);
  if (attr.type === "tokens") return { ...attr, offsets, codes: takeRuns(attr.codes, rows, bounds) };
  const values = attr.values && takeRuns(attr.values, rows, bounds);
  return { ...attr, offsets, indices: takeRuns(attr.indices, rows, bounds), values };
}

/** `width` adjacent columns of a matrix whose rows are `size` long. */
export function takeColumns(values: Float32Array, size: number, first: number, width: number): Float32Array {
  const out = new Float32Array((values.length / size) * width);
  for (let at = 0, start = first; at < out.length; start += size)
    for (let i = 0; i < width; i++) out[at++] = values[start + i];
  return out;
}
