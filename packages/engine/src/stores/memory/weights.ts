import { SHARED } from "../../columns/column.ts";
import type { Csr } from "../../columns/csr.ts";
import type { Rng } from "../../random/rng.ts";
import { firstAbove } from "./search.ts";

/** Running totals of `weightAt` that start again at each of `offsets`. Unlike an alias table, any range can be drawn from. */
export function runningTotals(offsets: Int32Array, weightAt: (position: number) => number): Float64Array {
  const totals = SHARED.make(Float64Array, offsets[offsets.length - 1]);
  for (let row = 0; row < offsets.length - 1; row++) {
    let total = 0;
    for (let position = offsets[row]; position < offsets[row + 1]; position++) {
      total += weightAt(position);
      totals[position] = total;
    }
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

/** Orders positions by the weight of their edges, heaviest first, and equal ones as stored. */
export function heavierFirst({ edges }: Csr, weights: Float32Array): (a: number, b: number) => number {
  return (a, b) => weights[edges[b]] - weights[edges[a]] || a - b;
}

/** Each row's positions, heaviest first. */
export function heaviestOrder(csr: Csr, weights: Float32Array): Int32Array {
  const order = SHARED.make(Int32Array, csr.edges.length);
  for (let position = 0; position < order.length; position++) order[position] = position;
  const compare = heavierFirst(csr, weights);
  for (let row = 0; row < csr.offsets.length - 1; row++)
    order.subarray(csr.offsets[row], csr.offsets[row + 1]).sort(compare);
  return order;
}
