import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import type { Awaitable, Reader, Snapshot } from "./store.ts";

const OPENERS: Record<Snapshot["store"], (snapshot: Snapshot) => Awaitable<Reader>> = {
  memory: (snapshot) => new MemoryReader(snapshot as MemorySnapshot),
};

export function openReader(snapshot: Snapshot): Awaitable<Reader> {
  return OPENERS[snapshot.store](snapshot);
}
