import type { Csr } from "../../columns/csr.ts";
import type { Past } from "../store.ts";

type Sorted = Int32Array | Float64Array;

/** The first position in `from … to` whose value is at least `value`, or `to`. */
export function firstAtLeast(sorted: Sorted, from: number, to: number, value: number): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first position in `from … to` whose value is above `value`, or `to`. */
export function firstAbove(sorted: Sorted, from: number, to: number, value: number): number {
  let [low, high] = [from, to];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The edges that a row may see. Edges are stored oldest first, so a span of time is a range of their indices. */
export class Window {
  first = 0;
  end = 2 ** 31 - 1;
  #time = Number.NaN;

  /** Without `times` or `past`, every row sees every edge. */
  constructor(
    private readonly times?: Float64Array,
    private readonly past?: Past,
  ) {}

  get isOpen(): boolean {
    return !this.times || !this.past;
  }

  /** Moves to a row's window. Neighbouring rows mostly share a seed, and then nothing is searched. */
  at(row: number): this {
    const { times, past } = this;
    if (!times || !past || past.times[row] === this.#time) return this;
    const time = past.times[row];
    this.#time = time;
    this.end = (past.inclusive ? firstAbove : firstAtLeast)(times, 0, times.length, time);
    this.first = past.window === undefined ? 0 : firstAtLeast(times, 0, this.end, time - past.window);
    return this;
  }

  /** The first of a vertex's positions that is in the window. */
  startIn({ offsets, edges }: Csr, vertex: number): number {
    return firstAtLeast(edges, offsets[vertex], offsets[vertex + 1], this.first);
  }

  degreeIn(csr: Csr, vertex: number): number {
    const start = this.startIn(csr, vertex);
    return firstAtLeast(csr.edges, start, csr.offsets[vertex + 1], this.end) - start;
  }

  /** How many edges in the window lead from one vertex to another, in a CSR whose rows are sorted by target. */
  countBetween({ offsets, targets, edges }: Csr, from: number, to: number): number {
    const start = firstAtLeast(targets, offsets[from], offsets[from + 1], to);
    if (start === offsets[from + 1] || targets[start] !== to) return 0;
    const end = firstAbove(targets, start, offsets[from + 1], to);
    return this.isOpen
      ? end - start
      : firstAtLeast(edges, start, end, this.end) - firstAtLeast(edges, start, end, this.first);
  }
}
