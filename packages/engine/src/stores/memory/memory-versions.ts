import { realpath } from "node:fs/promises";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { atOnce, Pace, type Work } from "../../pace.ts";
import { BadRow, type Change } from "../../updates/change.ts";
import { checkUpdate } from "../../updates/check-update.ts";
import type { SaveOptions, Update, UpdateResult } from "../../updates/options.ts";
import { readUpdate } from "../../updates/read-update.ts";
import { type GraphFolder, saveImage } from "../folder/graph-folder.ts";
import type { GraphImage, LogRecord } from "../folder/image.ts";
import type { History, Versions } from "../versions.ts";
import { GraphDraft } from "./changes/graph-draft.ts";
import { compacted } from "./compact.ts";
import { CompactionDebt } from "./compaction-debt.ts";
import { Derived } from "./derived.ts";
import { type GraphState, imageOf, stateOf } from "./graph-image.ts";
import { MemoryStore } from "./memory-store.ts";

/**
 * A graph in memory that takes updates, and logs them if it came from a folder. Updates and compaction run on the owner's
 * thread in short slices, between which the newest whole version can be read.
 */
export class MemoryVersions implements Versions, History {
  readonly history = this;
  #state: GraphState;
  #newest: MemoryStore;
  #debt = new CompactionDebt();
  #turn: Promise<unknown> = Promise.resolve();
  #compaction?: Promise<void>;
  /** While a compaction runs: the changes that its tables have yet to be given. */
  #backlog?: Change[];
  #isWriter = false;
  /** The version of the tables in the folder. */
  #storedAt: number;
  #trouble?: string;
  #broken?: HopgraphError;

