import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import type { GraphDiskImage, LogRecord, TableDiskImage } from "./disk-image.ts";
import { damagedFile, ignore, withReadErrors } from "./file-errors.ts";
import { firstPosition, type LogPosition } from "./log-frame.ts";
import { LogReader } from "./log-reader.ts";
import { type FolderManifest, readManifest } from "./manifest.ts";
import { readTableFile } from "./table-reader.ts";

/** How far a folder has been read. */
export interface FolderReadPosition {
  readonly manifest: FolderManifest;
  readonly last: LogPosition;
}

export interface FolderContents extends FolderReadPosition {
  /** Absent if the records carry on from the position given. */
  readonly image?: GraphDiskImage;
  readonly records: LogRecord[];
}

const startOf = ({ version, log }: FolderManifest): LogPosition => firstPosition(version, log.checksum);

async function readListed(
  folder: string,
  manifest: FolderManifest,
  known?: FolderReadPosition,
  signal?: AbortSignal,
): Promise<FolderContents> {
  const handles: FileHandle[] = [];
  async function openFile(file: string): Promise<{ path: string; handle: FileHandle }> {
    const path = join(folder, file);
    const handle = await withReadErrors(path, () => open(path, "r"));
    handles.push(handle);
    return { path, handle };
  }

  /** Where to resume reading the log; undefined if that record was compacted away or belongs to another history. */
  async function resumeAt(log: LogReader, read: FolderReadPosition): Promise<LogPosition | undefined> {
    if (read.manifest.log.salt !== manifest.log.salt) return undefined;
    if (read.manifest.log.file === manifest.log.file) return (await log.has(read.last)) ? read.last : undefined;
    const position = await log.find(read.last.version, startOf(manifest));
    return position?.sum === read.last.sum ? position : undefined;
  }

  async function readImage(): Promise<GraphDiskImage> {
    // All are opened before any is read: an open file outlives its name, so a long read survives any compaction.
    const files = [];
    for (const { file } of manifest.tables) files.push(await openFile(file));
    const tables: TableDiskImage[] = [];
    for (const [i, { path, handle }] of files.entries())
      tables.push(await withReadErrors(path, () => readTableFile(path, handle, manifest.tables[i], signal)));
    const { formatVersion, version, description } = manifest;
    return { version, description, tables, ...(formatVersion === 3 && { formatVersion }) };
  }

  try {
    const { path, handle } = await openFile(manifest.log.file);
    return await withReadErrors(path, async () => {
      const log = await LogReader.of(path, handle, manifest.log.salt);
      const first = startOf(manifest);
      if (!(await log.has(first))) throw damagedFile(path, "it does not start as the manifest says");
      const from = known && (await resumeAt(log, known));
      const image = from ? undefined : await readImage();
      return { manifest, image, ...(await log.recordsAfter(from ?? first, signal)) };
    });
  } finally {
    await Promise.all(handles.map((handle) => handle.close().catch(ignore)));
  }
}

/** Reads the files that the manifest lists, and starts again if a writer takes them away meanwhile. */
export async function withManifest<T>(
  folder: string,
  signal: AbortSignal | undefined,
  read: (manifest: FolderManifest) => Promise<T>,
): Promise<T> {
  for (let manifest = await readManifest(folder); ; ) {
    signal?.throwIfAborted();
    try {
      return await read(manifest);
    } catch (error) {
      // A writer removes files only after it has put in a new manifest, and each manifest has a log of its own.
      const newest = await readManifest(folder);
      if (newest.log.file === manifest.log.file) throw error;
      manifest = newest;
    }
  }
}

/** A consistent snapshot of what a folder holds after `known`. Takes no lock and writes nothing. */
export const readFolder = (folder: string, known?: FolderReadPosition, signal?: AbortSignal): Promise<FolderContents> =>
  withManifest(folder, signal, (manifest) => readListed(folder, manifest, known, signal));

/** The updates that a manifest's tables lack. */
export async function readLog(folder: string, manifest: FolderManifest, signal?: AbortSignal): Promise<LogRecord[]> {
  return (await readListed(folder, manifest, { manifest, last: startOf(manifest) }, signal)).records;
}
