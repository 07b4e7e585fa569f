import type { Awaitable } from "../awaitable.ts";
import type { Allocator } from "../columns/column.ts";
import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import type { RemoteSnapshot } from "./remote/remote-reader.ts";
import type { Reader, Snapshot } from "./store.ts";

/** A reader for one batch, for which `scratch` lasts. A thread that samples only memory loads no other store. */
export function openReader(snapshot: Snapshot, scratch: Allocator): Awaitable<Reader> {
  if (snapshot.store === "memory") return new MemoryReader(snapshot as MemorySnapshot, scratch);
  return import("./remote/remote-reader.ts").then(({ RemoteReader }) => RemoteReader.open(snapshot as RemoteSnapshot));
}
