import type { IdType, Reduction } from "@hopgraph/gsl";
import type { Attr, IdArray, Labels } from "./attributes.ts";

export type JsonValue =
  null | number | string | readonly JsonValue[] | { readonly [key: string]: JsonValue | undefined };
export type JsonObject = Record<string, JsonValue | undefined>;

interface JsonRowSource {
  readonly label?: Labels;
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

function perSlot(length: number, filled: SlotPredicate, value: (slot: number) => JsonValue): JsonValue[] {
  return Array.from({ length }, (_, slot) => (filled(slot) ? value(slot) : null));
}

function perList(offsets: Int32Array, filled: SlotPredicate, value: (at: number) => JsonValue): JsonValue[] {
  return perSlot(offsets.length - 1, filled, (slot) =>
    Array.from({ length: offsets[slot + 1] - offsets[slot] }, (_, i) => value(offsets[slot] + i)),
  );
}

export function idsJson(ids: IdArray, filled: SlotPredicate): JsonValue[] {
  return perSlot(ids.length, filled, (slot) => (ids instanceof BigInt64Array ? integerJson(ids[slot]) : ids[slot]));
}

/** Where a walk mixes integer and text ids the column holds text, and the integers are turned back here. */
function givenIdsJson(ids: IdArray, { columns, shape }: JsonSlotSource, filled: SlotPredicate): JsonValue[] {
  const json = idsJson(ids, filled);
  if (!columns) return json;
  const isInteger = (slot: number): boolean => columns[(slot % shape[1]) % columns.length].idType === "int";
  return json.map((id, slot) => (typeof id === "string" && isInteger(slot) ? integerJson(BigInt(id)) : id));
}

function labelsJson({ codes, offsets, classes }: Labels, filled: SlotPredicate): JsonValue[] {
  const value = (at: number): JsonValue => classes[codes[at]] ?? null;
  return offsets ? perList(offsets, filled, value) : perSlot(codes.length, filled, value);
}

/** `filled` is absent for aggregated attributes, in which a reduction of nothing is zeros. */
function attrJson(attr: Attr, filled?: SlotPredicate): JsonValue[] {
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

export function rowsJson(rows: JsonRowSource, filled: SlotPredicate, reduced = false): JsonObject {
  const { label, weight, time, attrs } = rows;
  const named = Object.entries(attrs).map(([name, attr]) => [name, attrJson(attr, reduced ? undefined : filled)]);
  return {
    label: label && labelsJson(label, filled),
    weight: weight && perSlot(weight.length, filled, (slot) => float32Json(weight[slot])),
    time: time && perSlot(time.length, filled, (slot) => time[slot]),
    attrs: named.length > 0 ? Object.fromEntries(named) : undefined,
  };
}

/** Vertices or edges as JSON data: arrays flat in row order, null where masked, integers past 2^53 as text. */
export function slotsJson(slots: JsonSlotSource, ends: Readonly<Record<string, IdArray>>): JsonObject {
  const { index, shape, offsets, columns } = slots;
  const filled: SlotPredicate = (slot) => index[slot] >= 0;
  return {
    ...Object.fromEntries(Object.entries(ends).map(([name, ids]) => [name, givenIdsJson(ids, slots, filled)])),
    ...(columns && { types: columns.map(({ type }) => type) }),
    shape,
    offsets: offsets && [...offsets],
    ...rowsJson(slots, filled, slots.aggregate !== undefined),
  };
}
