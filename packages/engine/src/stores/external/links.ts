import { randomUUID } from "node:crypto";
import { SHARED } from "../../columns/column.ts";
import type { Address } from "../../connections/address.ts";
import { graphClosed } from "../../connections/graph-closed.ts";
import type { CatalogData } from "./catalog.ts";
import type { Link, Reached } from "./driver.ts";
import { cacheMemory } from "./ring-cache.ts";
import { atVersion, catalogAt, type Site } from "./site.ts";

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
