/** An indexed max-heap of vertices, keyed by `gains`. */
export class MoveGainHeap {
  readonly #vertices: Int32Array;
  /** By vertex: its position plus one, or 0. */
  readonly #slots: Int32Array;
  size = 0;

  constructor(private readonly gains: Int32Array) {
    this.#vertices = new Int32Array(gains.length);
    this.#slots = new Int32Array(gains.length);
  }

  get top(): number {
    return this.#vertices[0];
  }

  clear(): void {
    while (this.size > 0) this.#slots[this.#vertices[--this.size]] = 0;
  }

  /** Adds a vertex, or moves it after its gain has changed. */
  update(vertex: number): void {
    this.#sift(vertex, this.#slots[vertex] === 0 ? this.size++ : this.#slots[vertex] - 1);
  }

  pop(): number {
    const { top } = this;
    this.#slots[top] = 0;
    if (--this.size > 0) this.#sift(this.#vertices[this.size], 0);
    return top;
  }

  #sift(vertex: number, from: number): void {
    const { gains, size } = this;
    const vertices = this.#vertices;
    const gain = gains[vertex];
    let at = from;
    // It rises above equal gains (LIFO), so that consecutive moves stay in one region and can straighten its boundary.
    for (; at > 0 && gains[vertices[(at - 1) >> 1]] <= gain; at = (at - 1) >> 1) this.#put(vertices[(at - 1) >> 1], at);
    for (let child = 2 * at + 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && gains[vertices[child + 1]] > gains[vertices[child]]) child++;
      if (gains[vertices[child]] <= gain) break;
      this.#put(vertices[child], at);
    }
    this.#put(vertex, at);
  }

  #put(vertex: number, at: number): void {
    this.#vertices[at] = vertex;
    this.#slots[vertex] = at + 1;
  }
}
