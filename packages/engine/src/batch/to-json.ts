import type { IdType, Reduction } from "@hopgraph/gsl";
import { type Column, hasNumber } from "../columns/column.ts";
import { decodeText } from "../columns/dictionary.ts";
import type { Attr, Labels, NumberLabels } from "./attributes.ts";
import { type JsonValue, LazyArray, type LazyObject, lazyNumbers } from "./lazy-json.ts";

interface JsonRowSource {
  readonly label?: Labels;
  readonly numberLabel?: NumberLabels;
  readonly weight?: Float32Array;
  readonly time?: Float64Array;
  readonly attrs: Readonly<Record<string, Attr>>;
}

interface JsonSlotSource extends JsonRowSource {
  readonly index: Int32Array;
  readonly shape: readonly number[];
  readonly offsets?: Int32Array;
  readonly aggregate?: Reduction;
  readonly columns?: readonly { readonly type: string; readonly idType: IdType }[];
}

/** Whether a slot is filled. */
type SlotPredicate = (slot: number) => boolean;

/** The shortest decimal that reads back as the same 32-bit float: 0.1, not 0.10000000149011612. */
export function float32Json(value: number): number {
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 24) return value;
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** An integer as a number if that is exact, otherwise as text. */
export function integerJson(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

function perSlot(length: number, filled: SlotPredicate, value: (slot: number) => JsonValue): LazyArray {
  return new LazyArray(length, (slot) => (filled(slot) ? value(slot) : null));
}

function perList(offsets: Int32Array, filled: SlotPredicate, value: (at: number) => JsonValue): LazyArray {
  return perSlot(offsets.length - 1, filled, (slot) =>
    Array.from({ length: offsets[slot + 1] - offsets[slot] }, (_, i) => value(offsets[slot] + i)),
  );
}

/** Text is decoded slot by slot, and not kept. */
function idsJson(ids: Column, filled: SlotPredicate): LazyArray {
  if (ids.layout === "dense")
    return perSlot(ids.values.length, filled, (slot) => integerJson(ids.values[slot] as bigint));
  const { offsets, values } = ids;
  return perSlot(offsets.length - 1, filled, (slot) =>
    decodeText(values as Uint8Array, offsets[slot], offsets[slot + 1]),
  );
}

/** Where a walk mixes integer and text ids the column holds text, and the integers are turned back here. */
function givenIdsJson(ids: Column, { columns, shape }: JsonSlotSource, filled: SlotPredicate): LazyArray {
  const json = idsJson(ids, filled);
  if (!columns) return json;
  const isInteger = (slot: number): boolean => columns[(slot % shape[1]) % columns.length].idType === "int";
  return new LazyArray(json.length, (slot) => {
    const id = json.at(slot);
    return typeof id === "string" && isInteger(slot) ? integerJson(BigInt(id)) : id;
  });
}

function labelsJson({ codes, offsets, classes }: Labels, filled: SlotPredicate): LazyArray {
  const value = (at: number): JsonValue => classes[codes[at]] ?? null;
  return offsets ? perList(offsets, filled, value) : perSlot(codes.length, filled, value);
}

function numberLabelsJson({ values, size }: NumberLabels): LazyArray {
  const value = (at: number): JsonValue => (Number.isNaN(values[at]) ? null : values[at]);
  const list = (slot: number): JsonValue => Array.from({ length: size }, (_, j) => value(slot * size + j));
  return perSlot(values.length / size, (slot) => hasNumber(values, size, slot), size === 1 ? value : list);
}

/** `filled` is absent for aggregated attributes, in which a reduction of nothing is zeros. */
function attrJson(attr: Attr, filled?: SlotPredicate): LazyArray {
  const shown = filled ?? (() => true);
  if (attr.type === "string") return perSlot(attr.codes.length, shown, (at) => attr.vocabulary[attr.codes[at]] ?? null);
  if (attr.type === "tokens") return perList(attr.offsets, shown, (at) => attr.vocabulary[attr.codes[at]]);
  if (attr.type === "multihot") {
    const { indices, values } = attr;
    return perList(attr.offsets, shown, (at) => (values ? [indices[at], float32Json(values[at])] : indices[at]));
  }
  const { values, size, valid } = attr;
  const hasValue = (row: number): boolean => !filled || (filled(row) && valid?.[row] !== 0);
  return perSlot(
    values.length,
    (at) => hasValue(Math.floor(at / size)),
    (at) => (values instanceof Float32Array ? float32Json(values[at]) : integerJson(values[at])),
  );
}

export function rowsJson(rows: JsonRowSource, filled: SlotPredicate, reduced = false): LazyObject {
  const { label, numberLabel, weight, time, attrs } = rows;
  const named = Object.entries(attrs).map(([name, attr]) => [name, attrJson(attr, reduced ? undefined : filled)]);
  return {
    label: label ? labelsJson(label, filled) : numberLabel && numberLabelsJson(numberLabel),
    weight: weight && perSlot(weight.length, filled, (slot) => float32Json(weight[slot])),
    time: time && perSlot(time.length, filled, (slot) => time[slot]),
    attrs: named.length > 0 ? Object.fromEntries(named) : undefined,
  };
}

/** Vertices or edges as JSON data: arrays flat in row order, null where masked, integers past 2^53 as text. */
export function slotsJson(slots: JsonSlotSource, ends: Readonly<Record<string, Column>>): LazyObject {
  const { index, shape, offsets, columns } = slots;
  const filled: SlotPredicate = (slot) => index[slot] >= 0;
  return {
    ...Object.fromEntries(Object.entries(ends).map(([name, ids]) => [name, givenIdsJson(ids, slots, filled)])),
    ...(columns && { types: columns.map(({ type }) => type) }),
    shape,
    offsets: offsets && lazyNumbers(offsets),
    ...rowsJson(slots, filled, slots.aggregate !== undefined),
  };
}
