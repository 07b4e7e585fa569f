import type { Awaitable } from "../async/awaitable.ts";
import type { Allocator } from "../columns/column.ts";
import type { DatabaseAddress } from "../connections/address.ts";
import type { StoreSession } from "./external/driver.ts";
import type { ExternalSnapshot } from "./external/external-reader.ts";
import { MemoryReader, type MemorySnapshot } from "./memory/memory-reader.ts";
import { CONNECTORS } from "./registry.ts";
import type { GraphReader, StoreSnapshot } from "./store.ts";

/** A reader for one batch, for which `scratch` lasts. A thread that samples only memory loads no other store. */
export function openReader(snapshot: StoreSnapshot, scratch: Allocator): Awaitable<GraphReader> {
  if (snapshot.store === "memory") return new MemoryReader(snapshot as MemorySnapshot, scratch);
  const external = snapshot as ExternalSnapshot;
  const connect = (): Promise<StoreSession> =>
    CONNECTORS[external.locator.store](external.locator.address as DatabaseAddress);
  return import("./external/external-reader.ts").then(({ ExternalReader }) => ExternalReader.open(external, connect));
}
