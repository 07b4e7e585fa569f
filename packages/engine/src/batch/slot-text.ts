import { hasNumber } from "../columns/column.ts";
import type { Attr, Labels, NumberLabels } from "./attributes.ts";

/** The class of a slot as text, or its classes. */
export function labelAt({ codes, offsets, classes }: Labels, slot: number): string | undefined {
  const own = codes.subarray(offsets ? offsets[slot] : slot, offsets ? offsets[slot + 1] : slot + 1);
  const names = [...own].filter((code) => code >= 0).map((code) => classes[code]);
  return names.length > 0 ? names.join(", ") : undefined;
}

/** The amount of a slot as text, or its amounts. */
export function numberLabelAt({ values, size }: NumberLabels, slot: number): string | undefined {
  const own = Array.from(values.subarray(slot * size, (slot + 1) * size), (value) => Number(value.toPrecision(12)));
  return hasNumber(values, size, slot) ? own.join(", ") : undefined;
}

/** An attribute of a slot, for people to read. */
export function textAt(attr: Attr, slot: number): string | undefined {
  if (attr.type === "string") return attr.vocabulary[attr.codes[slot]];
  if (attr.type === "multihot") return `${attr.offsets[slot + 1] - attr.offsets[slot]} of ${attr.size} set`;
  if (attr.type === "tokens") {
    const codes = attr.codes.subarray(attr.offsets[slot], attr.offsets[slot + 1]);
    return Array.from(codes, (code) => attr.vocabulary[code]).join(" ");
  }
  const { values, size, valid } = attr;
  if (valid?.[slot] === 0) return undefined;
  const shown = [...values.subarray(slot * size, slot * size + Math.min(size, 2))].map((value) =>
    typeof value === "bigint" ? value : Number(value.toPrecision(size > 1 ? 3 : 6)),
  );
  return attr.type === "vector" ? `[${shown.join(", ")}${size > 2 ? `, … ${size - 2} more` : ""}]` : String(shown[0]);
}
