import { withCapacity } from "../../columns/array-ops.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";

/** Gathers the entries of rows that come in any order, and in several goes. */
export class NeighbourCollector {
  readonly counts: Int32Array;
  /** A row, a vertex and an edge for each entry. */
  #entries: Int32Array;
  #used = 0;

  /** `each` is about how many a row will have. */
  constructor(rows: number, each = 0) {
    this.#entries = new Int32Array(3 * rows * Math.min(each, 32));
    this.counts = new Int32Array(rows);
  }

  add(row: number, vertex: number, edge: number): void {
    const entries = withCapacity(this.#entries, this.#used + 3);
    entries[this.#used++] = row;
    entries[this.#used++] = vertex;
    entries[this.#used++] = edge;
    this.#entries = entries;
    this.counts[row]++;
  }

  /** Adds all of `part`, whose rows are these. */
  addAll(rows: ArrayLike<number>, { offsets, vertices, edges }: NeighbourLists): void {
    for (let i = 0; i < rows.length; i++)
      for (let at = offsets[i]; at < offsets[i + 1]; at++) this.add(rows[i], vertices[at], edges?.[at] ?? 0);
  }

  finish(): Required<NeighbourLists> {
    const { counts } = this;
    const entries = this.#entries;
    const offsets = new Int32Array(counts.length + 1);
    for (let row = 0; row < counts.length; row++) offsets[row + 1] = offsets[row] + counts[row];
    const next = offsets.slice();
    const vertices = new Int32Array(this.#used / 3);
    const edges = new Int32Array(this.#used / 3);
    for (let at = 0; at < this.#used; at += 3) {
      const slot = next[entries[at]]++;
      vertices[slot] = entries[at + 1];
      edges[slot] = entries[at + 2];
    }
    return { offsets, vertices, edges };
  }
}
