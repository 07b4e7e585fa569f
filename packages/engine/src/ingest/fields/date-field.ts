import type { DenseColumn } from "../../columns/column.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { type CellChunk, type InvalidCellError, SavedCell } from "../cells/cells.ts";
import { readIsoDate } from "../cells/iso-dates.ts";
import { isNumeral } from "../cells/number-parser.ts";
import { readPeriod } from "../cells/periods.ts";
import { toEpochMs } from "../cells/time-units.ts";
import type { ColumnRef, FormatOptions } from "../options.ts";
import { DateColumn } from "./date-column.ts";
import { denseField } from "./dense.ts";
import type { AttrParser } from "./field-parser.ts";
import { TimeNumbers } from "./time-numbers.ts";
import { mayBeEpochMs } from "./time-scales.ts";
import { NO_PERIOD_TIME, SET_TIME_UNIT, timeInUnit } from "./times.ts";

const NOT_A_DATE = 'is not a date. Write it as 2024-05-31 or 2024-05-31T12:00:00Z, or list it under "missing".';
const NO_UNIT = `is a number, and does not look like milliseconds since 1970. Write it as a date, or ${SET_TIME_UNIT}.`;

function asIntegers(column: DenseColumn): DenseColumn {
  const times = column.values as Float64Array;
  const whole = new GrowableArray<BigInt64Array>(BigInt64Array);
  whole.extend(times.length);
  for (let row = 0; row < times.length; row++) whole.values[row] = BigInt(Math.floor(times[row]));
  return { ...column, values: whole.moveToShared() };
}

/** Parses a `date` attribute as whole epoch milliseconds. It takes what a time does, but may be missing. */
export function dateField(column: ColumnRef, format: FormatOptions, notes: Set<string>): AttrParser {
  const { dateOrder, timeUnit, unknownTime, periodTime } = format;
  const note = (cell: InvalidCellError): void => void notes.add(cell.note);
  const dates = new DateColumn(dateOrder);
  const numbers = new TimeNumbers();
  let hasValues = false;
  let unreadable: SavedCell | undefined;

  function readNumber(cells: CellChunk, i: number): number {
    const value = cells.origin.numbers.read(cells, i, cells.starts[i], cells.ends[i]);
    if (cells.origin.holdsDates) return value;
    numbers.add(value, cells, i);
    if (timeUnit !== undefined) return timeInUnit(value, timeUnit, periodTime, cells, i);
    if (toEpochMs(value, "ms") === undefined) throw cells.valueErrorAt(i, NO_UNIT);
    return value;
  }

  /** For a cell that is neither a number nor a whole date. */
  function readOther(cells: CellChunk, i: number): number | undefined {
    if (/^na[nt]$/i.test(cells.text(i))) return undefined;
    const period = readPeriod(cells.text(i));
    if (period && periodTime) return period[periodTime];
    if (period) throw cells.valueErrorAt(i, NO_PERIOD_TIME);
    if (unknownTime !== "newest") throw cells.valueErrorAt(i, NOT_A_DATE);
    unreadable ??= new SavedCell(cells, i);
    return undefined;
  }

  function readCell(cells: CellChunk, i: number, row: number): number | undefined {
    if (cells.origin.holdsDates || isNumeral(cells.text(i))) return readNumber(cells, i);
    return dates.read(cells, i, row) ?? readOther(cells, i);
  }

  const field = denseField<Float64Array>([column], Float64Array, 1, ([cells], i, out, row) => {
    const time = cells.isEmpty(i) ? undefined : (readIsoDate(cells, i) ?? readCell(cells, i, row));
    if (time === undefined) return false;
    out[row] = time;
    hasValues = true;
    return true;
  });
  return {
    ...numbers.followingFiles(field),
    finish(rows) {
      const times = field.finish(rows).column;
      const order = dates.finish(times.values as Float64Array, note);
      // The greatest decides, since a date of birth may lie close to 1970.
      const [, greatest] = numbers.finish(timeUnit, note);
      if (timeUnit === undefined && numbers.first && !mayBeEpochMs(greatest)) throw numbers.first.error(NO_UNIT);
      if (unreadable) {
        const others = hasValues ? "as is any other such cell" : "and no other cell is one";
        note(unreadable.error(`is not a date, so it was read as missing, ${others}.`));
      }
      return { column: asIntegers(times), dateOrder: order };
    },
  };
}
