import { withCapacity } from "../../columns/array-ops.ts";
import { firstAtLeast } from "../../columns/binary-search.ts";
import type { PathLists } from "./path-lists.ts";

/**
 * One vertex's paths of two hops, without listing them. A path is as new as its newer hop. So through a first hop that is
 * in a window, all the past of the middle vertex is in it, and through an older one only the part that is new enough.
 */
export class JoinedRanges {
  /** The vertex's first hops that are in the past: `count` rows from `first` on. */
  first = 0;
  count = 0;
  /** For each of those: where its middle vertex's list starts, where the current window does, and where the past ends. */
  starts = new Int32Array();
  froms = new Int32Array();
  ends = new Int32Array();

  constructor(
    private readonly near: PathLists,
    private readonly far: PathLists,
    private readonly middles: Int32Array,
  ) {}

  /** Moves to the paths of a list that are older than `until`. */
  moveTo(list: number, until: number): void {
    const { near, far } = this;
    this.first = near.offsets[list];
    this.count = firstAtLeast(near.times, this.first, near.offsets[list + 1], until) - this.first;
    this.starts = withCapacity(this.starts, this.count);
    this.froms = withCapacity(this.froms, this.count);
    this.ends = withCapacity(this.ends, this.count);
    for (let i = 0; i < this.count; i++) {
      const middle = this.middles[this.first + i];
      this.starts[i] = far.offsets[middle];
      this.ends[i] = firstAtLeast(far.times, far.offsets[middle], far.offsets[middle + 1], until);
    }
  }

  /** Makes the current window the paths that are no older than `since`, and returns how many they are. */
  keepSince(since: number): number {
    const { starts, froms, ends } = this;
    let paths = 0;
    for (let i = 0; i < this.count; i++) {
      const isNew = this.near.times[this.first + i] >= since;
      froms[i] = isNew ? starts[i] : firstAtLeast(this.far.times, starts[i], ends[i], since);
      paths += ends[i] - froms[i];
    }
    return paths;
  }

  /** The time of the path through first hop `i` and a row of the second. */
  timeOf(i: number, row: number): number {
    return Math.max(this.near.times[this.first + i], this.far.times[row]);
  }

  /** The time of the `k`th newest path, or of the oldest. It bisects, and each step moves a bound to some path's time. */
  timeOfLatest(k: number): number {
    if (this.keepSince(Number.NEGATIVE_INFINITY) <= k) return Number.NEGATIVE_INFINITY;
    let low = this.#oldestKept();
    let high = this.#newestBefore(this.ends);
    while (low < high) {
      const middle = low / 2 + high / 2;
      if (this.keepSince(middle > low ? middle : high) >= k) low = this.#oldestKept();
      else high = this.#newestBefore(this.froms);
    }
    return low;
  }

  #oldestKept(): number {
    let oldest = Number.POSITIVE_INFINITY;
    for (let i = 0; i < this.count; i++)
      if (this.froms[i] < this.ends[i]) oldest = Math.min(oldest, this.timeOf(i, this.froms[i]));
    return oldest;
  }

  #newestBefore(rows: Int32Array): number {
    let newest = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < this.count; i++)
      if (rows[i] > this.starts[i]) newest = Math.max(newest, this.timeOf(i, rows[i] - 1));
    return newest;
  }
}
