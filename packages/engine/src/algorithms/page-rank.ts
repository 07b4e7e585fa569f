import type { Diffusion } from "@hopgraph/gsl";
import { positionsTo } from "../columns/offsets.ts";
import { joined, passingOf, withLength } from "../columns/pick.ts";
import type { LocalAlgorithm, LocalScan } from "./local-scan.ts";

/**
 * Personalised PageRank by pushing (Andersen, Chung and Lang, 2006). An active vertex keeps the share `restart` of the mass
 * that waits at it, and deals the rest out along its edges, or without any back to the root. All the pushes together read at
 * most 1 / (restart × epsilon) edges.
 */
export class PageRank implements LocalAlgorithm {
  #kept = new Float64Array(1);
  #waiting = Float64Array.of(1);

  constructor(
    private readonly scan: LocalScan,
    private readonly options: Pick<Diffusion, "restart" | "epsilon">,
  ) {}

  expand(active: Int32Array, offsets: Int32Array, reached: Int32Array): void {
    this.#kept = withLength(this.#kept, this.scan.vertices.length);
    this.#waiting = withLength(this.#waiting, this.scan.vertices.length);
    const kept = this.#kept;
    const waiting = this.#waiting;
    const { restart } = this.options;
    for (let row = 0; row < active.length; row++) {
      const mass = waiting[active[row]];
      const degree = offsets[row + 1] - offsets[row];
      waiting[active[row]] = 0;
      kept[active[row]] += restart * mass;
      if (degree === 0) waiting[0] += (1 - restart) * mass;
      const share = ((1 - restart) * mass) / degree;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) waiting[reached[at]] += share;
    }
  }

  /** The root, because `truncate` always looks at it. */
  isFrozen(position: number): boolean {
    return position === 0;
  }

  async truncate(reached: Int32Array): Promise<Int32Array> {
    const waiting = this.#waiting;
    const { epsilon } = this.options;
    const hopeful = passingOf(joined([Int32Array.of(0), reached]), (at) => waiting[at] >= epsilon);
    const degrees = await this.scan.degrees(hopeful);
    return passingOf(hopeful, (at, i) => waiting[at] >= epsilon * degrees[i]);
  }

  stop(): boolean {
    return false;
  }

  /** By position. What still waits at a vertex would leave at least its share there. */
  scores(): Float64Array {
    const kept = this.#kept.subarray(0, this.scan.vertices.length);
    return kept.map((mass, at) => mass + this.options.restart * this.#waiting[at]);
  }
}

/** The positions of the `count` highest scores above zero, highest first, and the earlier first among equals. */
export function highest(scores: Float64Array, count: number): Int32Array {
  const least = scores.length > count ? scores.toSorted()[scores.length - count] : 0;
  const contenders = passingOf(positionsTo(scores.length), (at) => scores[at] >= least && scores[at] > 0);
  return contenders.sort((a, b) => scores[b] - scores[a] || a - b).subarray(0, count);
}
