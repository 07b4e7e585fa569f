import { firstAtLeast } from "../../columns/binary-search.ts";
import type { Allocator } from "../../columns/column.ts";
import { ExactSum, roundingError } from "./exact-sum.ts";

/**
 * Running totals that lose nothing, so that the difference of two is exactly the sum of the rows between them, whatever
 * came before.
 */
export interface RunningSums {
  /**
   * For each row, the total of its list up to and including it. Each level totals what rounding lost from the one before.
   * Integers and 32-bit floats mostly need one level, and 64-bit floats two.
   */
  readonly levels: readonly Float64Array[];
  /** The rows whose values are left out of the totals, which they could make infinite. Absent if there are none. */
  readonly extremes?: { readonly rows: Int32Array; readonly values: Float64Array };
}

/** No 2^31 numbers below this can overflow. */
const EXTREME = 2 ** 990;

/** Writes the totals of `terms`, and replaces each term with what was lost of it. Returns whether anything was. */
function totalLevel(offsets: Int32Array, terms: Float64Array, totals: Float64Array): boolean {
  let isRounded = false;
  for (let list = 0, row = 0; list < offsets.length - 1; list++) {
    for (let total = 0, end = offsets[list + 1]; row < end; row++) {
      const next = total + terms[row];
      terms[row] = roundingError(total, terms[row], next);
      if (terms[row] !== 0) isRounded = true;
      totals[row] = total = next;
    }
  }
  return isRounded;
}

/** It overwrites `terms`, in which NaN is a missing value. */
export function buildRunningSums(offsets: Int32Array, terms: Float64Array, into: Allocator): RunningSums {
  const rows: number[] = [];
  const values: number[] = [];
  for (let row = 0; row < terms.length; row++) {
    if (Math.abs(terms[row]) < EXTREME) continue;
    if (!Number.isNaN(terms[row])) {
      rows.push(row);
      values.push(terms[row]);
    }
    terms[row] = 0;
  }
  const levels: Float64Array[] = [];
  do levels.push(into.make(Float64Array, terms.length));
  while (totalLevel(offsets, terms, levels[levels.length - 1]));
  const extremes = rows.length > 0 ? { rows: Int32Array.from(rows), values: Float64Array.from(values) } : undefined;
  return { levels, extremes };
}

/** Adds the rows `from … to` of the list that begins at `start`. There must be some. */
export function addRange(
  sum: ExactSum,
  { levels, extremes }: RunningSums,
  start: number,
  from: number,
  to: number,
): void {
  for (const totals of levels) {
    sum.add(totals[to - 1]);
    if (from > start) sum.add(-totals[from - 1]);
  }
  if (!extremes) return;
  const { rows, values } = extremes;
  for (let at = firstAtLeast(rows, 0, rows.length, from); at < rows.length && rows[at] < to; at++) sum.add(values[at]);
}

const scratch = new ExactSum();

/** The sum of those rows, correctly rounded. */
export function rangeSum(sums: RunningSums, start: number, from: number, to: number): number {
  if (from === to) return 0;
  const { levels } = sums;
  if (levels.length <= 2 && !sums.extremes) {
    const total = levels[0][to - 1];
    const before = from > start ? levels[0][from - 1] : 0;
    // One subtraction is correctly rounded, and is all that it takes unless these rows lost something.
    if (levels.length === 1 || levels[1][to - 1] === (from > start ? levels[1][from - 1] : 0)) return total - before;
  }
  addRange(scratch.clear(), sums, start, from, to);
  return scratch.value;
}
