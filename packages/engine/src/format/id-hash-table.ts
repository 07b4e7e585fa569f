import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { rowCount } from "../columns/append.ts";
import { bytesOf } from "../columns/bytes.ts";
import { type Column, MASKED, SHARED } from "../columns/column.ts";
import { mix32 } from "../random/rng.ts";

/** FNV-1a of an id's bytes, then MurmurHash3's finaliser. Stored graphs depend on it. */
export function hashOfId(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let hash = 0x811c9dc5;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return mix32(hash) >>> 0;
}

/** A hash table from ids to vertices, half full, with linear probing that wraps around. */
export function* buildIdHashTable(ids: Column): PausableWork<Int32Array> {
  const count = rowCount(ids);
  const slots = SHARED.make(Int32Array, 2 * count + 1).fill(MASKED);
  yield* inRanges(count, 1024, (from, to) => {
    const startOf = (row: number): number => (ids.layout === "dense" ? 8 * (row - from) : ids.offsets[row]);
    const bytes = bytesOf(ids.layout === "dense" ? ids.values.subarray(from, to) : ids.values);
    for (let vertex = from; vertex < to; vertex++) {
      let slot = hashOfId(bytes, startOf(vertex), startOf(vertex + 1)) % slots.length;
      while (slots[slot] !== MASKED) slot = (slot + 1) % slots.length;
      slots[slot] = vertex;
    }
  });
  return slots;
}
