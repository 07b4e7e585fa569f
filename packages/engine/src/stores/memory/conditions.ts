import type { Condition, FieldRef, Operand, Predicate, TableSchema } from "@hopgraph/gsl";
import { type Column, type Rows, SHARED } from "../../columns/column.ts";
import { decodeText } from "../../columns/dictionary.ts";

type Value = number | bigint | string;

/** A field of a table, read as values to compare. It runs once for a query, not for each batch. */
export interface FieldValues {
  /** Undefined if the row has no value. A list, even an empty one, is a value. */
  at(row: number): readonly Value[] | undefined;
  /** An operand as the column would have stored it, so that `eq(0.1)` finds a 32-bit 0.1. */
  stored(operand: Operand): Value;
}

export function fieldValues(rows: Rows, schema: TableSchema, { name, isAttr }: FieldRef): FieldValues {
  const column = (isAttr ? rows.attrs[name] : rows[(name === "id" ? "ids" : name) as "ids"]) as Column;
  const names = isAttr ? schema.attrs[name].vocabulary : name === "label" ? schema.label?.classes : undefined;
  const { values } = column;
  const decoded = (at: number): Value => (names ? names[values[at] as number] : values[at]);
  const stored = (operand: Operand): Value => {
    if (values instanceof Float32Array) return Math.fround(operand as number);
    return values instanceof BigInt64Array && typeof operand === "string" ? BigInt(operand) : (operand as Value);
  };
  if (column.layout === "dense") {
    const isMissing = (row: number): boolean =>
      column.valid?.[row] === 0 || decoded(row) === undefined || Number.isNaN(values[row]);
    return { stored, at: (row) => (isMissing(row) ? undefined : [decoded(row)]) };
  }
  const { offsets } = column;
  if (values instanceof Uint8Array)
    return { stored, at: (row) => [decodeText(values, offsets[row], offsets[row + 1])] };
  return {
    stored,
    at: (row) => Array.from({ length: offsets[row + 1] - offsets[row] }, (_, i) => decoded(offsets[row] + i)),
  };
}

/** Equal numbers are one key, whether or not they are bigints. */
export const keyOf = (value: Value): Value =>
  typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;

function compile(predicate: Predicate, stored: FieldValues["stored"]): (values: readonly Value[]) => boolean {
  if ("parts" in predicate) {
    const parts = predicate.parts.map((part) => compile(part, stored));
    if (predicate.op === "not") return (values) => !parts[0](values);
    return predicate.op === "and"
      ? (values) => parts.every((part) => part(values))
      : (values) => parts.some((part) => part(values));
  }
  const operands = predicate.values.map(stored);
  const [a, b] = operands;
  const set = new Set(operands.map(keyOf));
  const isAmong = (value: Value): boolean => set.has(keyOf(value));
  if (predicate.op === "neq") return (values) => !values.some(isAmong);
  const tests: Record<typeof predicate.op, (value: Value) => boolean> = {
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

/** 1 for each row of a table that passes every condition. */
export function passingRows(rows: Rows, schema: TableSchema, conditions: readonly Condition[]): Uint8Array {
  const passes = SHARED.make(Uint8Array, schema.count).fill(1);
  for (const condition of conditions) {
    const field = fieldValues(rows, schema, condition);
    const test = compile(condition.predicate, field.stored);
    for (let row = 0; row < passes.length; row++) {
      const values = passes[row] === 1 && field.at(row);
      passes[row] = Number(Boolean(values && test(values)));
    }
  }
  return passes;
}
