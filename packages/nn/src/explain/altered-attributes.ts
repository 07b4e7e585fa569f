import type { Attr, Labels, NumberLabels } from "@hopgraph/engine";
import type { AttrSchema } from "@hopgraph/gsl";

// Copies of a batch's columns, with some values hidden or some rows left out.

type Numbers = Int32Array | Uint8Array | Float32Array | Float64Array | BigInt64Array;

/** The rows of a column with `width` numbers in each. */
export function takeRows<T extends Numbers>(values: T, rows: readonly number[], width = 1): T {
  const taken = new (values.constructor as new (length: number) => T)(rows.length * width);
  for (const [i, row] of rows.entries()) for (let j = 0; j < width; j++) taken[i * width + j] = values[row * width + j];
  return taken;
}

/** The new offsets of some rows of lists, and the positions of the entries that are kept. */
function takeLists(
  offsets: Int32Array,
  rows: readonly number[],
  keeps: (row: number, entry: number) => boolean = () => true,
): { offsets: Int32Array; entries: number[] } {
  const bounds = new Int32Array(rows.length + 1);
  const entries: number[] = [];
  for (const [i, row] of rows.entries()) {
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) if (keeps(row, entry)) entries.push(entry);
    bounds[i + 1] = entries.length;
  }
  return { offsets: bounds, entries };
}

function withEntries(attr: Attr<"tokens" | "multihot">, { offsets, entries }: ReturnType<typeof takeLists>): Attr {
  if (attr.type === "tokens") return { ...attr, offsets, codes: takeRows(attr.codes, entries) };
  return {
    ...attr,
    offsets,
    indices: takeRows(attr.indices, entries),
    values: attr.values && takeRows(attr.values, entries),
  };
}

export function takeAttr(attr: Attr, rows: readonly number[]): Attr {
  if (attr.type === "string") return { ...attr, codes: takeRows(attr.codes, rows) };
  if (attr.type === "tokens" || attr.type === "multihot") return withEntries(attr, takeLists(attr.offsets, rows));
  return {
    ...attr,
    values: takeRows(attr.values, rows, attr.size),
    valid: attr.valid && takeRows(attr.valid, rows),
  } as Attr;
}

export function takeLabels(label: Labels, rows: readonly number[]): Labels {
  if (!label.offsets) return { ...label, codes: takeRows(label.codes, rows) };
  const { offsets, entries } = takeLists(label.offsets, rows);
  return { ...label, offsets, codes: takeRows(label.codes, entries) };
}

export const takeNumberLabels = ({ values, size }: NumberLabels, rows: readonly number[]): NumberLabels => ({
  values: takeRows(values, rows, size),
  size,
});

export function rowCount(attr: Attr): number {
  if (attr.type === "string") return attr.codes.length;
  return "offsets" in attr ? attr.offsets.length - 1 : attr.values.length / attr.size;
}

/**
 * Hides an attribute in the rows that `isHidden` picks. Floats become the column's mean, and anything else a missing value.
 * With a `code`, only that position of a vector or a multihot is hidden, or that token.
 */
export function hideAttr(
  attr: Attr,
  schema: AttrSchema | undefined,
  isHidden: (row: number) => boolean,
  code?: number,
): Attr {
  const rows = [...Array(rowCount(attr)).keys()];
  if (attr.type === "string") return { ...attr, codes: attr.codes.map((own, row) => (isHidden(row) ? -1 : own)) };
  if (attr.type === "tokens" || attr.type === "multihot") {
    const own = attr.type === "tokens" ? attr.codes : attr.indices;
    const keeps = (row: number, entry: number): boolean =>
      !isHidden(row) || (code !== undefined && own[entry] !== code);
    return withEntries(attr, takeLists(attr.offsets, rows, keeps));
  }
  const { values, size } = attr;
  if (values instanceof BigInt64Array) {
    const valid = Uint8Array.from(rows, (row) => (isHidden(row) ? 0 : (attr.valid?.[row] ?? 1)));
    return { ...attr, values: values.map((value, row) => (valid[row] ? value : 0n)), valid } as Attr;
  }
  const hidden = values.slice();
  for (const row of rows.filter((own) => isHidden(own) && attr.valid?.[own] !== 0))
    for (const j of code === undefined ? Array(size).keys() : [code])
      hidden[row * size + j] = schema?.moments?.mean[j] ?? 0;
  return { ...attr, values: hidden };
}
