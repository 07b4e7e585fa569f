import type { LocalSearch } from "../algorithms/local-search.ts";
import { topPositions } from "../algorithms/page-rank.ts";
import { arange } from "../columns/offsets.ts";

/**
 * A sweep cut: orders the root first and the others by score over degree, and takes the prefix of lowest conductance.
 * That is the edges leaving a set, over the smaller of its volume and the rest's. `volume` is the graph's total.
 */
export async function sweepCut(
  search: LocalSearch,
  scores: Float64Array,
  most: number,
  volume: number,
): Promise<{ members: Int32Array; conductance: number }> {
  const degrees = await search.degrees(arange(scores.length));
  const order = topPositions(
    scores.map((score, at) => (at === 0 ? Number.POSITIVE_INFINITY : score / degrees[at])),
    most,
  );
  const isInside = new Uint8Array(scores.length);
  let size = 0;
  let inside = 0;
  let cut = 0;
  let best = { members: order.subarray(0, 1), conductance: Number.POSITIVE_INFINITY };
  for await (const { owners, offsets, vertices } of search.rows(order)) {
    for (const [row, owner] of owners.entries()) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const other = search.positionOf(vertices[at]);
        if (other !== owner) cut += other >= 0 && isInside[other] ? -1 : 1;
      }
      isInside[owner] = 1;
      size++;
      inside += degrees[owner];
      // The whole graph is no cluster, but a root without edges is one by itself.
      const smaller = Math.min(inside, volume - inside);
      const conductance = smaller > 0 ? cut / smaller : size === 1 ? 0 : Number.POSITIVE_INFINITY;
      if (conductance < best.conductance) best = { members: order.subarray(0, size), conductance };
    }
  }
  return best;
}
