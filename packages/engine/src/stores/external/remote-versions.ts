import { unsupported } from "@hopgraph/gsl";
import type { Awaitable } from "../../async/awaitable.ts";
import { queue } from "../../async/queue.ts";
import { type CheckedUpdate, checkUpdate } from "../../updates/check-update.ts";
import type { Update, UpdateResult } from "../../updates/options.ts";
import type { History, Storable, Versions } from "../versions.ts";
import type { CatalogData } from "./catalog.ts";
import type { Link } from "./driver.ts";
import { leave, reach } from "./links.ts";
import { loadGraphPart } from "./load-graph-part.ts";
import { RemoteStore } from "./remote-store.ts";
import { atVersion, type Site } from "./site.ts";

/** What the owner's thread can do with a store, beyond reading it. */
export interface Keeper {
  /** The first version. */
  readonly site: Site;
  readonly link: Link;
  readonly folder?: string;
  /** Sentences on what opening assumed or passed over. */
  readonly notes?: readonly string[];
  /** A later version, if there is one. */
  news?(store: RemoteStore): Promise<Site | undefined>;
  /** `newest` takes in the news, and gives the version to build on. */
  update?(update: CheckedUpdate, newest: () => Promise<RemoteStore>): Promise<UpdateResult>;
  close?(): Awaitable<void>;
}

/** A graph on disk or in a server, through time. */
export class RemoteVersions implements Versions, History {
  readonly history = this;
  readonly #queue = queue();
  readonly #numberings = new Map<string, object>();
  newest!: RemoteStore;

  private constructor(
    private readonly keeper: Keeper,
    private readonly modules: ReadonlyMap<string, string>,
  ) {}

  static async of(keeper: Keeper, modules: ReadonlyMap<string, string>): Promise<RemoteVersions> {
    const versions = new RemoteVersions(keeper, modules);
    await versions.#moveTo(keeper.site);
    return versions;
  }

  stampAt(version: number): number | undefined {
    return this.newest.parts.catalog.stampAt(version);
  }

  async update(update: Update): Promise<UpdateResult> {
    const { keeper } = this;
    const apply = keeper.update?.bind(keeper);
    if (!apply) throw unsupported(keeper.site.store, "update");
    const checked = checkUpdate(update, this.newest.schema);
    return this.#queue(async () => {
      const result = await apply(checked, () => this.#readNews());
      await this.#readNews();
      return result;
    });
  }

  betweenUpdates<T>(work: (newest: RemoteStore) => Awaitable<T>): Promise<T> {
    return this.#queue(async () => work(this.newest));
  }

  /** A server has no log to fold in. */
  async compact(): Promise<void> {
    if (this.keeper.site.store === "disk") throw unsupported("disk", "update");
  }

  async refresh(): Promise<void> {
    await this.#queue(() => this.#readNews());
  }

  save(work: (graph: Storable) => Promise<void>): Promise<void> {
    return this.betweenUpdates(({ remote, members }) =>
      work({
        folder: this.keeper.folder,
        settled: (signal) => loadGraphPart(remote, (table) => members.all(table), signal),
      }),
    );
  }

  async close(): Promise<void> {
    await this.#queue(async () => undefined);
    await leave(this.keeper.site);
    await this.keeper.close?.();
  }

  async #readNews(): Promise<RemoteStore> {
    const site = await this.keeper.news?.(this.newest);
    if (site) await this.#moveTo(site);
    return this.newest;
  }

  async #moveTo(site: Site): Promise<void> {
    const reached = await reach(site, async () => this.keeper.link);
    const modules = this.modules;
    const schema = reached.catalog.schema(site.store, [...modules.keys()], (type) => {
      const key = JSON.stringify([type, site.numbering]);
      if (!this.#numberings.has(key)) this.#numberings.set(key, {});
      return this.#numberings.get(key) as object;
    });
    this.newest = new RemoteStore({ ...reached, site, schema, modules });
  }
}

/** The site of another version of an open graph. */
export const laterSite = ({ parts }: RemoteStore, catalog: CatalogData): Site => atVersion(parts.site, catalog);
