import type { PausableWork } from "../async/time-slicer.ts";
import { firstAbove } from "../columns/binary-search.ts";
import { SHARED } from "../columns/column.ts";
import { type Csr, rowEnd, rowStart } from "../columns/csr.ts";
import { EXTENDABLE_CSR, extendView } from "../columns/extendable.ts";
import type { Rng } from "../random/rng.ts";

type WeightReader = (position: number) => number;

export function writeTotals(totals: Float64Array, from: number, to: number, weightAt: WeightReader, before = 0): void {
  for (let position = from, total = before; position < to; position++) {
    total += weightAt(position);
    totals[position] = total;
  }
}

/** Running totals of `weightAt` that start again in each row. Unlike an alias table, any range can be drawn from. */
export function* runningTotals(csr: Csr, weightAt: WeightReader): PausableWork<Float64Array> {
  const totals = EXTENDABLE_CSR.make(Float64Array, csr.edges.length);
  for (let vertex = 0; vertex < csr.offsets.length - 1; vertex++) {
    writeTotals(totals, rowStart(csr, vertex), rowEnd(csr, vertex), weightAt);
    if (vertex % 64 === 0) yield;
  }
  return totals;
}

/** The running totals of edge weights for the next version of a CSR, in which only the `touched` rows differ. */
export function* totalsAfter(
  known: Float64Array,
  [before, after]: readonly Csr[],
  touched: Iterable<number>,
  weights: Float32Array,
): PausableWork<Float64Array> {
  const totals = extendView(known, after.edges.length);
  const weightAt = (position: number): number => weights[after.edges[position]];
  for (const vertex of touched) {
    const isNew = vertex >= before.offsets.length - 1;
    const oldStart = isNew ? 0 : rowStart(before, vertex);
    const oldEnd = isNew ? 0 : rowEnd(before, vertex);
    const start = rowStart(after, vertex);
    const end = rowEnd(after, vertex);
    let kept = start === oldStart ? oldEnd - oldStart : 0;
    // A row that has moved mostly starts as it did, and copying its totals is cheaper than finding its weights.
    const common = Math.min(oldEnd - oldStart, end - start);
    for (; kept < common && before.edges[oldStart + kept] === after.edges[start + kept]; kept++)
      totals[start + kept] = totals[oldStart + kept];
    writeTotals(totals, start + kept, end, weightAt, kept > 0 ? totals[start + kept - 1] : 0);
    yield;
  }
  return totals;
}

/** A position in `from … to` by its weight, never one of weight 0. `before` is the total that the range starts from. */
export function drawByTotals(totals: Float64Array, from: number, to: number, before: number, rng: Rng): number {
  const mass = totals[to - 1] - before;
  for (;;) {
    // Rounding can land on the total itself, which is past every position.
    const position = firstAbove(totals, from, to, before + rng.fraction() * mass);
    if (position < to) return position;
  }
}

/** Draws that are searched for together. */
const SEARCH_BATCH = 32;
const wanted = new Float64Array(SEARCH_BATCH);

/**
 * `drawByTotals` for each of `out[at … at + k]`. The searches go in step and without branches, so that their cache misses
 * overlap.
 */
export function drawManyByTotals(
  totals: Float64Array,
  from: number,
  to: number,
  before: number,
  rng: Rng,
  out: Int32Array,
  at: number,
  k: number,
): void {
  const mass = totals[to - 1] - before;
  for (let first = at; first < at + k; first += SEARCH_BATCH) {
    const count = Math.min(SEARCH_BATCH, at + k - first);
    for (let i = 0; i < count; i++) {
      do wanted[i] = before + rng.fraction() * mass;
      while (wanted[i] >= totals[to - 1]);
      out[first + i] = from;
    }
    for (let left = to - from; left > 1; left -= left >> 1) {
      const half = left >> 1;
      for (let i = 0; i < count; i++) out[first + i] += half * +(totals[out[first + i] + half - 1] <= wanted[i]);
    }
  }
}

/** Orders positions by the weight of their edges, heaviest first, and equal ones as stored. */
export function heavierFirst({ edges }: Csr, weights: Float32Array): (a: number, b: number) => number {
  return (a, b) => weights[edges[b]] - weights[edges[a]] || a - b;
}

/** Each row's positions, heaviest first. */
export function heaviestOrder(csr: Csr, weights: Float32Array): Int32Array {
  const order = SHARED.make(Int32Array, csr.edges.length);
  const compare = heavierFirst(csr, weights);
  for (let vertex = 0; vertex < csr.offsets.length - 1; vertex++) {
    const start = rowStart(csr, vertex);
    const end = rowEnd(csr, vertex);
    for (let position = start; position < end; position++) order[position] = position;
    order.subarray(start, end).sort(compare);
  }
  return order;
}
