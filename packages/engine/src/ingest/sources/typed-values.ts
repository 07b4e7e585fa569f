import { CellChunk, type CellOrigin, encodeSpans, LIST_ITEM_MARK } from "../cells/cells.ts";
import { NumberParser } from "../cells/number-parser.ts";
import type { CellSpans } from "../cells/spans.ts";
import type { FormatOptions } from "../options.ts";
import type { ColumnRequest } from "./source-columns.ts";

// Converts typed sources (rows, JSON, Arrow) to the same cells as text files give.

/** The default size of a chunk. */
export const ROWS_PER_CHUNK = 4096;

/** An origin whose rows count from 1, unless `rowOf` says otherwise. */
export function typedOrigin(name: string, format: FormatOptions, rowOf?: (ordinal: number) => number): CellOrigin {
  const numbers = new NumberParser(format.decimal ?? ".");
  return { name, isTyped: true, numbers, rowOf: async (ordinal) => rowOf?.(ordinal) ?? ordinal + 1 };
}

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

/** `String` would round the last digits of a large integer to zeros. */
export const numberText = (value: number): string =>
  String(Number.isInteger(value) && Math.abs(value) > 2 ** 53 ? BigInt(value) : value);

/** Undefined for what a cell cannot hold. */
function scalarText(value: unknown): string | undefined {
  if (value === null || value === undefined) return "";
  if (typeof value === "number") return numberText(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  return ["string", "bigint", "boolean"].includes(typeof value) ? String(value) : undefined;
}

/** `nullItem` stands for a null in a list. */
function cellText(value: unknown, nullItem: string): string | undefined {
  if (!isList(value)) return scalarText(value);
  const items = Array.from(value, (item) => scalarText(item ?? nullItem));
  return items.includes(undefined) ? undefined : items.map((item) => LIST_ITEM_MARK + item).join("");
}

const hasFraction = (value: unknown): boolean =>
  isList(value)
    ? Array.from(value).some(hasFraction)
    : typeof value === "number" && Number.isFinite(value) && !Number.isInteger(value);

function floatLists(values: readonly unknown[]): CellSpans | undefined {
  const isNumbers = (value: unknown): boolean =>
    value instanceof Float32Array ||
    value instanceof Float64Array ||
    (Array.isArray(value) && value.every((item) => typeof item === "number"));
  if (!values.every((value) => value === null || value === undefined || isNumbers(value))) return undefined;
  const lists = values as (ArrayLike<number> | null | undefined)[];
  const floats = new Float32Array(lists.reduce((sum, list) => sum + (list?.length ?? 0), 0));
  const starts = new Int32Array(lists.length);
  const ends = new Int32Array(lists.length);
  for (let i = 0, at = 0; i < lists.length; at = ends[i++]) {
    floats.set(lists[i] ?? [], at);
    starts[i] = at;
    ends[i] = at + (lists[i]?.length ?? 0);
  }
  return { bytes: new Uint8Array(), floats, starts, ends };
}

export function integerSpans(integers: BigInt64Array): CellSpans {
  const empty = new Int32Array(integers.length);
  return { bytes: new Uint8Array(), starts: empty, ends: empty, integers };
}

/** Written as 32-bit words, because making a bigint for each would cost as much as making its text. */
function wholeNumbers(values: readonly unknown[]): CellSpans | undefined {
  const words = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i] as number;
    if (!Number.isSafeInteger(value)) return undefined;
    words[2 * i] = value;
    words[2 * i + 1] = Math.floor(value / 2 ** 32);
  }
  return integerSpans(new BigInt64Array(words.buffer));
}

/** The cells of requested column number `c`. */
export function cellsFromValues(
  values: readonly unknown[],
  { takesFloats, takesIntegers }: ColumnRequest,
  c: number,
  origin: CellOrigin,
  column: string | number,
  first: number,
): CellChunk {
  const numbers = takesFloats[c] ? floatLists(values) : takesIntegers?.[c] ? wholeNumbers(values) : undefined;
  if (numbers) return new CellChunk(numbers, origin, column, first);
  // A vector must not close up around a null.
  const nullItem = takesFloats[c] ? "NaN" : "";
  const texts = values.map((value) => cellText(value, nullItem));
  // A number is written with a point here, whatever mark has been declared for text.
  const own = values.some(hasFraction) ? { ...origin, numbers: new NumberParser(".") } : origin;
  const cells = new CellChunk(encodeSpans(texts.map((text) => text ?? "")), own, column, first);
  const bad = texts.indexOf(undefined);
  if (bad < 0) return cells;
  throw cells.errorAt(bad, "a cell holds a number, text, a date or a list of those, and this is none of them.");
}
