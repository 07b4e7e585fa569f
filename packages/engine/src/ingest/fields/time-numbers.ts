import { type CellChunk, type InvalidCellError, SavedCell } from "../cells/cells.ts";
import { likelyUnit, type TimeUnit, UNIT_NAMES } from "../cells/time-units.ts";
import type { FieldParser } from "./field-parser.ts";
import { describeScale, isWeakUnit, NO_SPAN, scalesDiffer, type TimeSpan } from "./time-scales.ts";

/** A counter that passes through two units' ranges has more of its values than this between them. */
const MAX_STRAY_SHARE = 0.01;

/** Among this many times, one in another unit is a stray. */
const MIN_TIMES_FOR_STRAY = 20;

/** The cells of one likely unit. */
interface UnitCells {
  readonly unit: TimeUnit;
  readonly first: SavedCell;
  count: number;
}

/** The sizes of the numbers in one file's time column. */
class FileTimes {
  low = Number.POSITIVE_INFINITY;
  high = 0;
  count = 0;
  /** How many have no likely unit. */
  strays = 0;
  readonly units = new Map<TimeUnit, UnitCells>();
  #last?: UnitCells;

  constructor(readonly first: SavedCell) {}

  get span(): TimeSpan {
    return [this.low, this.high];
  }

  add(size: number, cells: CellChunk, i: number): void {
    if (size < this.low) this.low = size;
    if (size > this.high) this.high = size;
    this.count++;
    const unit = likelyUnit(size);
    if (unit === undefined || unit === "year") this.strays++;
    else if (unit === this.#last?.unit) this.#last.count++;
    else {
      this.#last = this.units.get(unit) ?? { unit, first: new SavedCell(cells, i), count: 0 };
      this.#last.count++;
      this.units.set(unit, this.#last);
    }
  }

  checkOneUnit(declared: TimeUnit | undefined, note: (cell: InvalidCellError) => void): void {
    if (this.strays > MAX_STRAY_SHARE * this.count) return;
    const [{ unit, first, count }, other] = [...this.units.values()].sort((a, b) => b.count - a.count);
    if (other) {
      const problem = `looks like ${UNIT_NAMES[other.unit]}, and other times like ${UNIT_NAMES[unit]}.`;
      const others = this.count - this.strays - count;
      const isStray = this.count >= MIN_TIMES_FOR_STRAY && others <= Math.max(1, MAX_STRAY_SHARE * this.count);
      if (declared === undefined && !isStray)
        throw other.first.error(`${problem} Write all the times in one unit or, if they are, set format.timeUnit.`);
      note(other.first.error(`${problem} All were read as one unit.`));
      if (!isStray || declared === other.unit) return;
    }
    // "ms" changes no number, and so is also the way to say that a counter is on the graph's scale.
    if (declared === undefined || declared === "ms" || declared === unit || isWeakUnit(unit)) return;
    throw first.error(`looks like ${UNIT_NAMES[unit]}, but format.timeUnit is "${declared}". Set it to "${unit}".`);
  }
}

/** Watches the numbers of a time column for signs of more than one unit, within a file and between files. */
export class TimeNumbers {
  readonly #files: FileTimes[] = [];
  #current?: FileTimes;

  /** The first cell that has a size. */
  get first(): SavedCell | undefined {
    return this.#files[0]?.first;
  }

  /** The parser that adds to these numbers, made to tell them where each file starts. */
  followingFiles(field: FieldParser): FieldParser {
    return {
      columns: field.columns,
      read: (chunk) => {
        if (chunk[0].first === 0) this.#current = undefined;
        field.read(chunk);
      },
    };
  }

  add(time: number, cells: CellChunk, i: number): void {
    const size = Math.abs(time);
    if (size <= 1) return;
    if (!this.#current) {
      this.#current = new FileTimes(new SavedCell(cells, i));
      this.#files.push(this.#current);
    }
    this.#current.add(size, cells, i);
  }

  /** The span of all the files. */
  finish(declared: TimeUnit | undefined, note: (cell: InvalidCellError) => void): TimeSpan {
    let span = NO_SPAN;
    for (const file of this.#files) {
      file.checkOneUnit(declared, note);
      const difference = scalesDiffer(span, file.span);
      if (difference) {
        const earlier = `${this.#files[0].first.cells.origin.name} has ${describeScale(span)}`;
        const problem = `is among ${describeScale(file.span)}, but ${earlier}.`;
        const cell = file.first.error(`${problem} Write the times of all the files in one unit.`);
        if (difference === "surely" && declared === undefined) throw cell;
        note(cell);
      }
      span = span === NO_SPAN ? file.span : [Math.min(span[0], file.low), Math.max(span[1], file.high)];
    }
    return span;
  }
}
