import { show } from "@hopgraph/gsl";
import type { DenseColumn } from "../../columns/column.ts";
import { type CellChunk, type InvalidCellError, SavedCell } from "../cells/cells.ts";
import type { DateOrder } from "../cells/dates.ts";
import { isRoundedBySpreadsheet, readWholeNumbers } from "../cells/integers.ts";
import { readIsoDate } from "../cells/iso-dates.ts";
import { isNumeral } from "../cells/number-parser.ts";
import { periodOf, readPeriod } from "../cells/periods.ts";
import { TIME_UNITS, type TimeUnit, toEpochMs, UNIT_NAMES } from "../cells/time-units.ts";
import type { ColumnRef, FormatOptions } from "../options.ts";
import { DateColumn, type TimeRange } from "./date-column.ts";
import { denseField } from "./dense.ts";
import type { FieldParser } from "./field-parser.ts";
import { TimeNumbers } from "./time-numbers.ts";
import {
  describeScale,
  MIN_EPOCH_MS,
  mayBeEpochMs,
  scalesDiffer,
  type TimeScale,
  type TimeSpan,
} from "./time-scales.ts";
import { fillUnknownTimes, newestTime, SET_UNKNOWN_TIME, UNKNOWN_TIME, UnknownTimes } from "./unknown-times.ts";

/** How a table's times were written. */
export interface TimeNotation {
  /** "dates" if they are epoch milliseconds for certain. Unset for numbers large enough to be. */
  readonly times?: "dates" | "numbers";
  /** Of those that were numbers. */
  readonly timeSpan?: TimeSpan;
  /** The greatest that was loaded. Kept only under `format.unknownTime`. */
  readonly newestTime?: number;
}

/** For an update: the times that the new ones join. */
export interface ExistingTimes {
  /** Finds their range, where the store can. It may take a pass over them. */
  readonly range?: () => TimeRange | undefined;
  /** The new times must be on one of these scales. */
  readonly scales: readonly TimeScale[];
  /** If the new numbers take their unit from the table: the span of the numbers that it was loaded from. */
  readonly written?: TimeSpan;
  /** Whether they are numbers that have no scale yet. */
  readonly isCounter: boolean;
  /** The greatest of them, or UNKNOWN_TIME. */
  readonly newest: number;
}

interface TimeFieldParser extends FieldParser {
  finish(rows: number): { readonly column: DenseColumn; readonly dateOrder?: DateOrder; readonly times: TimeNotation };
}

export const SET_TIME_UNIT = `set format.timeUnit to one of ${TIME_UNITS.map(show).join(", ")}`;

const NOT_A_TIME = `is neither a number nor a date. Write dates as 2024-05-31 or 2024-05-31T12:00:00Z, or ${SET_UNKNOWN_TIME}.`;
export const NO_PERIOD_TIME =
  'is a month or a quarter. Write a whole date, or set format.periodTime to "start" or "end".';

/** Whether a cell has only digits and at most one point, which saves making a string of it. */
function isPlainNumber({ bytes, starts, ends }: CellChunk, i: number): boolean {
  let points = 0;
  for (let at = starts[i]; at < ends[i]; at++)
    if ((bytes[at] - 48) >>> 0 >= 10 && (bytes[at] !== 46 || points++ > 0)) return false;
  return true;
}

/** The epoch milliseconds that the `value` of cell `i` stands for. */
export function timeInUnit(
  value: number,
  unit: TimeUnit,
  periodTime: FormatOptions["periodTime"],
  cells: CellChunk,
  i: number,
): number {
  const time = toEpochMs(value, unit);
  if (time !== undefined) return unit === "year" && periodTime ? (periodOf(value, 1, 12)?.[periodTime] ?? time) : time;
  const problem = `is not a date of the years 1 to 9999, if the times are ${UNIT_NAMES[unit]}.`;
  throw cells.valueErrorAt(i, `${problem} Correct it, or format.timeUnit.`);
}

function checkJoins(
  scale: TimeScale,
  existing: readonly TimeScale[],
  first: SavedCell,
  note: (cell: InvalidCellError) => void,
): void {
  const differences = existing.map((own) => scalesDiffer(own, scale));
  if (differences.length === 0 || differences.includes(undefined)) return;
  const own = scale === "dates" ? "" : `is among ${describeScale(scale)}, and `;
  const cell = first.error(
    `${own}is to join times that are ${describeScale(existing[0])}. Write it as a number in their unit.`,
  );
  if (differences[0] === "surely") throw cell;
  note(cell);
}

/**
 * Parses dates, and numbers that have a declared unit, as epoch milliseconds. Other numbers stay as they are. In an update,
 * rows without a time are left at UNKNOWN_TIME, since its other files may have newer ones.
 */
