import { withHeadroom } from "../columns/arena.ts";

/** From this size on, moving buffers between threads makes V8 run a full collection every few batches. */
const LARGE = 4 << 20;

/**
 * Keeps the buffers of released batches for later ones.
 *
 * A batch starts out in an ArrayBuffer, which V8 counts, so one that is never released is collected in good time. But V8
 * counts it anew on each move between threads. So a large one that comes back is swapped for a SharedArrayBuffer, which
 * is not counted at all; and for that same reason only so many of those may exist.
 */
export class BufferPool {
  #free: ArrayBufferLike[] = [];
  #capacity = 0;
  #shared = 0;
  readonly #collected = new FinalizationRegistry(() => this.#shared--);

  /** Makes room for the buffers of a dataset that has this many batches at once. */
  reserve(batches: number): void {
    this.#capacity = Math.max(this.#capacity, batches);
  }

  /** A buffer that suits a batch of about `bytes`, or else the size of a new one. */
  take(bytes: number): ArrayBufferLike | number {
    const size = withHeadroom(bytes);
    const at = this.#free.findLastIndex(({ byteLength }) => byteLength >= Math.max(bytes, 1) && byteLength <= 4 * size);
    return at < 0 ? size : this.#free.splice(at, 1)[0];
  }

  /** A buffer that the consumer moved to another thread has no length here, so `take` never picks it. */
  give(buffer: ArrayBufferLike, crossesThreads: boolean): void {
    let kept = buffer;
    if (
      crossesThreads &&
      buffer instanceof ArrayBuffer &&
      buffer.byteLength >= LARGE &&
      this.#shared < 2 * this.#capacity
    ) {
      kept = new SharedArrayBuffer(buffer.byteLength);
      this.#shared++;
      this.#collected.register(kept, undefined);
    }
    this.#free.push(kept);
    if (this.#free.length > this.#capacity) this.#free.shift();
  }

  clear(): void {
    this.#free = [];
    this.#capacity = 0;
  }
}
