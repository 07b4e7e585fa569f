import type { Id } from "@hopgraph/gsl";
import { type PausableWork, runToEnd } from "../async/time-slicer.ts";
import { rowCount } from "../columns/append.ts";
import { type Column, MASKED } from "../columns/column.ts";
import { emptyIdIndex, type VertexIdIndex } from "./id-index.ts";

/**
 * Maps ids to vertex indices, for all versions that share a numbering. A version passes its `extent`, which hides later
 * vertices. It does not know about removals: ask the table.
 */
export class VertexIdLookup {
  readonly #index: VertexIdIndex;
  /** The ids that have yet to be indexed. That waits for the first look-up, which many queries never make. */
  #pending?: Column;
  /** For an id that was removed and added again: from its new index to its old one. */
  readonly #former = new Map<number, number>();

  constructor(source: VertexIdIndex | Column) {
    this.#pending = "layout" in source ? source : undefined;
    this.#index = "layout" in source ? emptyIdIndex(source.layout === "dense" ? "int" : "text") : source;
  }

  *prepare(): PausableWork<void> {
    while (this.#pending) {
      const add = this.#index.adder(this.#pending);
      const rows = rowCount(this.#pending);
      for (const end = Math.min(this.#index.size + 1024, rows); this.#index.size < end; ) add(this.#index.size);
      if (this.#index.size === rows) this.#pending = undefined;
      else yield;
    }
  }

  locate(id: Id, extent: number): number {
    if (this.#pending) runToEnd(this.prepare());
    return this.#asOf(this.#index.locate(id), extent);
  }

  /** Fills `out` with the vertices of a column's ids from row `from` on. It must have been prepared. */
  find(column: Column, from: number, extent: number, out: Int32Array): void {
    this.#index.findAll(column, from, out);
    for (let i = 0; i < out.length; i++) if (out[i] >= extent) out[i] = this.#asOf(out[i], extent);
  }

  /** Indexes the ids of those of `vertices` that are new. It must have been prepared. */
  add(column: Column, vertices: Int32Array): void {
    const found = new Int32Array(vertices.length);
    const add = this.#index.adder(column);
    this.#index.findAll(column, 0, found);
    for (let row = 0; row < vertices.length; row++) {
      if (vertices[row] !== this.#index.size) continue;
      if (found[row] !== MASKED) this.#former.set(vertices[row], found[row]);
      add(row);
    }
  }

  #asOf(newest: number, extent: number): number {
    let vertex = newest;
    while (vertex >= extent) vertex = this.#former.get(vertex) ?? MASKED;
    return vertex;
  }
}