export function timeField(
  column: ColumnRef,
  { dateOrder, timeUnit, unknownTime, periodTime }: FormatOptions,
  notes: Set<string>,
  existing?: ExistingTimes,
): TimeFieldParser {
  const note = (cell: InvalidCellError): void => void notes.add(cell.note);
  const dates = new DateColumn(dateOrder);
  const numbers = new TimeNumbers();
  const unknown = unknownTime === "newest" ? new UnknownTimes() : undefined;
  const joinsDates = existing?.scales[0] === "dates";
  let hasDates = false;
  /** Whether there are numbers that cannot stand among dates. */
  let hasOtherNumbers = false;
  let first: SavedCell | undefined;
  let rounded: InvalidCellError | undefined;

  function readNumber(cells: CellChunk, i: number, isPlain: boolean): number {
    const value = cells.origin.numbers.read(cells, i, cells.starts[i], cells.ends[i]);
    if (!Number.isFinite(value)) throw cells.valueErrorAt(i, "is too large for a time.");
    if (!isPlain && isRoundedBySpreadsheet(cells, i))
      rounded ??= cells.valueErrorAt(i, "may have lost digits in a spreadsheet. If so, export the times in full.");
    numbers.add(value, cells, i);
    if (timeUnit === undefined) {
      if (!joinsDates || value === 0 || mayBeEpochMs(Math.abs(value))) return value;
      const remedy = `Write it as a date or as epoch milliseconds, or ${SET_TIME_UNIT}.`;
      throw cells.valueErrorAt(i, `is to join times that are dates. ${remedy}`);
    }
    return timeInUnit(value, timeUnit, periodTime, cells, i);
  }

  /** For a cell that is neither a number nor a whole date. */
  function readOther(cells: CellChunk, i: number): number {
    const period = readPeriod(cells.text(i));
    if (period && periodTime) return period[periodTime];
    if (period) throw cells.valueErrorAt(i, NO_PERIOD_TIME);
    if (unknown) return unknown.add(cells, i);
    if (!cells.isEmpty(i)) throw cells.valueErrorAt(i, NOT_A_TIME);
    throw cells.errorAt(i, `the time is empty. Fill it in, remove the row, or ${SET_UNKNOWN_TIME}.`);
  }

  function readRow([cells]: readonly CellChunk[], i: number, out: Float64Array, row: number): boolean {
    if (cells.absent?.[i]) return false;
    const { holdsDates, numbers: parser } = cells.origin;
    const isPlain = isPlainNumber(cells, i);
    const isoDate = readIsoDate(cells, i);
    const isNumber = !holdsDates && isoDate === undefined && (isPlain || isNumeral(cells.text(i)));
    if (isoDate !== undefined) out[row] = isoDate;
    else if (cells.isEmpty(i)) out[row] = readOther(cells, i);
    else if (holdsDates) out[row] = parser.read(cells, i, cells.starts[i], cells.ends[i]);
    else out[row] = isNumber ? readNumber(cells, i, isPlain) : (dates.read(cells, i, row) ?? readOther(cells, i));
    if (unknown && out[row] === UNKNOWN_TIME) return true;
    first ??= new SavedCell(cells, i);
    if (!isNumber) hasDates = true;
    else if (timeUnit === undefined && !mayBeEpochMs(Math.abs(out[row]))) hasOtherNumbers = true;
    if (hasDates && hasOtherNumbers) {
      const others = isNumber ? "dates" : "numbers";
      throw cells.valueErrorAt(i, `stands among ${others}. Write all the times one way, or ${SET_TIME_UNIT}.`);
    }
    return true;
  }

  /** `readRow` for a chunk of whole numbers that stay as they are, as most numeric times do. */
  function readWholeChunk([cells]: readonly CellChunk[], out: Float64Array, at: number): boolean {
    const needsChecks = timeUnit !== undefined || joinsDates || hasDates || cells.origin.holdsDates || cells.absent;
    if (needsChecks || cells.count === 0 || !readWholeNumbers(cells, out, at)) return false;
    first ??= new SavedCell(cells, 0);
    for (let i = 0; i < cells.count; i++) {
      numbers.add(out[at + i], cells, i);
      hasOtherNumbers ||= !mayBeEpochMs(out[at + i]);
    }
    return true;
  }

  const field = denseField<Float64Array>([column], Float64Array, 1, readRow, readWholeChunk);
  return {
    ...numbers.followingFiles(field),
    finish(rows) {
      const finished = field.finish(rows);
      const order = dates.finish(finished.column.values as Float64Array, note, joinsDates ? existing.range : undefined);
      const timeSpan = numbers.finish(timeUnit, note);
      const areDates = timeUnit !== undefined || hasDates;
      if (rounded) note(rounded);
      const newest = unknown ? Math.max(newestTime(finished.column), existing?.newest ?? UNKNOWN_TIME) : UNKNOWN_TIME;
      unknown?.check(rows, newest, note);
      if (unknown && !existing) fillUnknownTimes(finished.column, newest);
      if (existing?.isCounter && areDates && first)
        throw first.error("is to join times that are numbers. Write it as a number in their unit.");
      if (existing && first) checkJoins(areDates ? "dates" : timeSpan, existing.scales, numbers.first ?? first, note);
      if (existing?.written && numbers.first) checkJoins(timeSpan, [existing.written], numbers.first, note);
      const times = areDates ? "dates" : first && timeSpan[1] < MIN_EPOCH_MS ? "numbers" : undefined;
      return {
        ...finished,
        dateOrder: order,
        times: { times, timeSpan, ...(newest !== UNKNOWN_TIME && { newestTime: newest }) },
      };
    },
  };
}
