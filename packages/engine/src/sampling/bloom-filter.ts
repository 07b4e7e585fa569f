const CELLS = 1 << 14;

/**
 * A set of vertices with false positives but no false negatives. It fits in the L1 cache, and is never wiped: each use has
 * a new stamp, and an old stamp that recurs only adds a false positive.
 */
export class BloomFilter {
  readonly #cells = new Uint8Array(CELLS);
  #stamp = 1;
  #holdsAll = false;

  clear(): void {
    this.#stamp = (this.#stamp % 255) + 1;
    this.#holdsAll = false;
  }

  add(vertex: number): void {
    this.#cells[vertex & (CELLS - 1)] = this.#stamp;
  }

  /** Adds `vertices[from … to]`, or every vertex if those are more than `most`. */
  addRun(vertices: Int32Array, from: number, to: number, most = CELLS): void {
    if (to - from > most) this.#holdsAll = true;
    else for (let at = from; at < to; at++) this.add(vertices[at]);
  }

  has(vertex: number): boolean {
    return this.#cells[vertex & (CELLS - 1)] === this.#stamp || this.#holdsAll;
  }
}
