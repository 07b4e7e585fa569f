import { type CellChunk, type InvalidCellError, SavedCell } from "../cells/cells.ts";
import { likelyUnit, type TimeUnit, UNIT_NAMES } from "../cells/time-units.ts";
import { describeScale, isWeakUnit, NO_SPAN, scalesDiffer, type TimeSpan } from "./time-scales.ts";

/** A counter that passes through two units' ranges has more of its values than this between them. */
const MAX_STRAY_SHARE = 0.01;

/** The sizes of the numbers in one file's time column. */
class FileTimes {
  low = Number.POSITIVE_INFINITY;
  high = 0;
  count = 0;
  /** How many have no likely unit. */
  strays = 0;
  /** The first cell of each likely unit. */
  readonly units = new Map<TimeUnit, SavedCell>();
  #lastUnit?: TimeUnit;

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
    else if (unit !== this.#lastUnit) {
      this.#lastUnit = unit;
      if (!this.units.has(unit)) this.units.set(unit, new SavedCell(cells, i));
    }
  }

  checkOneUnit(declared?: TimeUnit): void {
    if (this.strays > MAX_STRAY_SHARE * this.count) return;
    const [[unit, first], second] = this.units;
    if (second) {
      const problem = `looks like ${UNIT_NAMES[second[0]]}, and the times before it like ${UNIT_NAMES[unit]}.`;
      throw second[1].error(`${problem} Write all the times in one unit.`);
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

  startFile(): void {
    this.#current = undefined;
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
      file.checkOneUnit(declared);
      const difference = scalesDiffer(span, file.span);
      if (difference) {
        const earlier = `${this.#files[0].first.cells.origin.name} has ${describeScale(span)}`;
        const problem = `is among ${describeScale(file.span)}, but ${earlier}.`;
        const cell = file.first.error(`${problem} Write the times of all the files in one unit.`);
        if (difference === "surely") throw cell;
        note(cell);
      }
      span = span === NO_SPAN ? file.span : [Math.min(span[0], file.low), Math.max(span[1], file.high)];
    }
    return span;
  }
}
