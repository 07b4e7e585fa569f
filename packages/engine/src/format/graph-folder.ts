import { realpath } from "node:fs/promises";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { serialQueue } from "../async/serial-queue.ts";
import { unreadableFile } from "../checks/errors.ts";
import type { GraphDiskImage, LogRecord } from "./disk-image.ts";
import { withWriteErrors } from "./file-errors.ts";
import { DRAFT } from "./file-names.ts";
import { LogWriter } from "./log-writer.ts";
import { clearLeftovers, filesOf, manifestOf, publishDraft, writeDraft } from "./manifest.ts";
import { type FolderReadPosition, readFolder } from "./read-folder.ts";
import { TableFileCache } from "./table-file-cache.ts";
import { WriterLock } from "./writer-lock.ts";

export { holdsGraph } from "./file-names.ts";
export { saveImage } from "./save-image.ts";

/** What was written since the last read: new log records or, after a compaction, a whole image and its records. */
export interface FolderChanges {
  readonly image?: GraphDiskImage;
  readonly records: readonly LogRecord[];
}

type OpenedFolder = Required<FolderChanges> & { readonly folder: GraphFolder };

/** A stored graph's folder, which any number may read and one at a time may write. */
export class GraphFolder {
  readonly #files: TableFileCache;
  /** Serialises everything that reads or moves the end of the log. */
  readonly #logQueue = serialQueue();
  readonly #compactionQueue = serialQueue();
  #position: FolderReadPosition;
  #lock?: WriterLock;
  /** Present once the log has been read to its end under the lock. */
  #log?: LogWriter;
  #closing?: Promise<void>;

  private constructor(
    /** Real and absolute. */
    readonly path: string,
    position: FolderReadPosition,
  ) {
    this.#position = position;
    this.#files = new TableFileCache(path);
  }

  /** Takes no lock and writes nothing. */
  static async open(dir: string, options: { signal?: AbortSignal } = {}): Promise<OpenedFolder> {
    const path = await realpath(dir).catch((cause: unknown) => {
      const message = `${dir}: no stored graph can be opened here (${messageOf(cause)}). Check the path.`;
      throw unreadableFile(message, { cause });
    });
    const { manifest, last, records, ...rest } = await readFolder(path, undefined, options.signal);
    const image = rest.image as GraphDiskImage;
    const folder = new GraphFolder(path, { manifest, last });
    folder.#files.remember(image.tables, manifest.tables);
    return { folder, image, records };
  }

  /** Whether its tables are in format 1, which a compaction upgrades. */
  get isOutdated(): boolean {
    return this.#position.manifest.tables.some(({ pages }) => !pages);
  }

  /** What others wrote since this object last read or wrote. */
  async readChanges(): Promise<FolderChanges> {
    this.#checkOpen();
    return this.#logQueue(async () => {
      if (this.#log) return { records: [] };
      const { manifest, last, image, records } = await readFolder(this.path, this.#position);
      if (this.#lock) {
        this.#lock.check();
        await clearLeftovers(this.path, filesOf(manifest));
        this.#log = await LogWriter.resume(this.path, manifest, last);
      }
      this.#position = { manifest, last };
      if (!image) return { records };
      this.#files.remember(image.tables, manifest.tables);
      return { image, records };
    });
  }

  /** Becomes the one writer, until `close()`. `readChanges()` must follow before anything is written. */
  async lock(): Promise<void> {
    this.#checkOpen();
    await this.#logQueue(async () => {
      if (this.#lock) return;
      this.#lock = await WriterLock.take(this.path);
      this.#lock.beforeRelease(async () => this.#log?.close());
    });
  }

  /** Resolves once the record is on the disk. If it rejects, the log is as it was. */
  async append(record: LogRecord): Promise<void> {
    this.#checkOpen();
    await this.#logQueue(() => this.#writer().log.append(record));
  }

  /** Replaces the tables, and the log up to its version, with `image`. Appends go on meanwhile. */
  async replaceImage(image: GraphDiskImage): Promise<void> {
    this.#checkOpen();
    await this.#compactionQueue(async () => {
      const { lock, log } = await this.#logQueue(async () => this.#writer());
      lock.check();
      try {
        await this.#compact(lock, log, image);
      } finally {
        if (lock.isInPlace()) await clearLeftovers(this.path, filesOf(this.#position.manifest));
      }
    });
  }

  /** Waits for the work under way, and gives up the lock. */
  close(): Promise<void> {
    this.#closing ??= this.#compactionQueue(() => this.#logQueue(async () => this.#lock?.release()));
    return this.#closing;
  }

  async #compact(lock: WriterLock, old: LogWriter, image: GraphDiskImage): Promise<void> {
    const base = await old.find(image.version);
    const tables = await this.#files.write(image.tables, filesOf(this.#position.manifest));
    const log = await LogWriter.create(this.path, base.version, base.sum, old.entry.salt);
    try {
      const manifest = manifestOf(image, tables, log.entry);
      await writeDraft(this.path, DRAFT, manifest);
      // Appends wait only for the last round, which copies what arrived during a round that was itself short.
      await log.catchUp(old, base);
      await log.catchUp(old, base);
      await this.#logQueue(async () => {
        await log.catchUp(old, base);
        lock.check();
        await publishDraft(this.path, DRAFT);
        this.#log = log;
        this.#position = { manifest, last: log.last };
      });
      this.#files.remember(image.tables, tables);
      await withWriteErrors(this.path, () => log.syncListing());
    } finally {
      await (this.#log === log ? old : log).close();
    }
  }

  #writer(): { lock: WriterLock; log: LogWriter } {
    if (!this.#lock || !this.#log) throw new Error("A folder is written only after lock() and readChanges().");
    return { lock: this.#lock, log: this.#log };
  }

  #checkOpen(): void {
    if (this.#closing)
      throw new HopgraphError("GRAPH_CLOSED", `${this.path}: the stored graph is closed. Open it again.`);
  }
}
