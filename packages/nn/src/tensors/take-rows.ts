import type { Attr, Labels, NumberLabels } from "@hopgraph/engine";

// Copies of some rows of a batch's columns, before they become tensors.

type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array | BigInt64Array;
type Rows = ArrayLike<number>;

/** The rows of a column with `size` numbers in each. */
export function takeRows<T extends NumberArray>(values: T, rows: Rows, size = 1): T {
  const out = new (values.constructor as new (length: number) => T)(rows.length * size);
  for (let i = 0, at = 0; i < rows.length; i++) for (let j = 0; j < size; j++) out[at++] = values[rows[i] * size + j];
  return out;
}

/** Which entries of a row's list to keep. */
type EntryFilter = (row: number, entry: number) => boolean;

/** The new offsets of some rows of lists, and the positions of the entries that are kept. */
function takeLists(all: Int32Array, rows: Rows, keeps?: EntryFilter): { offsets: Int32Array; entries: number[] } {
  const offsets = new Int32Array(rows.length + 1);
  const entries: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    for (let entry = all[row]; entry < all[row + 1]; entry++) if (!keeps || keeps(row, entry)) entries.push(entry);
    offsets[i + 1] = entries.length;
  }
  return { offsets, entries };
}

/** `keeps` applies to tokens and multihots. */
export function takeAttr(attr: Attr, rows: Rows, keeps?: EntryFilter): Attr {
  if (attr.type === "string") return { ...attr, codes: takeRows(attr.codes, rows) };
  if (attr.type !== "tokens" && attr.type !== "multihot") {
    const valid = attr.valid && takeRows(attr.valid, rows);
    return { ...attr, values: takeRows(attr.values, rows, attr.size), valid } as Attr;
  }
  const { offsets, entries } = takeLists(attr.offsets, rows, keeps);
  if (attr.type === "tokens") return { ...attr, offsets, codes: takeRows(attr.codes, entries) };
  const values = attr.values && takeRows(attr.values, entries);
  return { ...attr, offsets, indices: takeRows(attr.indices, entries), values };
}

export function takeLabels(label: Labels, rows: Rows): Labels {
  if (!label.offsets) return { ...label, codes: takeRows(label.codes, rows) };
  const { offsets, entries } = takeLists(label.offsets, rows);
  return { ...label, offsets, codes: takeRows(label.codes, entries) };
}

export const takeNumberLabels = ({ values, size }: NumberLabels, rows: Rows): NumberLabels => ({
  values: takeRows(values, rows, size),
  size,
});

/** `width` adjacent columns of a matrix whose rows are `size` long. */
export function takeColumns(values: Float32Array, size: number, first: number, width: number): Float32Array {
  const out = new Float32Array((values.length / size) * width);
  for (let at = 0, start = first; at < out.length; start += size)
    for (let i = 0; i < width; i++) out[at++] = values[start + i];
  return out;
}
