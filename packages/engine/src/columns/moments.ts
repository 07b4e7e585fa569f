import type { AttrSchema } from "@hopgraph/gsl";

/** The mean and standard deviation of each component of some rows. */
export class MomentAccumulator {
  /** Values are shifted by the first one, since squares of large, close numbers would cancel. */
  readonly #origin: Float64Array;
  readonly #sums: Float64Array;
  readonly #squares: Float64Array;
  #count = 0;

  constructor(size: number) {
    this.#origin = new Float64Array(size);
    this.#sums = new Float64Array(size);
    this.#squares = new Float64Array(size);
  }

  add(values: ArrayLike<number | bigint>, row: number): void {
    const origin = this.#origin;
    const size = origin.length;
    if (this.#count++ === 0) for (let j = 0; j < size; j++) origin[j] = Number(values[row * size + j]);
    for (let j = 0; j < size; j++) {
      const offset = Number(values[row * size + j]) - origin[j];
      this.#sums[j] += offset;
      this.#squares[j] += offset * offset;
    }
  }

  get result(): AttrSchema["moments"] {
    const n = Math.max(this.#count, 1);
    return {
      count: this.#count,
      mean: Array.from(this.#sums, (sum, j) => this.#origin[j] + sum / n),
      deviation: Array.from(this.#sums, (sum, j) => Math.sqrt(Math.max(0, this.#squares[j] / n - (sum / n) ** 2))),
    };
  }
}
