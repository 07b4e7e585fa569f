import { type Table, tableFromArrays } from "apache-arrow";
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
  rows(count: number): { src: number; dst: number }[] {
    const [ends, rows] = [this.#next(count), []] as [Int32Array, { src: number; dst: number }[]];
    for (let row = 0; row < count; row++) rows.push({ src: ends[row], dst: ends[count + row] });
    return rows;
  }

  table(count: number): Table {
    const ends = this.#next(count);
    return tableFromArrays({ src: ends.subarray(0, count), dst: ends.subarray(count) });
  }

  /** Adds edges in batches, one after another, and returns how many were added a second. */
  async rate(g: Graph, edges: number, batch: number, form: "rows" | "table" = "rows"): Promise<number> {
    const started = performance.now();
    let added = 0;
    while (added < edges) added += (await g.update({ edges: { e: this[form](batch) } })).edges.e.added;
    return (1000 * added) / (performance.now() - started);
  }

  #next(count: number): Int32Array {
    if (this.#at + 2 * count > this.#ends.length) throw new Error("The stream has run out.");
    this.#at += 2 * count;
    return this.#ends.subarray(this.#at - 2 * count, this.#at);
  }
}
