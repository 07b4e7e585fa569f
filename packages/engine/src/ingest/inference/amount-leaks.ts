import { countBy } from "../../platform/group-by.ts";
import { withPlainSign } from "../cells/number-parser.ts";
import { type ColumnProfile, normalizeId } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { leakNotes } from "./label-leaks.ts";

// Columns that give away a label of numbers, or a label that was made from a number.

/** With fewer rows than this, or than this many outside the commonest value, an order may be chance. */
const MIN_ROWS = 20;
const MIN_OTHER_ROWS = 5;
/** Most columns are cleared by this many rows, which saves sorting them all. */
const FIRST_ROWS = 200;
const MIN_CORRELATION = 0.98;

/** Near enough for an order: of two marks, the last is the decimal one. */
const numberOf = (cell: string): number =>
  cell === ""
    ? Number.NaN
    : Number(
        withPlainSign(cell)
          .replace(/[.,](?=.*[.,])|['’\s]/g, "")
          .replace(",", "."),
      );

/** The cells of `ys` in the order of `xs`; undefined if one `x` has two of them. */
function inOrderOf(xs: readonly string[], ys: readonly string[], rows: readonly number[]): string[] | undefined {
  const pairs = rows.map((row) => ({ x: numberOf(xs[row]), y: normalizeId(ys[row]) })).sort((a, b) => a.x - b.x);
  const isFunction = pairs.every(
    ({ x, y }, at) => !Number.isNaN(x) && (x !== pairs[at - 1]?.x || y === pairs[at - 1].y),
  );
  return isFunction ? pairs.map(({ y }) => y) : undefined;
}

const hasOneRunEach = (cells: readonly string[]): boolean =>
  cells.filter((cell, at) => cell !== cells[at - 1]).length === new Set(cells).size;

function isMonotonic(cells: readonly string[]): boolean {
  const numbers = cells.map(numberOf);
  return [1, -1].some((sign) => numbers.every((value, at) => at === 0 || sign * (value - numbers[at - 1]) >= 0));
}

/** Whether `ys` are the numbers `xs` on another scale, or in bins. */
function isMadeFrom(ys: readonly string[], xs: readonly string[]): boolean {
  const rowsIn = (cells: readonly string[]): number[] => [...cells.keys()].filter((row) => xs[row] && ys[row]);
  const first = inOrderOf(xs, ys, rowsIn(xs.slice(0, FIRST_ROWS)));
  const ordered = first && hasOneRunEach(first) ? inOrderOf(xs, ys, rowsIn(xs)) : undefined;
  if (!ordered || ordered.length < MIN_ROWS || !hasOneRunEach(ordered)) return false;
  const counts = [...countBy(ordered, (cell) => cell).values()];
  if (counts.some((count) => ordered.length - count < MIN_OTHER_ROWS)) return false;
  return counts.length <= ordered.length / MIN_OTHER_ROWS || isMonotonic(ordered);
}

/** Whether the labels were made from a column or it from them, as "positive" is from "rating", or "log_price" from "price". */
export const followsLabel = (column: ColumnProfile, labels: readonly string[], areAmounts: boolean): boolean =>
  (column.isNumeric && isMadeFrom(labels, column.cells)) || (areAmounts && isMadeFrom(column.cells, labels));

const yearOf = ({ words }: ColumnProfile): number => Number(words.findLast((word) => /^(?:19|20)\d\d$/.test(word)));

/** As `margin_2016` is for the label `margin_2012`. */
export const isOfLaterYear = (column: ColumnProfile, targets: readonly ColumnProfile[]): boolean =>
  targets.every((target) => yearOf(column) > yearOf(target));

function correlation(cells: readonly string[], labels: readonly number[]): number {
  const pairs = cells.map((cell, row) => [numberOf(cell), labels[row]]).filter(([x, y]) => Number.isFinite(x + y));
  if (pairs.length < MIN_ROWS) return 0;
  const means = [0, 1].map((side) => pairs.reduce((sum, pair) => sum + pair[side], 0) / pairs.length);
  const product = (a: number, b: number): number =>
    pairs.reduce((sum, pair) => sum + (pair[a] - means[a]) * (pair[b] - means[b]), 0);
  return product(0, 1) / Math.sqrt(product(0, 0) * product(1, 1));
}

/** A note on the columns that a target follows nearly exactly. */
export function amountLeakNotes(
  { title }: SampledTable,
  columns: readonly ColumnProfile[],
  targets: readonly (readonly string[])[],
): string[] {
  const amounts = targets.map((labels) => labels.slice(0, 10 * FIRST_ROWS).map(numberOf));
  const isClose = ({ cells }: ColumnProfile): boolean =>
    amounts.some((labels) => Math.abs(correlation(cells.slice(0, labels.length), labels)) >= MIN_CORRELATION);
  return leakNotes(
    title,
    columns.filter((column) => column.isNumeric && isClose(column)),
  );
}
