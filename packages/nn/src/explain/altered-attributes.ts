import type { Attr } from "@hopgraph/engine";
import type { AttrSchema } from "@hopgraph/gsl";
import { takeAttr } from "../tensors/take-rows.ts";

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
    return takeAttr(attr, rows, keeps);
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
