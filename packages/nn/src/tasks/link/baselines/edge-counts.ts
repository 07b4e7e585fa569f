import { firstAtLeast, groupPositions } from "@hopgraph/engine/internal";
import { type EdgeColumns, oldestFirst } from "./seen-edges.ts";

/** Counts the edges of a relation before a moment, by one of their ends or by both. An edge's weight may halve as it ages. */
export class EdgeCounts {
  /** Ascending, and within a key oldest first. A key's digits are the relation and then the ends. */
  readonly #keys: Float64Array;
  readonly #times: Float64Array;
  /** The moment as of which edges have their ages, when all are seen. */
  readonly #present: number;
  /** By half-life: the count of each edge's key, as of that edge. */
  readonly #running = new Map<number, Float64Array>();

  constructor(
    { times, relations }: EdgeColumns,
    ends: readonly Int32Array[],
    /** Above any vertex's number. */
    private readonly extent: number,
  ) {
    let order = oldestFirst(times);
    this.#present = times[order[order.length - 1]];
    for (const digits of [relations, ...ends].reverse()) {
      const earlier = order;
      const sorted = earlier.map((edge) => digits[edge]);
      const most = digits.reduce((a, b) => Math.max(a, b), 0);
      order = groupPositions(sorted, most + 1).positions.map((at) => earlier[at]);
    }
    this.#keys = new Float64Array(order.length);
    this.#times = new Float64Array(order.length);
    for (let at = 0; at < order.length; at++) {
      let key = relations[order[at]];
      for (const end of ends) key = key * extent + end[order[at]];
      this.#keys[at] = key;
      this.#times[at] = times[order[at]];
    }
  }

  /** `group` is the relation; or, by both ends, `relation * extent` plus the first end. `vertex` is the last end. */
  at(group: number, vertex: number, time: number, halfLife: number): number {
    const keys = this.#keys;
    const key = group * this.extent + vertex;
    const first = firstAtLeast(keys, 0, keys.length, key);
    if (keys[first] !== key) return 0;
    return this.#count(first, firstAtLeast(keys, first, keys.length, key + 1), time, halfLife);
  }

  /** `at`, for each last end that a group has. */
  each(group: number, time: number, halfLife: number, visit: (vertex: number, count: number) => void): void {
    const keys = this.#keys;
    const least = group * this.extent;
    for (let first = firstAtLeast(keys, 0, keys.length, least); keys[first] < least + this.extent; ) {
      let end = first + 1;
      while (keys[end] === keys[first]) end++;
      visit(keys[first] - least, this.#count(first, end, time, halfLife));
      first = end;
    }
  }

  #count(first: number, end: number, time: number, halfLife: number): number {
    const seen = firstAtLeast(this.#times, first, end, time);
    if (seen === first || halfLife === Number.POSITIVE_INFINITY) return seen - first;
    const age = (time === Number.POSITIVE_INFINITY ? this.#present : time) - this.#times[seen - 1];
    return this.#runningCounts(halfLife)[seen - 1] * 2 ** (-age / halfLife);
  }

  #runningCounts(halfLife: number): Float64Array {
    let counts = this.#running.get(halfLife);
    if (counts) return counts;
    const keys = this.#keys;
    const times = this.#times;
    counts = new Float64Array(keys.length).fill(1);
    for (let at = 1; at < keys.length; at++)
      if (keys[at] === keys[at - 1]) counts[at] += counts[at - 1] * 2 ** ((times[at - 1] - times[at]) / halfLife);
    this.#running.set(halfLife, counts);
    return counts;
  }
}
