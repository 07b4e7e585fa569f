import { unsupported } from "@hopgraph/gsl";
import type { Awaitable } from "../../async/awaitable.ts";
import { serialQueue } from "../../async/serial-queue.ts";
import type { TextEncoders } from "../../ingest/text/text-encoders.ts";
import { reclaimSoon } from "../../platform/shared-buffers.ts";
import { type CheckedUpdate, checkUpdate } from "../../updates/check-update.ts";
import type { Update, UpdateResult } from "../../updates/options.ts";
import type { GraphState } from "../../versions/versioned-graph.ts";
import type { GraphVersions, GraphWriter, StorableGraph } from "../versions.ts";
import type { StoreSession } from "./driver.ts";
import { ExternalStore } from "./external-store.ts";
import { loadGraphPart } from "./load-graph-part.ts";
import type { StoreLocator } from "./locator.ts";
import { TableMembers } from "./members.ts";
import { bindDriver, closeSession, forgetOtherVersions, forgetVersionsWith } from "./sessions.ts";
import { StoreClient } from "./store-client.ts";

/** What the owner's thread can do with a store, beyond reading it. */
export interface OpenedStore {
  /** The first version. */
  readonly locator: StoreLocator;
  readonly session: StoreSession;
  readonly folder?: string;
  /** Notes for the user on what opening assumed or left out. */
  readonly notes?: readonly string[];
  /** The driver that `save` reads through, if that is not the session's. */
  readonly driverForCopy?: StoreSession["driver"];
  /** A later version, if there is one. */
  newerVersion?(store: ExternalStore): Promise<StoreLocator | undefined>;
  /** `newest` catches up with other writers, and gives the version to build on. It must be called once more at the end. */
  update?(update: CheckedUpdate, newest: () => Promise<ExternalStore>): Promise<UpdateResult>;
  close?(): Awaitable<void>;
}

/** The successive versions of a graph on disk or in a database. */
export class ExternalVersions implements GraphVersions, GraphWriter {
  readonly history = this;
  readonly #queue = serialQueue();
  /** By vertex type. They last until a compaction numbers the vertices anew. */
  #numberings = new Map<string, object>();
  newest!: ExternalStore;

  private constructor(
    private readonly opened: OpenedStore,
    private readonly modules: ReadonlyMap<string, string>,
  ) {}

  static async of(opened: OpenedStore, modules: ReadonlyMap<string, string>): Promise<ExternalVersions> {
    const versions = new ExternalVersions(opened, modules);
    forgetVersionsWith(versions, opened.locator);
    await versions.#moveTo(opened.locator);
    return versions;
  }

  stampAt(version: number): number | undefined {
    return this.newest.parts.catalog.stampAt(version);
  }

  async update(update: Update, encoders: TextEncoders): Promise<UpdateResult> {
    const { opened } = this;
    const apply = opened.update?.bind(opened);
    if (!apply) throw unsupported(opened.locator.store, "update");
    const checked = { ...checkUpdate(update, this.newest.schema), encoders };
    return this.#queue(() => apply(checked, () => this.#catchUp()));
  }

  betweenUpdates<T>(work: (newest: ExternalStore) => Awaitable<T>): Promise<T> {
    return this.#queue(async () => work(this.newest));
  }

  /** A server has no log to fold in. */
  async compact(): Promise<void> {
    if (this.opened.locator.store === "disk") throw unsupported("disk", "update");
  }

  async refresh(): Promise<void> {
    await this.#queue(() => this.#catchUp());
  }

  save(work: (graph: StorableGraph) => Promise<void>): Promise<void> {
    return this.betweenUpdates((store) => {
      const { catalog, locator } = store.parts;
      const driver = this.opened.driverForCopy?.(catalog, locator);
      const client = driver ? new StoreClient(catalog, driver) : store.client;
      const members = driver ? new TableMembers(client) : store.members;
      const loadCompacted = (signal?: AbortSignal): Promise<GraphState> =>
        loadGraphPart(client, (table) => members.all(table), signal);
      return work({ folder: this.opened.folder, loadCompacted });
    });
  }

  async close(): Promise<void> {
    await this.#queue(async () => undefined);
    await closeSession(this.opened.locator);
    await this.opened.close?.();
  }

  async #catchUp(): Promise<ExternalStore> {
    const locator = await this.opened.newerVersion?.(this.newest);
    if (locator) await this.#moveTo(locator);
    return this.newest;
  }

  async #moveTo(locator: StoreLocator): Promise<void> {
    const bound = await bindDriver(locator, async () => this.opened.session);
    const modules = this.modules;
    if (this.newest && this.newest.parts.locator.numbering !== locator.numbering) {
      this.#numberings = new Map();
      forgetOtherVersions(locator);
      reclaimSoon({ hasFiles: true });
    }
    const numberings = this.#numberings;
    const schema = bound.catalog.schema(locator.store, [...modules.keys()], (type) => {
      if (!numberings.has(type)) numberings.set(type, {});
      return numberings.get(type) as object;
    });
    this.newest = new ExternalStore({ ...bound, locator, schema, modules });
  }
}
