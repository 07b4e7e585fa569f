import type { FieldRef, HasCondition, Predicate, PredicateOperand } from "@hopgraph/gsl";
import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { type Column, wordsOf } from "../columns/column.ts";
import { decodeText } from "../columns/dictionary.ts";
import { extendView } from "../columns/extendable.ts";
import type { VersionedMap } from "../columns/versioned-map.ts";
import { attrKey, type ColumnarTable, rowOfVertex } from "../tables/tables.ts";

export type FieldValue = number | bigint | string;
type FilterableColumns = Pick<ColumnarTable, "columns" | "vocabularies">;
type FieldValuesPredicate = (values: readonly FieldValue[]) => boolean;
export type RowTest = (row: number) => boolean;
type RangeOp = Exclude<Predicate["op"], "neq" | "and" | "or" | "not">;

/** A field of a table, read as values to compare. It runs once for a query, not for each batch. */
export interface FieldReader {
  /** Undefined if the row has no value. A list, even an empty one, is a value. */
  at(row: number): readonly FieldValue[] | undefined;
  /** An operand as the column would have stored it, so that `eq(0.1)` finds a 32-bit 0.1. */
  stored(operand: PredicateOperand): FieldValue;
}

export const columnKey = ({ name, isAttr }: FieldRef): string => (isAttr ? attrKey(name) : name);

export function fieldReader(table: FilterableColumns, field: FieldRef): FieldReader {
  const key = columnKey(field);
  const column = table.columns.get(key) as Column;
  const names = table.vocabularies.get(key);
  const { values } = column;
  const decoded = (at: number): FieldValue => (names ? (names.at(values[at] as number) as FieldValue) : values[at]);
  const stored = (operand: PredicateOperand): FieldValue => {
    if (values instanceof Float32Array) return Math.fround(operand as number);
    return values instanceof BigInt64Array && typeof operand === "string" ? BigInt(operand) : (operand as FieldValue);
  };
  if (column.layout === "dense") {
    const isMissing = (row: number): boolean =>
      column.valid?.[row] === 0 || decoded(row) === undefined || Number.isNaN(values[row]);
    return { stored, at: (row) => (isMissing(row) ? undefined : [decoded(row)]) };
  }
  const { offsets } = column;
  if (values instanceof Uint8Array)
    return { stored, at: (row) => [decodeText(values, offsets[row], offsets[row + 1])] };
  const lengthOf = (row: number): number => offsets[row + 1] - offsets[row];
  return { stored, at: (row) => Array.from({ length: lengthOf(row) }, (_, i) => decoded(offsets[row] + i)) };
}

/** Equal numbers are one key, whether or not they are bigints. */
export const equalityKey = (value: FieldValue): FieldValue =>
  typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;

export function compilePredicate(predicate: Predicate, stored: FieldReader["stored"]): FieldValuesPredicate {
  if ("parts" in predicate) {
    const parts = predicate.parts.map((part) => compilePredicate(part, stored));
    if (predicate.op === "not") return (values) => !parts[0](values);
    return predicate.op === "and"
      ? (values) => parts.every((part) => part(values))
      : (values) => parts.some((part) => part(values));
  }
  const operands = predicate.values.map(stored);
  const [a, b] = operands;
  const set = new Set(operands.map(equalityKey));
  const isAmong = (value: FieldValue): boolean => set.has(equalityKey(value));
  if (predicate.op === "neq") return (values) => !values.some(isAmong);
  const tests: Record<typeof predicate.op, (value: FieldValue) => boolean> = {
    eq: isAmong,
    within: isAmong,
    gt: (value) => value > a,
    gte: (value) => value >= a,
    lt: (value) => value < a,
    lte: (value) => value <= a,
    between: (value) => value >= a && value < b,
  };
  const test = tests[predicate.op];
  return (values) => values.some(test);
}

/** The numbers that pass a comparison with `a`, or with `a` and `b`: `low … high`, ends included, but for `excluded`. */
export function comparisonRange(op: RangeOp, a: number, b: number): { low?: number; high?: number; excluded?: number } {
  const above = { gt: { low: a, excluded: a }, gte: { low: a }, between: { low: a, high: b, excluded: b } };
  const below = { lt: { high: a, excluded: a }, lte: { high: a } };
  return { eq: { low: a, high: a }, within: { low: a, high: a }, ...above, ...below }[op];
}

/** The fast path for one comparison on a column of single numbers or codes. It makes no array or bigint for each row. */
function rangeTest(table: FilterableColumns, condition: HasCondition, field: FieldReader): RowTest | undefined {
  const key = columnKey(condition);
  const { predicate } = condition;
  const column = table.columns.get(key) as Column;
  const names = table.vocabularies.get(key);
  if (column.layout !== "dense" || "parts" in predicate || predicate.op === "neq") return undefined;
  const isEquality = predicate.op === "eq" || predicate.op === "within";
  if (isEquality ? predicate.values.length !== 1 : names) return undefined;
  const bounds = predicate.values.map((operand) => (names ? names.codeOf(operand as string) : field.stored(operand)));
  // Below 2^53, a bound compares with a rounded integer as it does with the exact one.
  if (!bounds.every((bound) => typeof bound === "number" && Math.abs(bound) <= Number.MAX_SAFE_INTEGER))
    return undefined;

  const [a, b] = bounds as number[];
  const { low = -Infinity, high = Infinity, excluded = Number.NaN } = comparisonRange(predicate.op, a, b);
  const { values, valid } = column;
  const isInside = (value: number): boolean => value >= low && value <= high && value !== excluded;
  if (!(values instanceof BigInt64Array)) return (row) => isInside(values[row]) && valid?.[row] !== 0;
  const words = wordsOf(values);
  return (row) => isInside(words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0)) && valid?.[row] !== 0;
}

/** Whether a row passes every condition. None may be on a degree. */
export function rowTest(table: FilterableColumns, conditions: readonly HasCondition[]): RowTest {
  const tests = conditions.map((condition) => {
    const field = fieldReader(table, condition);
    const quick = rangeTest(table, condition, field);
    if (quick) return quick;
    const test = compilePredicate(condition.predicate, field.stored);
    return (row: number): boolean => {
      const values = field.at(row);
      return values !== undefined && test(values);
    };
  });
  return tests.length === 1 ? tests[0] : (row) => tests.every((test) => test(row));
}

/** 1 for each row of a table that passes every condition. It extends `known`, the flags of an earlier version. */
export function* passingRows(
  table: ColumnarTable,
  conditions: readonly HasCondition[],
  known: Uint8Array = new Uint8Array(),
): PausableWork<Uint8Array> {
  const flags = extendView(known, table.stored);
  const test = rowTest(table, conditions);
  yield* inRanges(table.stored - known.length, 1024, (from, to) => {
    for (let row = known.length + from; row < known.length + to; row++) flags[row] = Number(test(row));
  });
  return flags;
}

/** The vertices that pass some conditions. */
export interface VertexMask {
  /** By row. */
  readonly flags: Uint8Array;
  readonly moved?: VersionedMap;
}

export const isInMask = (mask: VertexMask | undefined, vertex: number): boolean =>
  mask === undefined || mask.flags[rowOfVertex(mask.moved, vertex)] === 1;
