import { EXTENDABLE, extendView } from "../columns/extendable.ts";

/** Finds `NeighbourTimes.hiddenUntil` from a route's edges, which may come in any order. */
export class HiddenUntilBuilder {
  values?: Float64Array;

  /** It raises `known`, the values of an earlier version, in place. They remain true of that version. */
  constructor(
    private readonly vertices: number,
    known?: Float64Array,
  ) {
    this.values = known && extendView(known, vertices).fill(Number.NEGATIVE_INFINITY, known.length);
  }

  add(vertex: number, neighbourTime: number, edgeTime = Number.NEGATIVE_INFINITY): void {
    // A row that sees this edge is no earlier than the edge, and so no earlier than the neighbour.
    if (neighbourTime <= edgeTime) return;
    this.values ??= EXTENDABLE.make(Float64Array, this.vertices).fill(Number.NEGATIVE_INFINITY);
    if (neighbourTime > this.values[vertex]) this.values[vertex] = neighbourTime;
  }
}
