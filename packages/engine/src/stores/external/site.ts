import { randomUUID } from "node:crypto";
import type { StoreName } from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import type { Address } from "../../connections/address.ts";
import { Catalog, type CatalogData } from "./catalog.ts";
import { type CacheMemory, cacheMemory } from "./ring-cache.ts";

/** How any thread reaches one version of a graph outside memory. It is small, and travels with every task. */
export interface Site {
  readonly store: Exclude<StoreName, "memory">;
  /** The same for every version of one open graph. */
  readonly token: string;
  readonly version: number;
  /** As JSON in shared memory, so that its vocabularies are not copied for each task. */
  readonly catalog: Uint8Array;
  readonly cells: CacheMemory;
  /** Shared: 1 once the graph has been closed. */
  readonly closed: Uint8Array;
  readonly address?: Address;
  /** On disk: the cache of pages, the packed `Patch` of the log, and what changes when indices do. */
  readonly pages?: CacheMemory;
  readonly patch?: Uint8Array;
  readonly numbering?: string;
}

export const atVersion = (site: Omit<Site, "catalog" | "version">, catalog: CatalogData): Site => ({
  ...site,
  version: catalog.version,
  catalog: copyOf(new TextEncoder().encode(JSON.stringify(catalog)), SHARED),
});

/** A narrow column's cell and a wide one's, on average. */
const CELL_BYTES = 64;

/** The handle of a graph that has just been opened, with a cache of `cacheBytes` for its attributes. */
export function newSite(parts: Pick<Site, "store" | "address" | "pages">, data: CatalogData, cacheBytes: number): Site {
  const cells = cacheMemory(cacheBytes, CELL_BYTES);
  return atVersion({ ...parts, token: randomUUID(), closed: SHARED.make(Uint8Array, 1), cells }, data);
}

export const catalogAt = (site: Site): Catalog => new Catalog(JSON.parse(Buffer.from(site.catalog).toString()));
