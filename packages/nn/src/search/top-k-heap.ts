import type { VectorSpace } from "./vector-space.ts";

export interface ScoredVector {
  readonly position: number;
  readonly similarity: number;
}

/** Negative if `a` is the better. */
const order = (a: ScoredVector, b: ScoredVector): number => b.similarity - a.similarity || a.position - b.position;

/** The best vectors offered so far for one query. */
export class TopKHeap {
  /** How many it holds when full. */
  readonly capacity: number;
  /** The worst is at the root. */
  readonly #heap: ScoredVector[] = [];

  constructor(
    readonly space: VectorSpace,
    k: number,
    readonly query: Float32Array,
    readonly skipped: ReadonlySet<number>,
  ) {
    this.capacity = Math.min(k, space.count - skipped.size);
  }

  /** The similarity to beat. */
  get threshold(): number {
    if (this.#heap.length < this.capacity) return Number.NEGATIVE_INFINITY;
    return this.#heap[0]?.similarity ?? Number.POSITIVE_INFINITY;
  }

  offer(position: number): void {
    if (this.skipped.has(position)) return;
    const entry = { position, similarity: this.space.similarity(this.query, position) };
    if (this.#heap.length < this.capacity) this.#add(entry);
    else if (order(entry, this.#heap[0]) < 0) this.#replaceWorst(entry);
  }

  bestFirst(): ScoredVector[] {
    return this.#heap.toSorted(order);
  }

  #add(entry: ScoredVector): void {
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && order(heap[(at - 1) >> 1], entry) < 0; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = entry;
  }

  #replaceWorst(entry: ScoredVector): void {
    const heap = this.#heap;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && order(heap[child], heap[child + 1]) < 0) child++;
      if (order(heap[child], entry) < 0) break;
      heap[at] = heap[child];
    }
    heap[at] = entry;
  }
}

/** A search method: it offers each query's heap the vectors that may be among its top k. */
export type VectorSearcher = (heaps: readonly TopKHeap[]) => void;
