import type { WindowField, WindowStep } from "@hopgraph/gsl";
import { type TableRef, tableOfField } from "@hopgraph/gsl";
import { rowCount } from "../../columns/append.ts";
import { type Allocator, type Column, type DenseColumn, MASKED, wordsOf } from "../../columns/column.ts";
import { arange } from "../../columns/offsets.ts";
import type { Vocabulary } from "../../columns/vocabulary.ts";
import { columnKey, rowTest } from "../../sampling/conditions.ts";
import type { ValueCodes } from "./distinct-counter.ts";

// A table's column in the forms that window aggregates read. Each has an entry for each row of the table.

/** An aggregate's `equals`, with a string or a class replaced by its code. */
export type StoredOperand = number | string | undefined;

/** No row has this code, not even one whose value is missing. */
const UNKNOWN_CODE = -2;

const asNumber = (value: number | string): number =>
  String(Number(value)) === String(value) ? Number(value) : Number.NaN;

export function storedOperands(
  { routes, aggregates }: WindowStep,
  vocabulariesOf: (table: TableRef) => ReadonlyMap<string, Vocabulary>,
): StoredOperand[] {
  return aggregates.map(({ field, equals }) => {
    if (!field || equals === undefined) return undefined;
    const terms = vocabulariesOf(tableOfField(routes, field)).get(columnKey(field));
    return terms ? (terms.codeOf(String(equals)) ?? terms.codeOf(asNumber(equals)) ?? UNKNOWN_CODE) : equals;
  });
}

export const isIdField = ({ name, isAttr }: WindowField): boolean => name === "id" && !isAttr;

/** 1 for each row that holds the operand. */
export function equalFlags(column: Column, operand: number | string): Uint8Array {
  const flags = new Uint8Array(rowCount(column));
  const isLongInteger = column.values instanceof BigInt64Array && /^-?\d{16,}$/.test(String(operand));
  const value = column.layout === "list" || isLongInteger ? String(operand) : asNumber(operand);
  const table = { columns: new Map([["value", column]]), vocabularies: new Map() };
  const test = rowTest(table, [
    { of: "nodes", name: "value", isAttr: false, predicate: { op: "eq", values: [value] } },
  ]);
  for (let row = 0; row < flags.length; row++) flags[row] = test(row) ? 1 : 0;
  return flags;
}

/** 1 for each row that has a value. */
export function knownFlags(column: Column): Uint8Array {
  const flags = new Uint8Array(rowCount(column)).fill(1);
  if (column.layout === "list") return flags;
  const { values, valid } = column;
  if (valid) flags.set(valid.subarray(0, flags.length));
  if (values instanceof BigInt64Array) return flags;
  const least = values instanceof Int32Array ? 0 : Number.NEGATIVE_INFINITY;
  for (let row = 0; row < flags.length; row++) if (!(values[row] >= least)) flags[row] = 0;
  return flags;
}

/** Many paths pass through one table, and share what is made of its columns. */
const numbersByColumn = new WeakMap<Column, Float64Array>();
const codesByColumn = new WeakMap<Column, ValueCodes>();

/** NaN where a value is missing. */
export function numbersOf(column: DenseColumn, into: Allocator): Float64Array {
  const { values, valid } = column;
  if (values instanceof Float64Array && !valid) return values;
  const known = numbersByColumn.get(column);
  if (known) return known;
  const numbers = into.make(Float64Array, values.length);
  if (values instanceof BigInt64Array) {
    const words = wordsOf(values);
    for (let row = 0; row < numbers.length; row++) numbers[row] = words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
  } else numbers.set(values);
  for (let row = 0; valid && row < numbers.length; row++) if (valid[row] === 0) numbers[row] = Number.NaN;
  numbersByColumn.set(column, numbers);
  return numbers;
}

/** A Map holds no more than 2^24 keys, so the keys are spread over several. */
const MAPS = 64;

function numberedValues(column: DenseColumn, into: Allocator): ValueCodes {
  const numbers = numbersOf(column, into);
  const words = wordsOf(numbers);
  const maps = Array.from({ length: MAPS }, () => new Map<number | bigint, number>());
  const codes = new Int32Array(numbers.length).fill(MASKED);
  let size = 0;
  for (let row = 0; row < codes.length; row++) {
    if (Number.isNaN(numbers[row])) continue;
    const key = Math.abs(numbers[row]) < 2 ** 53 ? numbers[row] : column.values[row];
    // Without the sign, so that -0 meets 0.
    const map = maps[Math.imul(words[2 * row] ^ (words[2 * row + 1] << 1), 0x9e3779b1) >>> 26];
    codes[row] = map.get(key) ?? size;
    if (codes[row] === size) map.set(key, size++);
  }
  return { codes, size };
}

export function codesOf(field: WindowField, column: Column, into: Allocator): ValueCodes {
  const rows = rowCount(column);
  if (isIdField(field) || column.layout === "list") return { codes: arange(rows), size: rows };
  const { values } = column;
  if (values instanceof Int32Array)
    return { codes: values, size: values.reduce((most, code) => Math.max(most, code), 0) + 1 };
  const codes = codesByColumn.get(column) ?? numberedValues(column, into);
  codesByColumn.set(column, codes);
  return codes;
}
