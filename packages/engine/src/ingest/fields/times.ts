import type { DenseColumn } from "../../columns/column.ts";
import { GrowableArray } from "../../columns/growable.ts";
import type { CellChunk, InvalidCellError } from "../cells/cells.ts";
import { type DateOrder, readDate } from "../cells/dates.ts";
import { isNumeral } from "../cells/number-parser.ts";
import type { ColumnRef } from "../options.ts";
import { denseField } from "./dense.ts";
import type { FieldParser } from "./field-parser.ts";

/** How a table's times were written. Unset for numbers large enough to be epoch milliseconds, which suit both. */
export type TimeNotation = "dates" | "numbers";

/** Epoch milliseconds are below this only in early 1970; epoch seconds and a spreadsheet's dates always are. */
const MIN_EPOCH_MS = 1e10;

interface TimeFieldParser extends FieldParser {
  finish(rows: number): { readonly column: DenseColumn; readonly dateOrder?: DateOrder; readonly times?: TimeNotation };
}

/** Whether a cell has only digits and at most one point, which saves making a string of it. */
function isPlainNumber({ bytes, starts, ends }: CellChunk, i: number): boolean {
  let points = 0;
  for (let at = starts[i]; at < ends[i]; at++)
    if ((bytes[at] - 48) >>> 0 >= 10 && (bytes[at] !== 46 || points++ > 0)) return false;
  return true;
}

/**
 * Parses numbers as they are, and dates as epoch milliseconds. Whether 01/02 is in January or February is inferred from
 * any unambiguous date in the column; until then it is stored day first, and the month-first value is kept aside.
 */
export function timeField(column: ColumnRef, declared?: DateOrder, earlier?: TimeNotation): TimeFieldParser {
  let order = declared === "ymd" ? undefined : declared;
  let notation: TimeNotation | undefined;
  let largest = 0;
  let ambiguousCell: InvalidCellError | undefined;
  /** Pairs of row and month-first value. */
  const undecided = new GrowableArray<Float64Array>(Float64Array);

  function parseDateCell(cells: CellChunk, i: number, row: number): number {
    const candidates = readDate(cells.text(i), declared);
    const { dmy, mdy } = candidates;
    if (candidates.mayBeYearFirst)
      throw cells.valueErrorAt(i, 'may have the year first or last. Set format.dateOrder to "ymd", "dmy" or "mdy".');
    if (dmy === undefined && mdy === undefined)
      throw cells.valueErrorAt(i, "is neither a number nor a date. Write dates as 2024-05-31 or 2024-05-31T12:00:00Z.");
    if (dmy === mdy) return dmy as number;
    order ??= dmy === undefined ? "mdy" : mdy === undefined ? "dmy" : undefined;
    if (order) {
      const time = candidates[order];
      if (time !== undefined) return time;
      const problem = `is not a date with the ${order === "dmy" ? "day" : "month"} first, as this column's are.`;
      throw cells.valueErrorAt(i, `${problem} Correct it, or set format.dateOrder.`);
    }
    const problem = "may have the day or the month first, and no other date shows which.";
    if (!candidates.hasDots)
      ambiguousCell ??= cells.valueErrorAt(i, `${problem} Set format.dateOrder to "dmy" or "mdy".`);
    undecided.push(row);
    undecided.push(mdy as number);
    return dmy as number;
  }

  const field = denseField<Float64Array>([column], Float64Array, 1, ([cells], i, out, row) => {
    if (cells.absent?.[i]) return false;
    if (cells.isEmpty(i)) throw cells.errorAt(i, "the time is empty. Fill it in, or remove the row.");
    const isNumber = isPlainNumber(cells, i) || isNumeral(cells.text(i));
    const time = isNumber
      ? cells.origin.numbers.read(cells, i, cells.starts[i], cells.ends[i])
      : parseDateCell(cells, i, row);
    notation ??= isNumber ? "numbers" : "dates";
    if (isNumber !== (notation === "numbers"))
      throw cells.valueErrorAt(i, `stands among ${notation}. Write all the times one way.`);
    if (!Number.isFinite(time)) throw cells.valueErrorAt(i, "is too large for a time.");
    if (earlier === "dates" && isNumber && time > 0 && time < MIN_EPOCH_MS)
      throw cells.valueErrorAt(i, "is to join times that are dates. Write it as a date, or as epoch milliseconds.");
    if (earlier === "numbers" && !isNumber)
      throw cells.valueErrorAt(i, "is to join times that are numbers. Write it as a number in their unit.");
    largest = Math.max(largest, Math.abs(time));
    out[row] = time;
    return true;
  });
  return {
    ...field,
    finish(rows) {
      if (ambiguousCell && !order) throw ambiguousCell;
      const finished = field.finish(rows);
      const pairs = order === "mdy" ? undecided.view() : [];
      for (let at = 0; at < pairs.length; at += 2) finished.column.values[pairs[at]] = pairs[at + 1];
      const times = notation === "numbers" && largest >= MIN_EPOCH_MS ? undefined : notation;
      return { ...finished, dateOrder: order, times };
    },
  };
}
