import type { Allocator } from "../columns/column.ts";
import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import type { Awaitable, Reader, Snapshot } from "./store.ts";

const OPENERS: Record<Snapshot["store"], (snapshot: Snapshot, scratch: Allocator) => Awaitable<Reader>> = {
  memory: (snapshot, scratch) => new MemoryReader(snapshot as MemorySnapshot, scratch),
};

/** A reader for one batch, for which `scratch` lasts. */
export function openReader(snapshot: Snapshot, scratch: Allocator): Awaitable<Reader> {
  return OPENERS[snapshot.store](snapshot, scratch);
}
