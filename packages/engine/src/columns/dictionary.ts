import { type ListColumn, MASKED } from "./column.ts";
import { listOffsets, listValues } from "./growable.ts";

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash ^ (hash >>> 15);
}

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString();
}

/**
 * Assigns consecutive codes to distinct byte strings, in order of first appearance. A `Map` would need a string for
 * every cell read, and holds only 2^24 keys.
 */
export class BytesDictionary {
  readonly #bytes = listValues<Uint8Array>(Uint8Array);
  readonly #offsets = listOffsets();
  /** Open addressing. Each slot is a pair, code + 1 and hash, so that a miss seldom reads the bytes. */
  #slots = new Int32Array(64);

  get size(): number {
    return this.#offsets.length - 1;
  }

  /** The code of these bytes, or MASKED. */
  find(bytes: Uint8Array, start: number, end: number): number {
    return this.#slots[this.#slotOf(hashOf(bytes, start, end), bytes, start, end)] + MASKED;
  }

  /** The code of these bytes, which is `size - 1` afterwards if they are new. */
  intern(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashOf(bytes, start, end);
    const slot = this.#slotOf(hash, bytes, start, end);
    return this.#slots[slot] === 0 ? this.#add(slot, hash, bytes, start, end) : this.#slots[slot] - 1;
  }

  /** Gives these bytes a new code, even if they already have one. */
  add(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashOf(bytes, start, end);
    return this.#add(this.#slotOf(hash, bytes, start, end), hash, bytes, start, end);
  }

  #add(slot: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    const at = this.#bytes.extend(end - start) - start;
    const stored = this.#bytes.values;
    for (let i = start; i < end; i++) stored[at + i] = bytes[i];
    this.#offsets.push(this.#bytes.length);
    this.#slots[slot] = this.size;
    this.#slots[slot + 1] = hash;
    if (this.size * 4 > this.#slots.length) this.#rehash();
    return this.size - 1;
  }

  text(code: number): string {
    return decodeText(this.#bytes.values, this.#offsets.values[code], this.#offsets.values[code + 1]);
  }

  texts(): string[] {
    return Array.from({ length: this.size }, (_, code) => this.text(code));
  }

  /** The entries as a shared text column. */
  column(): ListColumn {
    return { layout: "list", offsets: this.#offsets.share(), values: this.#bytes.share() };
  }

  #slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    const wrap = slots.length - 1;
    for (let slot = (hash << 1) & wrap; ; slot = (slot + 2) & wrap) {
      if (slots[slot] === 0) return slot;
      if (slots[slot + 1] === hash && this.#holds(slots[slot] - 1, bytes, start, end)) return slot;
    }
  }

  #holds(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const stored = this.#bytes.values;
    let at = this.#offsets.values[code];
    if (this.#offsets.values[code + 1] - at !== end - start) return false;
    for (let i = start; i < end; i++) if (stored[at++] !== bytes[i]) return false;
    return true;
  }

  #rehash(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 2);
    const wrap = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = (old[from + 1] << 1) & wrap;
      while (slots[slot] !== 0) slot = (slot + 2) & wrap;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
  }
}
