import { eachFirstAtLeast, firstAbove, firstAtLeast } from "../columns/binary-search.ts";
import type { Allocator } from "../columns/column.ts";
import { type Csr, rowEnd, rowStart } from "../columns/csr.ts";
import type { EdgeTimestamps } from "../columns/edge-list.ts";
import { gatherWords } from "../columns/gather.ts";
import type { EdgeRange } from "./edge-appearances.ts";
import type { TimeWindow } from "./requests.ts";
import { includesPresent } from "./select-windows.ts";

/** The rows for testing whether an edge joins two vertices: sorted by target if that index exists, or else as stored. */
export interface EdgeLookup {
  readonly csr: Csr;
  readonly sorted?: Csr;
}

/** The edges that a row may see. A row is oldest first, so they are a range of its positions. */
export class WindowCursor {
  /** While the edges are stored oldest first, the window is also this range of their indices. */
  #first = 0;
  #end = 2 ** 31 - 1;
  #time = Number.NaN;
  #isInclusive = false;

  /** Without `timeline` or `past`, every row sees every edge. */
  constructor(
    private readonly timeline?: EdgeTimestamps,
    private readonly past?: TimeWindow,
  ) {}

  get isOpen(): boolean {
    return !this.timeline || !this.past;
  }

  /** Moves to a row's window. Neighbouring rows mostly share a seed, and then nothing is searched. */
  at(row: number): this {
    const { timeline, past } = this;
    if (!timeline || !past) return this;
    const time = past.times[row];
    const isInclusive = includesPresent(past, row);
    if (time === this.#time && isInclusive === this.#isInclusive) return this;
    const { times } = timeline;
    this.#time = time;
    this.#isInclusive = isInclusive;
    if (!timeline.isOrdered) return this;
    this.#end = (isInclusive ? firstAbove : firstAtLeast)(times, 0, times.length, time);
    this.#first = past.window === undefined ? 0 : firstAtLeast(times, 0, this.#end, time - past.window);
    return this;
  }

  /** The first of the positions `from … to` whose edge is not too old. They must be oldest first. */
  startIn(edges: Int32Array, from: number, to: number): number {
    const { timeline, past } = this;
    if (!timeline || past?.window === undefined) return from;
    if (timeline.isOrdered) return firstAtLeast(edges, from, to, this.#first);
    return this.#firstFrom(edges, from, to, this.#time - past.window, true);
  }

  /** The first of them whose edge is too new. */
  endIn(edges: Int32Array, from: number, to: number): number {
    const { timeline, past } = this;
    if (!timeline || !past) return to;
    if (timeline.isOrdered) return firstAtLeast(edges, from, to, this.#end);
    return this.#firstFrom(edges, from, to, this.#time, !this.#isInclusive);
  }

  /** The first position in `from … to` whose edge is later than `time`, or with `orAt` not earlier. */
  #firstFrom(edges: Int32Array, from: number, to: number, time: number, orAt: boolean): number {
    const { times } = this.timeline as EdgeTimestamps;
    let low = from;
    let high = to;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const own = times[edges[middle]];
      if (own < time || (own === time && !orAt)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Narrows each row's positions `starts[row] … ends[row]` to its own window. */
  narrow(edges: Int32Array, starts: Int32Array, ends: Int32Array, into: Allocator): void {
    if (this.isOpen) return;
    if (!this.timeline?.isOrdered) {
      for (let row = 0; row < starts.length; row++) {
        if (starts[row] === ends[row]) continue;
        ends[row] = this.at(row).endIn(edges, starts[row], ends[row]);
        starts[row] = this.startIn(edges, starts[row], ends[row]);
      }
      return;
    }
    const oldest = into.make(Int32Array, starts.length);
    const tooNew = into.make(Int32Array, starts.length);
    for (let row = 0; row < starts.length; row++) {
      // An empty row may be a masked one, whose time means nothing.
      if (starts[row] < ends[row]) this.at(row);
      oldest[row] = this.#first;
      tooNew[row] = this.#end;
    }
    eachFirstAtLeast(edges, [starts, ends], tooNew, ends);
    if (this.past?.window !== undefined) eachFirstAtLeast(edges, [starts, ends], oldest, starts);
  }

  /** The window's range of `order`, which lists the edges oldest first unless their indices do. */
  among(order?: Int32Array): EdgeRange {
    if (!order) return { first: this.#first, end: this.#end };
    return { order, first: this.startIn(order, 0, order.length), end: this.endIn(order, 0, order.length) };
  }

  /** The positions of a vertex's row that are in the window. */
  rowIn(csr: Csr, vertex: number): [start: number, end: number] {
    const end = this.endIn(csr.edges, rowStart(csr, vertex), rowEnd(csr, vertex));
    return [this.startIn(csr.edges, rowStart(csr, vertex), end), end];
  }

  degreeIn(csr: Csr, vertex: number): number {
    const start = rowStart(csr, vertex);
    const end = this.endIn(csr.edges, start, rowEnd(csr, vertex));
    return end - this.startIn(csr.edges, start, end);
  }

  /** 1 for each row in which `joins` holds, in its own window. Masked vertices join nothing. */
  hasEdges(joins: EdgeLookup, from: Int32Array, to: Int32Array, into: Allocator): Uint8Array {
    const out = into.make(Uint8Array, from.length);
    if (!joins.sorted) {
      for (let row = 0; row < from.length; row++)
        out[row] = Number(from[row] >= 0 && this.at(row).joins(joins, from[row], to[row]));
      return out;
    }
    const { offsets, targets } = joins.sorted;
    const starts = gatherWords(offsets, from, 0, into.make(Int32Array, from.length));
    const ends = gatherWords(offsets.subarray(1), from, 0, into.make(Int32Array, from.length));
    eachFirstAtLeast(targets, [starts, ends], to, starts);
    for (let row = 0; row < from.length; row++) {
      const isEver = starts[row] < ends[row] && targets[starts[row]] === to[row];
      out[row] = Number(isEver && (this.isOpen || this.at(row).joins(joins, from[row], to[row])));
    }
    return out;
  }

  /** Whether an edge in the window leads from one vertex to another. */
  joins({ csr, sorted }: EdgeLookup, from: number, to: number): boolean {
    if (!sorted) return csr.targets.subarray(...this.rowIn(csr, from)).includes(to);
    const { offsets, targets, edges } = sorted;
    const start = firstAtLeast(targets, offsets[from], offsets[from + 1], to);
    if (start === offsets[from + 1] || targets[start] !== to) return false;
    if (this.isOpen) return true;
    const end = firstAbove(targets, start, offsets[from + 1], to);
    return this.endIn(edges, start, end) > this.startIn(edges, start, end);
  }
}
