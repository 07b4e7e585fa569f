import { randomUUID } from "node:crypto";
import type { StoreName } from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import type { Address } from "../server/address.ts";
import { Catalog, type CatalogData } from "./catalog.ts";
import type { Driver, Link } from "./driver.ts";
import { graphClosed } from "./graph-closed.ts";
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

export interface Reached {
  readonly catalog: Catalog;
  readonly driver: Driver;
}

/** Imported on first use, so that a thread that samples memory loads none of them. */
const LINKS: Record<Site["store"], (address: Address) => Promise<Link>> = {
  disk: async () => (await import("../disk/disk-driver.ts")).DISK_LINK,
  postgres: async (address) => new (await import("../postgres/postgres-link.ts")).PostgresLink(address),
  neo4j: async (address) => new (await import("../neo4j/neo4j-link.ts")).Neo4jLink(address),
  redis: async (address) => new (await import("../redis/redis-link.ts")).RedisLink(address),
};

/** Versions whose catalogs a thread keeps parsed. */
const KEPT = 4;
/** A narrow column's cell and a wide one's, on average. */
const CELL_BYTES = 64;

/** This thread's links. Those of a worker end with it, and it ends with its graph. */
const open = new Map<string, { readonly link: Promise<Link>; readonly versions: Map<number, Promise<Reached>> }>();

export const atVersion = (site: Omit<Site, "catalog" | "version">, catalog: CatalogData): Site => ({
  ...site,
  version: catalog.version,
  catalog: copyOf(new TextEncoder().encode(JSON.stringify(catalog)), SHARED),
});

export const catalogAt = (site: Site): Catalog => new Catalog(JSON.parse(Buffer.from(site.catalog).toString()));

/** The site of a graph that this thread has opened by `link`, with a cache of so many bytes for its attributes. */
export function newSite(
  parts: Pick<Site, "store" | "address" | "pages">,
  link: Link,
  catalog: CatalogData,
  cacheBytes: number,
): Site {
  const token = randomUUID();
  open.set(token, { link: Promise.resolve(link), versions: new Map() });
  return atVersion(
    { ...parts, token, closed: SHARED.make(Uint8Array, 1), cells: cacheMemory(cacheBytes, CELL_BYTES) },
    catalog,
  );
}

export async function reach(site: Site): Promise<Reached> {
  if (site.closed[0]) throw graphClosed();
  const own = open.get(site.token) ?? { link: LINKS[site.store](site.address as Address), versions: new Map() };
  open.set(site.token, own);
  const reached =
    own.versions.get(site.version) ??
    own.link.then((link) => {
      const catalog = catalogAt(site);
      return { catalog, driver: link.driver(catalog, site) };
    });
  own.versions.set(site.version, reached);
  if (own.versions.size > KEPT) own.versions.delete(own.versions.keys().next().value as number);
  return reached;
}

/** Closes this thread's link. */
export async function leave({ token, closed }: Site): Promise<void> {
  closed[0] = 1;
  const link = open.get(token)?.link;
  open.delete(token);
  await (await link)?.close();
}
