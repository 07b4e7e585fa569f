import { type Csr, startOf } from "../columns/csr.ts";
import type { NeighbourRequest } from "./requests.ts";
import { type Adjacency, byListing, type Draw, type DrawAmong, rowMarks, type Sampler, takeFirst } from "./sampler.ts";
import { drawByTotals, drawManyByTotals, heavierFirst } from "./weights.ts";
import { Window } from "./window.ts";

/** With replacement, in O(log degree) a draw where `totals` hold the weights that `weightAt` gives. */
function weighted(
  weightAt: (position: number, row: number) => number,
  { csr, totals }: Adjacency,
  { vertices }: NeighbourRequest,
  replaces = true,
): Sampler {
  const among: DrawAmong = (positions, k, rng, out, at, row) => {
    const own = new Float64Array(positions.length);
    for (let i = 0; i < own.length; i++) own[i] = (i > 0 ? own[i - 1] : 0) + weightAt(positions[i], row);
    if (own[own.length - 1] === 0) return 0;
    for (let i = 0; i < k; i++) out[at + i] = positions[drawByTotals(own, 0, own.length, 0, rng)];
    return k;
  };
  const listed = byListing(among);
  if (!totals) return { draw: listed, among, replaces };
  const draw: Draw = (start, count, k, rng, out, at, row) => {
    const before = start === startOf(csr, vertices[row]) ? 0 : totals[start - 1];
    const mass = totals[start + count - 1] - before;
    // Much heavier edges before a time window leave too few digits in the totals for those inside it.
    if (mass < before * 1e-7) return listed(start, count, k, rng, out, at, row);
    if (mass === 0) return 0;
    drawManyByTotals(totals, start, start + count, before, rng, out, at, k);
    return k;
  };
  return { draw, among, replaces };
}

export const byWeight = (adjacency: Adjacency, request: NeighbourRequest): Sampler =>
  weighted((at) => (adjacency.weights as Float32Array)[adjacency.csr.edges[at]], adjacency, request);

export function byInDegree(adjacency: Adjacency, request: NeighbourRequest): Sampler {
  const window = new Window(adjacency.timeline, request.past);
  const degree = (position: number, row: number): number =>
    window.at(row).degreeIn(adjacency.reverse as Csr, adjacency.csr.targets[position]);
  // The table counts every edge, so under `temporal` it would leak the future.
  return weighted(degree, window.isOpen ? adjacency : { csr: adjacency.csr }, request, window.isOpen);
}

/** The first `k` positions in an order, in one pass that keeps the best so far sorted. */
function bestOfRow(compare: (a: number, b: number) => number): Draw {
  const bySorting = byListing((positions, k, _rng, out, at) => takeFirst(positions.sort(compare), k, out, at));
  return (start, count, k, rng, out, at, row) => {
    if (count <= k || k > 256) return bySorting(start, count, k, rng, out, at, row);
    for (let position = start, end = at; position < start + count; position++) {
      if (end < at + k) end++;
      else if (compare(position, out[end - 1]) > 0) continue;
      let slot = end - 1;
      for (; slot > at && compare(position, out[slot - 1]) < 0; slot--) out[slot] = out[slot - 1];
      out[slot] = position;
    }
    return k;
  };
}

export function byHeaviest({ csr, weights, heaviest }: Adjacency, { vertices }: NeighbourRequest): Sampler {
  const compare = heavierFirst(csr, weights as Float32Array);
  const among: DrawAmong = (positions, k, _rng, out, at) => takeFirst(positions.sort(compare), k, out, at);
  if (!heaviest) return { draw: bestOfRow(compare), among, keepsCleanRows: true };
  const draw: Draw = (start, count, k, _rng, out, at, row) => {
    let taken = 0;
    // The row may have been cut to a time window, which the order knows nothing of.
    for (let i = startOf(csr, vertices[row]); taken < Math.min(k, count); i++) {
      if (heaviest[i] >= start && heaviest[i] < start + count) out[at + taken++] = heaviest[i];
    }
    return taken;
  };
  return { draw, among, keepsCleanRows: true };
}

/** Successive draws by weight, in one pass: the k largest of log(u) / weight (Efraimidis and Spirakis, 2006). */
export function byWeightWithoutReplacement(adjacency: Adjacency, request: NeighbourRequest): Sampler {
  const { csr, weights } = adjacency;
  const among: DrawAmong = (positions, k, rng, out, at) => {
    const keyed = Array.from(positions, (position) => ({
      position,
      weight: (weights as Float32Array)[csr.edges[position]],
    }))
      .filter(({ weight }) => weight > 0)
      .map(({ position, weight }) => ({ position, key: Math.log(1 - rng.fraction()) / weight }));
    return takeFirst(
      keyed.sort((a, b) => b.key - a.key).map(({ position }) => position),
      k,
      out,
      at,
    );
  };
  const { totals } = adjacency;
  const replacing = byWeight(adjacency, request).draw;
  // A rise in the totals shows a weight above zero without looking it up.
  const counts = (position: number, start: number): boolean =>
    (totals !== undefined && position > start && totals[position] > totals[position - 1]) ||
    (weights as Float32Array)[csr.edges[position]] > 0;
  const draw: Draw = (start, count, k, rng, out, at, row) => {
    let end = at;
    if (count <= k) {
      for (let position = start; position < start + count; position++)
        if (counts(position, start)) out[end++] = position;
      return end - at;
    }
    // Drawing with replacement and passing over repeats is the same thing, and lists nothing.
    const marks = rowMarks(count);
    for (let budget = totals ? 8 * k + 16 : 0; budget > 0 && end < at + k; ) {
      const drawn = replacing(start, count, at + k - end, rng, out, end, row);
      if (drawn === 0) return 0;
      budget -= drawn;
      for (let i = end, last = end + drawn; i < last; i++) {
        const position = out[i];
        out[end] = position;
        end += 1 - marks[position - start];
        marks[position - start] = 1;
      }
    }
    const rest =
      end < at + k ? new Int32Array(count).map((_, i) => start + i).filter((_, i) => marks[i] === 0) : undefined;
    for (let i = at; i < end; i++) marks[out[i] - start] = 0;
    return end - at + (rest ? among(rest, at + k - end, rng, out, end, row) : 0);
  };
  return { draw, among };
}
