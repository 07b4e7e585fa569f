import type { Graph } from "hopgraph";
import { endDrawer } from "./benchmark-graph.ts";

/** New edges for the benchmark graph, drawn beforehand as its own were. */
export class UpdateStream {
  readonly #ends: Int32Array;
  #at = 0;

  constructor(vertices: number, edges: number, stream: number) {
    this.#ends = new Int32Array(2 * edges).map(endDrawer(vertices, stream));
  }

  /** The next edges, as the rows that a server would have parsed from its requests. */
  take(count: number): { src: number; dst: number }[] {
    if (this.#at + 2 * count > this.#ends.length) throw new Error("The stream has run out.");
    const [ends, rows] = [this.#ends, []] as [Int32Array, { src: number; dst: number }[]];
    for (; rows.length < count; this.#at += 2) rows.push({ src: ends[this.#at], dst: ends[this.#at + 1] });
    return rows;
  }

  /** Adds edges in batches, one after another, and returns how many were added a second. */
  async rate(g: Graph, edges: number, batch: number): Promise<number> {
    const started = performance.now();
    let added = 0;
    while (added < edges) added += (await g.update({ edges: { e: this.take(batch) } })).edges.e.added;
    return (1000 * added) / (performance.now() - started);
  }
}
