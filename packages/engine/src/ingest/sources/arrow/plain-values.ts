import { isUtf8 } from "node:buffer";
import { DataType, type Field, type Union, type Vector } from "apache-arrow";
import { NOT_TEXT } from "../column-types.ts";
import { extensionOf, isBinary, isMoment, itemField, valueType } from "./field-types.ts";

// Converts Arrow's values to those that a row object would hold.

type Converter = (value: never) => unknown;

export interface ValueOptions {
  readonly takesFloats: boolean;
  readonly spellsDates?: boolean;
}

/** Exact, and without trailing zeros. Arrow's own `toString` loses the sign of 32-bit and 64-bit decimals. */
function decimalText(words: Uint32Array, scale: number): string {
  let bits = 0n;
  for (let i = words.length - 1; i >= 0; i--) bits = (bits << 32n) | BigInt(words[i]);
  const unscaled = BigInt.asIntN(32 * words.length, bits);
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  const fraction = digits.slice(-scale).replace(/0+$/, "");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}${fraction && "."}${fraction}`;
}

function binaryText(bytes: Uint8Array): string {
  if (!isUtf8(bytes) || bytes.includes(0)) throw new Error(NOT_TEXT);
  return Buffer.from(bytes).toString();
}

const uuidText = (bytes: Uint8Array): string =>
  Buffer.from(bytes)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

/** Written out in full, a float beyond 64-bit integers would pass for a code. */
const floatValue = (value: number): number | string => (Math.abs(value) >= 2 ** 63 ? value.toExponential() : value);

/** The point tells `init` that a list of whole floats is a vector, and not a set of indices. */
const floatItem = (value: number): number | string => (Number.isSafeInteger(value) ? `${value}.0` : floatValue(value));

/** Undefined where Arrow's value will do. */
function scalarConverter(field: Field, { spellsDates }: ValueOptions): Converter | undefined {
  const type = valueType(field.type);
  if (extensionOf(field) === "arrow.uuid") return uuidText;
  if (isBinary(type)) return binaryText;
  if (DataType.isDecimal(type)) return (words: Uint32Array) => decimalText(words, type.scale);
  if (DataType.isFloat(type)) return floatValue;
  return spellsDates && isMoment(type) ? (time: number) => new Date(time) : undefined;
}

function listConverter(item: Field, options: ValueOptions): Converter {
  const type = valueType(item.type);
  const isFloat = DataType.isFloat(type);
  const convert = isFloat ? (options.takesFloats ? undefined : floatItem) : converterOf(item, options);
  const isArray = options.takesFloats && DataType.isFloat(item.type) && item.type.precision > 0;
  return (list: Vector) => {
    if (isArray && list.nullCount === 0) return list.toArray();
    return Array.from({ length: list.length }, (_, i) => valueAt(list, i, convert, options));
  };
}

export function converterOf(field: Field, options: ValueOptions): Converter | undefined {
  const item = itemField(field.type);
  return item ? listConverter(item, options) : scalarConverter(field, options);
}

/** Row `i` of a vector that has one chunk. */
export function valueAt(vector: Vector, i: number, convert: Converter | undefined, options: ValueOptions): unknown {
  const [data] = vector.data;
  if (DataType.isUnion(data.type)) {
    const { typeIdToChildIndex, children } = data.type as Union;
    const child = typeIdToChildIndex[data.typeIds[i]];
    const row = data.valueOffsets?.length ? Number(data.valueOffsets[i]) : i;
    return valueAt(vector.getChildAt(child) as Vector, row, converterOf(children[child], options), options);
  }
  // Arrow's own look-up fails with 64-bit keys.
  const value = data.dictionary && data.getValid(i) ? data.dictionary.get(Number(data.values[i])) : vector.get(i);
  if (value === undefined) throw new Error("the value lies outside the column's data, which is damaged.");
  return value === null || !convert ? value : convert(value as never);
}
