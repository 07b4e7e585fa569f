import { LIMITS } from "@hopgraph/gsl";
import { limitExceeded } from "../checks/errors.ts";
import type { Allocator, NumericArray, NumericArrayType } from "./column.ts";

/** Arrow's preferred alignment, and a cache line. */
const ALIGNMENT = 64;
const MIN_BYTES = 1 << 14;

/** A buffer size that fits batches a little larger than `bytes`. */
export function withHeadroom(bytes: number): number {
  return Math.max(MIN_BYTES, Math.ceil(bytes * 1.25));
}

/**
 * Hands out the arrays of one batch from a single buffer, adding more buffers only if that one runs out. Most of the
 * cost of filling a fresh buffer is the page faults, so the buffer is used again for a later batch.
 */
export class ArenaAllocator implements Allocator {
  readonly buffers: ArrayBufferLike[];
  /** The size of a buffer that would have held everything. */
  used = 0;
  #at = 0;

  constructor(first: ArrayBufferLike) {
    this.buffers = [first];
  }

  make<T extends NumericArray>(type: NumericArrayType<T>, length: number): T {
    const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    this.used += bytes;
    if (this.used > LIMITS.batchBytes) {
      throw limitExceeded(
        `A batch needs more than ${LIMITS.batchBytes.toLocaleString("en-US")} bytes, which is the limit. Lower the batch size, cap the fan-outs, or select() fewer attributes.`,
      );
    }
    if (this.#at + bytes > this.buffers[this.buffers.length - 1].byteLength) {
      this.buffers.push(new ArrayBuffer(Math.max(bytes, MIN_BYTES)));
      this.#at = 0;
    }
    this.#at += bytes;
    return new type(this.buffers[this.buffers.length - 1], this.#at - bytes, length);
  }

  /** Frees every array for reuse. If one buffer was not enough, the buffers are replaced by one that would have been. */
  clear(): void {
    if (this.buffers.length > 1) this.buffers.splice(0, this.buffers.length, new ArrayBuffer(withHeadroom(this.used)));
    this.used = 0;
    this.#at = 0;
  }
}
