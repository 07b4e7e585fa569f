import type { LocalAlgorithm } from "../algorithms/local-search.ts";
import { withCapacity } from "../columns/array-ops.ts";
import { MASKED } from "../columns/column.ts";

/** Breadth-first search. */
export class BreadthFirstSearch implements LocalAlgorithm {
  count = 1;
  depths = new Int32Array(1);
  parents = Int32Array.of(MASKED);

  constructor(readonly stop: (rounds: number) => boolean) {}

  expand(active: Int32Array, offsets: Int32Array, reached: Int32Array): void {
    this.depths = withCapacity(this.depths, this.count + reached.length);
    this.parents = withCapacity(this.parents, this.count + reached.length);
    const { depths, parents } = this;
    for (let row = 0; row < active.length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        if (reached[at] < this.count) continue;
        depths[this.count] = depths[active[row]] + 1;
        parents[this.count++] = active[row];
      }
    }
  }

  isFrozen(position: number, rounds: number): boolean {
    return this.depths[position] < rounds;
  }

  truncate(reached: Int32Array): Int32Array {
    return reached;
  }
}

/** Breadth-first search that records every shortest-path predecessor of each vertex. */
export class ShortestPathSearch extends BreadthFirstSearch {
  /** Linked lists: each position's first entry, and each entry's predecessor and next entry. Entry 0 ends a list. */
  #heads = new Int32Array(1);
  #predecessors = Int32Array.of(MASKED);
  #next = new Int32Array(1);
  #entries = 1;

  override expand(active: Int32Array, offsets: Int32Array, reached: Int32Array): void {
    super.expand(active, offsets, reached);
    this.#heads = withCapacity(this.#heads, this.count);
    this.#predecessors = withCapacity(this.#predecessors, this.#entries + reached.length);
    this.#next = withCapacity(this.#next, this.#entries + reached.length);
    const { depths } = this;
    const heads = this.#heads;
    const predecessors = this.#predecessors;
    const next = this.#next;
    for (let row = 0; row < active.length; row++) {
      const from = active[row];
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const to = reached[at];
        // A vertex's edges come together, so a parallel one finds it at the head of the list.
        if (depths[to] !== depths[from] + 1 || predecessors[heads[to]] === from) continue;
        predecessors[this.#entries] = from;
        next[this.#entries] = heads[to];
        heads[to] = this.#entries++;
      }
    }
  }

  /** Each shortest path from the root to a position, in one array that is used again. */
  *pathsTo(end: number): Generator<Int32Array> {
    const length = this.depths[end];
    /** At each depth: the entry whose predecessor is tried next. */
    const path = new Int32Array(length + 1).fill(end);
    const entries = new Int32Array(length + 1);
    entries[length] = this.#heads[end];
    for (let depth = length; depth <= length; ) {
      if (depth === 0) yield path;
      const entry = entries[depth];
      if (entry === 0) depth++;
      else {
        entries[depth--] = this.#next[entry];
        path[depth] = this.#predecessors[entry];
        entries[depth] = this.#heads[path[depth]];
      }
    }
  }
}
