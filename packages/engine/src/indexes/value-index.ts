import type { FieldRef, Predicate, PredicateOperand, TableRef } from "@hopgraph/gsl";
import { asPausable } from "../async/time-slicer.ts";
import { argsort } from "../columns/argsort.ts";
import { firstAbove, firstAtLeast } from "../columns/binary-search.ts";
import type { Column } from "../columns/column.ts";
import { columnKey, compilePredicate, fieldReader } from "../sampling/conditions.ts";
import type { ColumnarTable } from "../tables/tables.ts";
import type { IndexRecipe } from "./derived-indexes.ts";

/**
 * The rows of a table in the order of one field's numbers or codes; a row of a list once for each entry. Rows are never
 * rewritten, so updates leave it valid. The rows that they add are not `covered` until a compaction.
 */
export interface ValueIndex {
  readonly keys: Float64Array;
  readonly rows: Int32Array;
  readonly covered: number;
}

function build(table: ColumnarTable, field: FieldRef): ValueIndex {
  const column = table.columns.get(columnKey(field)) as Column;
  const startOf = (row: number): number => (column.layout === "list" ? column.offsets[row] : row);
  const keys = new Float64Array(startOf(table.stored));
  const rows = new Int32Array(startOf(table.stored));
  let count = 0;
  for (let row = 0; row < table.stored; row++) {
    for (let at = startOf(row); at < startOf(row + 1); at++) {
      keys[count] = Number(column.values[at]);
      rows[count] = row;
      if (!Number.isNaN(keys[count]) && (column.layout === "list" || column.valid?.[row] !== 0)) count++;
    }
  }
  const order = argsort(keys.subarray(0, count));
  return { keys: Float64Array.from(order, (at) => keys[at]), rows: order.map((at) => rows[at]), covered: table.stored };
}

export const valueIndex = (table: TableRef, field: FieldRef): IndexRecipe<ValueIndex> => ({
  key: ["index", table.of, table.type, columnKey(field)],
  inputs: (derived) => [derived.table(table).columns],
  build: (derived) => asPausable(() => build(derived.table(table), field)),
  update: (known) => asPausable(() => known),
});

/** Positions `from … to` of an index. */
export type PositionRange = readonly [from: number, to: number];

export const totalLength = (ranges: readonly PositionRange[]): number =>
  ranges.reduce((sum, [from, to]) => sum + to - from, 0);

const overlaps = (some: readonly PositionRange[], others: readonly PositionRange[]): PositionRange[] =>
  some
    .flatMap(([a, b]) => others.map(([c, d]): PositionRange => [Math.max(a, c), Math.min(b, d)]))
    .filter(([from, to]) => from < to);

/**
 * Ranges that hold every row that passes, and maybe others: bounds are taken as inclusive, and integers past 2^53 are
 * rounded. Undefined if the predicate does not narrow them.
 */
export function matchingRanges(
  { keys }: ValueIndex,
  table: ColumnarTable,
  field: FieldRef,
  predicate: Predicate,
): PositionRange[] | undefined {
  const { stored } = fieldReader(table, field);
  const vocabulary = table.vocabularies.get(columnKey(field));
  const isList = table.columns.get(columnKey(field))?.layout === "list";
  const between = (low: number, high: number): PositionRange => {
    const from = firstAtLeast(keys, 0, keys.length, low);
    return [from, firstAbove(keys, from, keys.length, high)];
  };
  const equal = (key: number | undefined): PositionRange[] => (key === undefined ? [] : [between(key, key)]);
  const keyOf = (operand: PredicateOperand): number | undefined =>
    vocabulary ? vocabulary.codeOf(operand as string) : Number(stored(operand));

  function intersect(some: PositionRange[], others: PositionRange[]): PositionRange[] {
    // In a list, two tests may be passed by different entries.
    if (!isList && Math.min(some.length, others.length) <= 16) return overlaps(some, others);
    return totalLength(some) <= totalLength(others) ? some : others;
  }

  function narrow(test: Predicate): PositionRange[] | undefined {
    if (test.op === "not" || test.op === "neq") return undefined;
    if ("parts" in test) {
      const known = test.parts.map(narrow).filter((ranges) => ranges !== undefined);
      if (test.op === "or") return known.length === test.parts.length ? known.flat() : undefined;
      return known.length > 0 ? known.reduce(intersect) : undefined;
    }
    if (test.op === "eq" || test.op === "within") return test.values.map(keyOf).flatMap(equal);
    if (vocabulary) {
      const passes = compilePredicate(test, stored);
      return vocabulary.values.flatMap((term, code) => (passes([term]) ? equal(code) : []));
    }
    const [a, b] = test.values.map(keyOf) as number[];
    if (test.op === "between") return [between(a, b)];
    return [test.op === "gt" || test.op === "gte" ? between(a, Infinity) : between(-Infinity, a)];
  }
  return narrow(predicate);
}