  constructor(
    state: GraphState,
    private readonly folder?: GraphFolder,
    records: readonly LogRecord[] = [],
  ) {
    this.#state = state;
    this.#newest = new MemoryStore(state.derived);
    this.#storedAt = state.derived.tables.version;
    atOnce(this.#replay(records));
  }

  get newest(): MemoryStore {
    return this.#newest;
  }

  async update(update: Update): Promise<UpdateResult> {
    const checked = checkUpdate(update, this.#newest.schema);
    return this.#inTurn(async () => {
      const pace = new Pace();
      await this.#becomeWriter();
      const { derived, readings, keys } = this.#state;
      const { change, notes, locate } = await readUpdate(checked, derived.tables.schema, readings, pace);
      const earlier = keys.versionOf(change);
      if (earlier !== undefined) return { version: earlier, applied: false, nodes: {}, edges: {}, notes: [...notes] };
      const draft = await pace.run(GraphDraft.check(derived, readings, change)).catch(async (error) => {
        throw error instanceof BadRow ? await locate(error) : error;
      });
      const version = derived.tables.version + 1;
      await this.folder?.append({ version, change });
      await pace.run(this.#publish(draft, change));
      if (this.#trouble) notes.add(this.#trouble);
      this.#trouble = undefined;
      this.#compactIfDue();
      return { version, applied: true, ...draft.counts, notes: [...notes] };
    });
  }

  async compact(): Promise<void> {
    await this.#inTurn(() => this.#becomeWriter());
    while (this.#compaction) await this.#compaction.catch(() => undefined);
    const { version, settledAt } = this.#state.derived.tables;
    if (settledAt < version || (this.folder && this.#storedAt < version)) await this.#startCompaction();
  }

  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#readNews();
      this.#compactIfDue();
    });
  }

  async save(folder: string, options: SaveOptions): Promise<void> {
    if (this.folder && this.folder.path === (await realpath(folder).catch(() => undefined))) return this.compact();
    await this.#turn;
    const state = this.#state;
    const { tables, modules } = state.derived;
    const pace = new Pace(options.signal);
    const derived =
      tables.settledAt === tables.version ? state.derived : new Derived(await pace.run(compacted(tables)), modules);
    await saveImage(folder, await pace.run(imageOf({ ...state, derived })), options);
  }

  /** Waits for the updates that have been asked for, and for a compaction. */
  async close(): Promise<void> {
    await this.#turn;
    while (this.#compaction) await this.#compaction.catch(() => undefined);
    await this.folder?.close();
    this.#state = undefined as never;
    this.#newest = undefined as never;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(() => (this.#broken ? Promise.reject(this.#broken) : work()));
    this.#turn = result.catch(() => undefined);
    return result;
  }

  async #becomeWriter(): Promise<void> {
    if (!this.folder || this.#isWriter) return;
    await this.folder.lock();
    await this.#readNews();
    this.#isWriter = true;
  }

  async #readNews(): Promise<void> {
    const { image, records = [] } = (await this.folder?.news()) ?? {};
    // The folder tells its news only once.
    await this.#takeIn(image, records).catch((cause) => this.#break(cause));
  }

  async #takeIn(image: GraphImage | undefined, records: readonly LogRecord[]): Promise<void> {
    const pace = new Pace();
    if (image) {
      // Readers never see the version go back to that of the image.
      const fresh = new MemoryVersions(stateOf(image, this.#state.derived.modules));
      await pace.run(fresh.#replay(records));

      [this.#debt, this.#backlog, this.#storedAt] = [fresh.#debt, undefined, image.version];
      this.#show(fresh.#state);
    } else await pace.run(this.#replay(records));
  }

  *#replay(records: readonly LogRecord[]): Work<void> {
    for (const record of records) {
      const change = record.change as Change;
      yield* this.#publish(yield* GraphDraft.check(this.#state.derived, this.#state.readings, change), change);
    }
  }

  *#publish(draft: GraphDraft, change: Change): Work<void> {
    try {
      this.#show({ ...this.#state, derived: yield* draft.write() });
    } catch (cause) {
      this.#break(cause);
    }
    this.#state.keys.add(change, this.#newest.version);
    this.#debt.add(draft.size);
    this.#backlog?.push(change);
  }

  /** What is left of a version that could not be made, as when memory runs out, lies where the next would be written. */
  #break(cause: unknown): never {
    const remedy = this.folder ? "It is in the log: open the graph again." : "The graph can still be read and saved.";
    const message = `An update failed part-way (${messageOf(cause)}), so this graph takes no more. ${remedy}`;
    this.#broken ??= new HopgraphError("LIMIT_EXCEEDED", message, { cause });
    throw this.#broken;
  }

  #show(state: GraphState): void {
    this.#state = state;
    this.#newest = new MemoryStore(state.derived);
  }

  #compactIfDue(): void {
    if (this.#compaction || !this.#debt.isDue(this.#state.derived)) return;
    this.#startCompaction().catch((error) => {
      this.#trouble = `A compaction failed, and will be tried again; nothing is lost. ${messageOf(error)}`;
    });
  }

  #startCompaction(): Promise<void> {
    this.#compaction = this.#compact().finally(() => {
      this.#compaction = undefined;
      this.#backlog = undefined;
    });
    return this.#compaction;
  }

  async #compact(): Promise<void> {
    const [pace, state, backlog] = [new Pace(), this.#state, [] as Change[]];
    [this.#backlog, this.#debt] = [backlog, new CompactionDebt()];
    let derived = new Derived(await pace.run(compacted(state.derived.tables)), state.derived.modules, true);
    await pace.run(derived.adopt(this.#state.derived));
    const image = this.#isWriter ? await pace.run(imageOf({ ...state, derived })) : undefined;

    const catchUp = async (): Promise<void> => {
      for (const change of backlog.splice(0))
        derived = await pace.run((await pace.run(GraphDraft.check(derived, state.readings, change))).write());
    };
    // Updates go on during the first round. They wait for the second, or it might never end; readers wait for neither.
    await catchUp();
    const isCurrent = await this.#inTurn(async () => {
      // Otherwise the folder has given this graph other tables meanwhile.
      if (this.#backlog !== backlog) return false;
      await catchUp();
      await pace.run(derived.adopt(this.#state.derived));
      this.#backlog = undefined;
      this.#show({ ...this.#state, derived });
      return true;
    });
    if (!image || !isCurrent) return;
    await this.folder?.replaceImage(image);
    this.#storedAt = image.version;
  }
}
