import type { PageRankSearch } from "@hopgraph/gsl";
import { concatenate, filterIndices, withCapacity } from "../columns/array-ops.ts";
import { arange } from "../columns/offsets.ts";
import type { LocalAlgorithm, LocalSearch } from "./local-search.ts";

/**
 * Personalised PageRank by pushing (Andersen, Chung and Lang, 2006). An active vertex adds the share `restart` of its
 * residual to its estimate, and spreads the rest over its edges, or back to the root if it has none. All the pushes
 * together read at most 1 / (restart × epsilon) edges.
 */
export class PageRank implements LocalAlgorithm {
  #estimates = new Float64Array(1);
  #residuals = Float64Array.of(1);

  constructor(
    private readonly search: LocalSearch,
    private readonly options: Pick<PageRankSearch, "restart" | "epsilon">,
  ) {}

  expand(active: Int32Array, offsets: Int32Array, reached: Int32Array): void {
    this.#estimates = withCapacity(this.#estimates, this.search.vertices.length);
    this.#residuals = withCapacity(this.#residuals, this.search.vertices.length);
    const estimates = this.#estimates;
    const residuals = this.#residuals;
    const { restart } = this.options;
    for (let row = 0; row < active.length; row++) {
      const mass = residuals[active[row]];
      const degree = offsets[row + 1] - offsets[row];
      residuals[active[row]] = 0;
      estimates[active[row]] += restart * mass;
      if (degree === 0) residuals[0] += (1 - restart) * mass;
      const share = ((1 - restart) * mass) / degree;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) residuals[reached[at]] += share;
    }
  }

  /** Only the root is frozen, because `truncate` always adds it back. */
  isFrozen(position: number): boolean {
    return position === 0;
  }

  async truncate(reached: Int32Array): Promise<Int32Array> {
    const residuals = this.#residuals;
    const { epsilon } = this.options;
    const candidates = filterIndices(concatenate([Int32Array.of(0), reached]), (at) => residuals[at] >= epsilon);
    const degrees = await this.search.degrees(candidates);
    return filterIndices(candidates, (at, i) => residuals[at] >= epsilon * degrees[i]);
  }

  stop(): boolean {
    return false;
  }

  /** The score at each position: its estimate, plus the share of its residual that a push would leave there. */
  scores(): Float64Array {
    const estimates = this.#estimates.subarray(0, this.search.vertices.length);
    return estimates.map((mass, at) => mass + this.options.restart * this.#residuals[at]);
  }
}

/** The positions of the `count` highest scores above zero, highest first, and the earlier first among equals. */
export function topPositions(scores: Float64Array, count: number): Int32Array {
  const least = scores.length > count ? scores.toSorted()[scores.length - count] : 0;
  const contenders = filterIndices(arange(scores.length), (at) => scores[at] >= least && scores[at] > 0);
  return contenders.sort((a, b) => scores[b] - scores[a] || a - b).subarray(0, count);
}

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
  const perDegree = scores.map((score, at) => (at === 0 ? Number.POSITIVE_INFINITY : score / degrees[at]));
  const order = topPositions(perDegree, most);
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
