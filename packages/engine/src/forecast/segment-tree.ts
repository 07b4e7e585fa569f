/** Combines any range of some numbers in logarithmic time. Unlike running totals, a sum loses nothing to the numbers outside it. */
export class SegmentTree {
  readonly #nodes: Float64Array;

  constructor(
    private readonly size: number,
    valueAt: (position: number) => number,
    private readonly combine: (a: number, b: number) => number,
    private readonly identity: number,
  ) {
    const nodes = new Float64Array(2 * size);
    for (let at = 0; at < size; at++) nodes[size + at] = valueAt(at);
    for (let at = size - 1; at > 0; at--) nodes[at] = combine(nodes[2 * at], nodes[2 * at + 1]);
    this.#nodes = nodes;
  }

  over(from: number, to: number): number {
    let result = this.identity;
    for (let low = from + this.size, high = to + this.size; low < high; low >>>= 1, high >>>= 1) {
      if (low & 1) result = this.combine(result, this.#nodes[low++]);
      if (high & 1) result = this.combine(result, this.#nodes[--high]);
    }
    return result;
  }
}
