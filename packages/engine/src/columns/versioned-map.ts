import { SHARED } from "./column.ts";
import { gatherWords } from "./gather.ts";

/**
 * One version of a multi-version map from integer keys to fixed-width records. Versions share the two arrays: each key
 * has a linked list of records, newest first, and a version skips those written after it. So a new version costs only
 * what it changes, and other threads can read an old one meanwhile.
 */
export interface VersionedMap {
  /** The position of each key's newest record, or NO_RECORD. */
  readonly heads: Int32Array;
  readonly records: Int32Array;
  /** Records from this position on belong to later versions. */
  readonly used: number;
}

export const NO_RECORD = 0;

// Two links precede each record's values: to the record that it replaces, and a skip link about 64 records back.
const PREVIOUS = -1;
const SKIP = -2;
const LINKS = 2;

function olderRecord({ heads, records, used }: VersionedMap, key: number): number {
  // Atomic, so that the links of a record that another thread has just written are seen with it.
  let at = Atomics.load(heads, key);
  while (at >= used) at = records[at + SKIP] >= used ? records[at + SKIP] : records[at + PREVIOUS];
  return at;
}

/** The position in `records` of a key's values, or NO_RECORD. */
export function recordOf(map: VersionedMap, key: number): number {
  const at = map.heads[key];
  return at < map.used ? at : olderRecord(map, key);
}

/** `recordOf` for many keys, whose cache misses overlap. A masked key has none. */
export function recordsOf(map: VersionedMap, keys: Int32Array, out: Int32Array): Int32Array {
  gatherWords(map.heads, keys, NO_RECORD, out);
  for (let i = 0; i < keys.length; i++) if (out[i] >= map.used) out[i] = olderRecord(map, keys[i]);
  return out;
}

function grownCopy(values: Int32Array, used: number, length: number): Int32Array {
  const copy = SHARED.make(Int32Array, length);
  copy.set(values.subarray(0, used));
  return copy;
}

/** Writes the version that follows the newest. */
export class VersionedMapWriter {
  /** Replaced when it grows, so read it again after `add`. */
  records: Int32Array;
  #heads: Int32Array;
  #used: number;
  readonly #first: number;

  /** Room is made for `expected` records in all, at no cost until they are written. */
  constructor(
    newest: VersionedMap | undefined,
    private readonly keys: number,
    private readonly width: number,
    expected: number,
  ) {
    this.records = newest?.records ?? SHARED.make(Int32Array, Math.min(2 ** 30, (expected + 16) * (width + LINKS)));
    this.#heads = newest?.heads ?? SHARED.make(Int32Array, 2 * keys);
    if (this.#heads.length < keys) this.#heads = grownCopy(this.#heads, keys, 2 * keys);
    this.#used = newest?.used ?? 1;
    this.#first = this.#used;
  }

  newest(key: number): number {
    return this.#heads[key];
  }

  newestOf(keys: Int32Array, out: Int32Array): Int32Array {
    return gatherWords(this.#heads, keys, NO_RECORD, out);
  }

  /** Whether a record was added by this writer, and so may still be changed. */
  owns(record: number): boolean {
    return record >= this.#first;
  }

  /** A new record for a key, which starts as a copy of its last, or as zeros. */
  add(key: number): number {
    const at = this.#used + LINKS;
    if (at + this.width > this.records.length) {
      // Readers of the old records must not find heads that point past them.
      this.records = grownCopy(this.records, this.#used, Math.min(2 ** 31 - 1, 2 * (at + this.width)));
      this.#heads = grownCopy(this.#heads, this.keys, this.#heads.length);
    }
    const { records, width } = this;
    const previous = this.#heads[key];
    if (previous !== NO_RECORD) {
      const isMilestone = Math.imul(previous, 0x9e3779b1) >>> 26 === 0;
      records[at + PREVIOUS] = previous;
      records[at + SKIP] = isMilestone ? previous : records[previous + SKIP];
      for (let i = 0; i < width; i++) records[at + i] = records[previous + i];
    }
    this.#used = at + width;
    Atomics.store(this.#heads, key, at);
    return at;
  }

  finish(): VersionedMap {
    return { heads: this.#heads, records: this.records, used: this.#used };
  }
}
