import { graphClosed } from "../../connections/graph-closed.ts";
import type { Link, Reached } from "./driver.ts";
import { catalogAt, type Site } from "./site.ts";

/** Versions whose catalogs a thread keeps parsed. */
const KEPT = 4;

/** This thread's links. Those of a worker end with it, and it ends with its graph. */
const open = new Map<string, { readonly link: Promise<Link>; readonly versions: Map<number, Promise<Reached>> }>();

/** The catalog and driver of one version on this thread. `connect` is called if the thread has no session with that graph. */
export async function reach(site: Site, connect: () => Promise<Link>): Promise<Reached> {
  if (site.closed[0]) throw graphClosed();
  const own = open.get(site.token) ?? { link: connect(), versions: new Map() };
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
