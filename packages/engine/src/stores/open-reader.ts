import type { Awaitable } from "../async/awaitable.ts";
import type { Allocator } from "../columns/column.ts";
import type { Address } from "../connections/address.ts";
import { CONNECTORS } from "./databases/servers.ts";
import type { ExternalSnapshot } from "./external/external-reader.ts";
import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import type { Reader, Snapshot } from "./store.ts";

/** A reader for one batch, for which `scratch` lasts. A thread that samples only memory loads no other store. */
export function openReader(snapshot: Snapshot, scratch: Allocator): Awaitable<Reader> {
  if (snapshot.store === "memory") return new MemoryReader(snapshot as MemorySnapshot, scratch);
  const external = snapshot as ExternalSnapshot;
  const connect = () => CONNECTORS[external.locator.store](external.locator.address as Address);
  return import("./external/external-reader.ts").then(({ ExternalReader }) => ExternalReader.open(external, connect));
}
