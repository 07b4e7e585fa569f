import type { Awaitable } from "../async/awaitable.ts";
import type { Allocator } from "../columns/column.ts";
import type { Address } from "../connections/address.ts";
import { CONNECTORS } from "./databases/servers.ts";
import type { RemoteSnapshot } from "./external/remote-reader.ts";
import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import type { Reader, Snapshot } from "./store.ts";

/** A reader for one batch, for which `scratch` lasts. A thread that samples only memory loads no other store. */
export function openReader(snapshot: Snapshot, scratch: Allocator): Awaitable<Reader> {
  if (snapshot.store === "memory") return new MemoryReader(snapshot as MemorySnapshot, scratch);
  const external = snapshot as RemoteSnapshot;
  const connect = () => CONNECTORS[external.site.store](external.site.address as Address);
  return import("./external/remote-reader.ts").then(({ RemoteReader }) => RemoteReader.open(external, connect));
}
