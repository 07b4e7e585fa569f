import { HopgraphError, messageOf } from "@hopgraph/gsl";
import type { Awaitable } from "../../async/awaitable.ts";
import { serialQueue } from "../../async/serial-queue.ts";
import { TimeSlicer } from "../../async/time-slicer.ts";
import type { FolderChanges, GraphFolder } from "../../format/graph-folder.ts";
import { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import type { TextEncoders } from "../../ingest/text/text-encoders.ts";
import { reclaimSoon } from "../../platform/shared-buffers.ts";
import { checkUpdate } from "../../updates/check-update.ts";
import type { Update, UpdateResult } from "../../updates/options.ts";
import { InvalidUpdateRowError } from "../../updates/parsed-update.ts";
import { readUpdate } from "../../updates/read-update.ts";
import { compactTables } from "../../versions/compact.ts";
import { compactOnline } from "../../versions/compaction.ts";
import { fromDiskImage, toDiskImage } from "../../versions/graph-image.ts";
import { type GraphState, VersionedGraph } from "../../versions/versioned-graph.ts";
import type { GraphVersions, GraphWriter, StorableGraph } from "../versions.ts";
import { MemoryStore } from "./memory-store.ts";

/**
 * A graph in memory that takes updates, and logs them if it came from a folder. Updates and compaction run on the owner's
 * thread in short slices, between which the newest whole version can be read.
 */
export class MemoryVersions implements GraphVersions, GraphWriter {
  readonly history = this;
  #graph: VersionedGraph;
  /** Weak, so that a version is freed as soon as the next replaces it. */
  readonly #stores = new WeakMap<DerivedIndexes, MemoryStore>();
  readonly #queue = serialQueue();
  /** Saves and compactions, which run beside the queue. */
  readonly #running = new Set<Promise<unknown>>();
  #compaction?: Promise<void>;
  #isWriter = false;
  /** The version of the tables in the folder. */
  #storedAt: number;
  #compactionFailure?: string;

  constructor(
    graph: VersionedGraph,
    private readonly folder?: GraphFolder,
  ) {
    this.#graph = graph;
    this.#storedAt = graph.state.derived.tables.compactedAt;
  }

  get newest(): MemoryStore {
    const derived = this.#graph.newest;
    if (!this.#stores.has(derived)) this.#stores.set(derived, new MemoryStore(derived, this.#graph.state.readings));
    return this.#stores.get(derived) as MemoryStore;
  }

  stampAt(version: number): number | undefined {
    return this.#graph.state.stamps.at(version);
  }

  async update(update: Update, encoders: TextEncoders): Promise<UpdateResult> {
    const checked = { ...checkUpdate(update, this.newest.schema), encoders };
    return this.#enqueue(async () => {
      await this.#becomeWriter();
      const graph = this.#graph;
      const slicer = new TimeSlicer();
      const { readings, derived } = graph.state;
      const { change, notes, locate } = await readUpdate(checked, this.newest.schema, readings, slicer, derived.tables);
      const earlier = graph.state.keys.versionOf(change);
      if (earlier !== undefined) return { version: earlier, applied: false, nodes: {}, edges: {}, notes: [...notes] };
      const draft = await slicer.run(graph.check(change)).catch(async (error) => {
        throw error instanceof InvalidUpdateRowError ? await locate(error) : error;
      });
      const version = this.newest.version + 1;
      const steps = [this.folder?.append({ version, change }), slicer.run(graph.breakOnFailure(draft.merge()))];
      await Promise.allSettled(steps);
      await Promise.all(steps);
      await slicer.run(graph.publish(draft, change));
      if (this.#compactionFailure) notes.add(this.#compactionFailure);
      this.#compactionFailure = undefined;
      this.#compactIfDue();
      return { version, applied: true, ...draft.counts, notes: [...notes] };
    });
  }

  betweenUpdates<T>(work: (newest: MemoryStore) => Awaitable<T>): Promise<T> {
    return this.#enqueue(async () => work(this.newest));
  }

  compact(): Promise<void> {
    return this.#inBackground(async () => {
      await this.#enqueue(() => this.#becomeWriter());
      while (this.#compaction) await this.#compaction.catch(() => undefined);
      const { version, compactedAt } = this.newest.derived.tables;
      const isFolderBehind = this.folder && (this.#storedAt < version || this.folder.isOutdated);
      if (compactedAt < version || isFolderBehind) await this.#startCompaction();
    });
  }

  async compactionFailure(): Promise<string | undefined> {
    while (this.#compaction) await this.#compaction.catch(() => undefined);
    return this.#compactionFailure;
  }

  refresh(): Promise<void> {
    return this.#enqueue(async () => {
      await this.#followFolder();
      this.#compactIfDue();
    });
  }

  save(work: (graph: StorableGraph) => Promise<void>): Promise<void> {
    const taken = this.#queue(async () => this.#graph.state);
    async function loadCompacted(signal?: AbortSignal): Promise<GraphState> {
      const state = await taken;
      const { tables, modules } = state.derived;
      if (tables.compactedAt === tables.version) return state;
      const compacted = await new TimeSlicer(signal).run(compactTables(tables));
      return { ...state, derived: new DerivedIndexes(compacted, modules) };
    }
    return this.#inBackground(() => work({ folder: this.folder?.path, loadCompacted }));
  }

  /** Waits for all that has been asked for, and for a compaction. */
  async close(): Promise<void> {
    await this.#queue(async () => undefined);
    while (this.#running.size > 0) await Promise.allSettled(this.#running);
    await this.folder?.close();
    this.#graph = undefined as never;
  }

  #enqueue<T>(work: () => Promise<T>): Promise<T> {
    return this.#queue(() => (this.#graph.broken ? Promise.reject(this.#graph.broken) : work()));
  }

  #inBackground(work: () => Promise<void>): Promise<void> {
    const running = work().finally(() => this.#running.delete(running));
    this.#running.add(running);
    return running;
  }

  async #becomeWriter(): Promise<void> {
    if (!this.folder || this.#isWriter) return;
    await this.folder.lock();
    await this.#followFolder();
    this.#isWriter = true;
  }

  async #followFolder(): Promise<void> {
    const news = await this.folder?.readChanges();
    try {
      if (news) await this.#applyFolderChanges(news);
    } catch (cause) {
      // The folder reports each change only once, so this graph cannot catch up. Closing frees the lock for another writer.
      const message = `${this.folder?.path}: this graph can no longer follow its folder. ${messageOf(cause)} Open it again.`;
      this.#graph.broken = new HopgraphError("UNREADABLE_FILE", message, { cause });
      await this.folder?.close();
      throw this.#graph.broken;
    }
  }

  async #applyFolderChanges({ image, records }: FolderChanges): Promise<void> {
    const slicer = new TimeSlicer();
    const { version, derived } = this.newest;
    const base = image ? VersionedGraph.of(fromDiskImage(image, derived.modules)) : this.#graph;
    const graph = await slicer.run(base.replay(records));
    if (!image) return;
    if (graph.state.stamps.at(version) !== this.stampAt(version)) throw new Error("Another graph has taken its place.");
    await slicer.run(graph.newest.buildSameAs(derived));
    this.#graph = graph;
    this.#storedAt = image.version;
    reclaimSoon();
  }

  #compactIfDue(): void {
    if (this.#compaction || !this.#graph.trigger.isDue(this.newest.derived)) return;
    this.#startCompaction().catch((error) => {
      this.#compactionFailure = `A compaction failed, and will be tried again; nothing is lost. ${messageOf(error)}`;
    });
  }

  #startCompaction(): Promise<void> {
    // Once it is the writer, its versions are never replaced and are the folder's own.
    const isStored = this.#isWriter;
    this.#compaction = this.#inBackground(async () => {
      const image = await compactOnline(
        this.#graph,
        (work) => this.#enqueue(work),
        async (state) => (isStored ? new TimeSlicer().run(toDiskImage(state)) : undefined),
      );
      if (!image) return;
      await this.folder?.replaceImage(image);
      this.#storedAt = image.version;
    }).finally(() => {
      this.#compaction = undefined;
      reclaimSoon();
    });
    return this.#compaction;
  }
}
