import { withCapacity } from "../../columns/array-ops.ts";

/** A number below `size` for each row's value, or MASKED where it is missing. */
export interface ValueCodes {
  readonly codes: Int32Array;
  readonly size: number;
}

/** Counts distinct codes. Each count marks them with a number of its own, so that nothing is cleared between counts. */
class DistinctCounter {
  count = 0;
  #marks = new Int32Array();
  #mark = 0;

  restart({ size }: ValueCodes): this {
    this.#marks = withCapacity(this.#marks, size);
    if (++this.#mark === 2 ** 30) {
      this.#marks.fill(0);
      this.#mark = 1;
    }
    this.count = 0;
    return this;
  }

  add({ codes }: ValueCodes, from: number, to: number): void {
    const marks = this.#marks;
    const mark = this.#mark;
    let added = 0;
    for (let row = from; row < to; row++) {
      const code = codes[row];
      if (code < 0) continue;
      added += Number(marks[code] !== mark);
      marks[code] = mark;
    }
    this.count += added;
  }
}

/** The thread's own. No count spans an `await`. */
export const distinctCounter = new DistinctCounter();
