import { merged } from "../platform/merged.ts";
import type { HiddenNeighbours } from "./hidden-neighbours.ts";
import type { NeighbourRequest } from "./requests.ts";
import type { Adjacency, DrawFromRange } from "./sampler.ts";
import { weightReader } from "./sampler.ts";
import { writeTotals } from "./weights.ts";

type DrawFactory = (adjacency: Adjacency, request: NeighbourRequest) => DrawFromRange;

/**
 * A draw over only the visible edges of rows of up to `longest` edges. A row that may hide some is copied without them
 * and drawn from as any other. Rejecting hidden draws would be cheaper, but the future would then decide how many random
 * numbers are used, and so change the batch.
 */
export function visibleDraw(
  drawFrom: DrawFactory,
  adjacency: Adjacency,
  request: NeighbourRequest,
  hidden: HiddenNeighbours,
  longest: number,
): DrawFromRange {
  const { vertices } = request;
  const whole = drawFrom(adjacency, request);
  let copied: DrawFromRange | undefined;

  function drawFromCopy(): DrawFromRange {
    const positions = new Int32Array(longest);
    const csr = { offsets: Int32Array.of(0), targets: new Int32Array(longest), edges: new Int32Array(longest) };
    const totals = adjacency.totals && adjacency.weights && new Float64Array(longest);
    const copy = merged(adjacency, { csr, totals, heaviest: undefined });
    const weightAt = weightReader(copy);
    // Every row of the request is the copy's only vertex.
    const draw = drawFrom(copy, merged(request, { vertices: new Int32Array(vertices.length) }));
    return (start, count, k, rng, out, at, row) => {
      const left = hidden.visible(row, vertices[row], start, start + count, positions);
      if (left === 0) return 0;
      for (let i = 0; i < left; i++) {
        csr.targets[i] = adjacency.csr.targets[positions[i]];
        csr.edges[i] = adjacency.csr.edges[positions[i]];
      }
      if (totals) writeTotals(totals, 0, left, weightAt);
      const drawn = draw(0, left, k, rng, out, at, row);
      for (let i = at; i < at + drawn; i++) out[i] = positions[out[i]];
      return drawn;
    };
  }

  return (start, count, k, rng, out, at, row) => {
    if (!hidden.mayHide(row, vertices[row], start, start + count)) return whole(start, count, k, rng, out, at, row);
    copied ??= drawFromCopy();
    return copied(start, count, k, rng, out, at, row);
  };
}
