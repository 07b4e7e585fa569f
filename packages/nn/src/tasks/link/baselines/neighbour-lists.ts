import { firstAtLeast, groupPositions } from "@hopgraph/engine/internal";
import { oldestFirst, type SeenEdges } from "./seen-edges.ts";

/** Each vertex's distinct neighbours, over every type and direction, in the order in which it met them. */
export class NeighbourLists {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  readonly #times: Float64Array;

  constructor({ edges, extent }: SeenEdges) {
    const count = [...edges.values()].reduce((sum, { src }) => sum + src.length, 0);
    // Each edge takes two slots, so that the other end of a slot is in the slot beside it.
    const ends = new Int32Array(2 * count);
    const times = new Float64Array(count);
    let next = 0;
    for (const own of edges.values()) {
      times.set(own.times, next);
      for (let at = 0; at < own.src.length; at++, next++) {
        ends[2 * next] = own.src[at];
        ends[2 * next + 1] = own.dst[at];
      }
    }
    const order = oldestFirst(times);
    const inOrder = ends.map((_, slot) => ends[2 * order[slot >> 1] + (slot & 1)]);
    const { offsets, positions } = groupPositions(inOrder, extent);
    this.offsets = new Int32Array(extent + 1);
    this.targets = new Int32Array(ends.length);
    this.#times = new Float64Array(ends.length);
    const metBy = new Int32Array(extent).fill(-1);
    for (let vertex = 0, kept = 0; vertex < extent; vertex++) {
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
        const other = inOrder[positions[at] ^ 1];
        if (other === vertex || metBy[other] === vertex) continue;
        metBy[other] = vertex;
        this.targets[kept] = other;
        this.#times[kept++] = times[order[positions[at] >> 1]];
      }
      this.offsets[vertex + 1] = kept;
    }
  }

  /** Where the neighbours that a vertex met before `time` end. */
  end(vertex: number, time: number): number {
    const { offsets } = this;
    if (time === Number.POSITIVE_INFINITY) return offsets[vertex + 1];
    return firstAtLeast(this.#times, offsets[vertex], offsets[vertex + 1], time);
  }

  degree(vertex: number, time: number): number {
    return this.end(vertex, time) - this.offsets[vertex];
  }
}
