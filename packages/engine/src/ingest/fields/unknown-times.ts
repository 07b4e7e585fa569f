import { show } from "@hopgraph/gsl";
import type { DenseColumn } from "../../columns/column.ts";
import { type CellChunk, type InvalidCellError, SavedCell } from "../cells/cells.ts";

/** The time of a row that has none, until the newest of its table is known. */
export const UNKNOWN_TIME = Number.NEGATIVE_INFINITY;

export const SET_UNKNOWN_TIME = 'set format.unknownTime to "newest" to count such rows as the newest of their table';

/** UNKNOWN_TIME if no row has a time. */
export function newestTime({ values, valid }: DenseColumn): number {
  const times = values as Float64Array;
  let newest = UNKNOWN_TIME;
  for (let row = 0; row < times.length; row++) if (times[row] > newest && valid?.[row] !== 0) newest = times[row];
  return newest;
}

export function fillUnknownTimes({ values }: DenseColumn, time: number): void {
  for (let row = 0; row < values.length; row++) if (values[row] === UNKNOWN_TIME) values[row] = time;
}

/** Counts the cells of a time column that hold no time. */
export class UnknownTimes {
  #count = 0;
  #first?: SavedCell;
  /** Those with a digit other than 0, which may be times in a spelling that is not read. */
  #garbled = 0;
  #firstGarbled?: SavedCell;

  add(cells: CellChunk, i: number): number {
    this.#count++;
    this.#first ??= new SavedCell(cells, i);
    if (/[1-9]/.test(cells.text(i))) {
      this.#garbled++;
      this.#firstGarbled ??= new SavedCell(cells, i);
    }
    return UNKNOWN_TIME;
  }

  /** `newest` is of all the rows that these join. */
  check(rows: number, newest: number, note: (cell: InvalidCellError) => void): void {
    if (!this.#first) return;
    if (this.#firstGarbled && this.#garbled > rows / 2)
      throw this.#firstGarbled.error("is no time, nor are most of the others. Write dates as 2024-05-31.");
    if (newest === UNKNOWN_TIME) throw this.#first.error("is no time, and no row has one. Fill the times in.");
    const others = this.#count > 1 ? `, with ${show(this.#count - 1)} more` : "";
    note(
      (this.#firstGarbled ?? this.#first).error(`is no time, so its row counts as the newest of its table${others}.`),
    );
  }
}
