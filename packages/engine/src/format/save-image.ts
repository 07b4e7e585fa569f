import { randomInt } from "node:crypto";
import { mkdir, readdir, realpath, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import { syncFolder } from "./disk.ts";
import type { GraphDiskImage } from "./disk-image.ts";
import { codeOf, ignore, withWriteErrors } from "./file-errors.ts";
import { DRAFT, FIRST_DRAFT, isGraph, isHopgraphFile } from "./file-names.ts";
import { LogWriter } from "./log-writer.ts";
import type { FolderManifest, TableFileEntry } from "./manifest.ts";
import { clearLeftovers, filesOf, manifestOf, publishDraft, readManifest, writeDraft } from "./manifest.ts";
import { writeTableFile } from "./table-writer.ts";
import { WriterLock } from "./writer-lock.ts";

type FolderSaveOptions = { readonly replace?: boolean; readonly signal?: AbortSignal };

/** Files that operating systems put in folders that are otherwise empty. */
const SYSTEM_FILES = new Set([".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"]);

const refusal = (folder: string, reason: string): HopgraphError =>
  new HopgraphError("UNWRITABLE_FILE", `${folder}: ${reason}`);

async function makeFolder(dir: string): Promise<string> {
  const path = resolve(dir);
  const topmost = await mkdir(path, { recursive: true }).catch((error: unknown) => {
    if (codeOf(error) !== "EEXIST") throw error;
    throw refusal(path, "this is a file. Store the graph in a new or empty folder.");
  });
  for (let made = path; topmost && made.length >= topmost.length; made = dirname(made)) await syncFolder(dirname(made));
  // Its creator may not have synced it. A failure is ignored, since we may lack permission to read the parent.
  if (!topmost) await syncFolder(dirname(path)).catch(ignore);
  return realpath(path);
}

/** Lists a folder's files, and throws unless a graph may be saved there. */
async function checkedFiles(folder: string, replace: boolean): Promise<string[]> {
  const names = await readdir(folder);
  if (isGraph(names)) {
    if (replace) return names;
    throw refusal(folder, 'this folder already holds a stored graph. Choose another, or use the option "replace".');
  }
  const other = names.find((name) => !isHopgraphFile(name) && !SYSTEM_FILES.has(name));
  if (other === undefined) return names;
  const reason = `this folder holds other files, such as ${show(other)}. Store the graph in a new or empty one.`;
  throw refusal(folder, reason);
}

async function writeFiles(folder: string, image: GraphDiskImage, signal?: AbortSignal): Promise<FolderManifest> {
  const tables: TableFileEntry[] = [];
  for (const table of image.tables) tables.push(await writeTableFile(folder, table, { signal }));
  const log = await LogWriter.create(folder, image.version, 0, randomInt(2 ** 32));
  await log.close();
  return manifestOf(image, tables, log.entry);
}

async function saveLocked(lock: WriterLock, image: GraphDiskImage, options: FolderSaveOptions): Promise<void> {
  const { replace = false, signal } = options;
  const { folder } = lock;
  const names = await checkedFiles(folder, replace);
  const isFirst = !isGraph(names);
  const draft = isFirst ? FIRST_DRAFT : DRAFT;
  // Without a manifest that can be read, any of the files may be needed to repair the graph.
  const old = isFirst ? undefined : await readManifest(folder).catch(ignore);
  let kept = isFirst ? [] : old ? filesOf(old) : names;
  await clearLeftovers(folder, kept);
  try {
    if (isFirst) {
      await writeFile(join(folder, draft), "");
      await syncFolder(folder);
    }
    const manifest = await writeFiles(folder, image, signal);
    await writeDraft(folder, draft, manifest);
    signal?.throwIfAborted();
    lock.check();
    await publishDraft(folder, draft);
    kept = filesOf(manifest);
    await syncFolder(folder).catch((cause: unknown) => {
      const problem = `the graph is now in this folder, but a power cut could undo that (${messageOf(cause)})`;
      throw new HopgraphError("UNWRITABLE_FILE", `${folder}: ${problem}. Check its disk.`, { cause });
    });
  } finally {
    if (lock.isInPlace()) await clearLeftovers(folder, kept);
  }
}

/** Stores a graph with an empty log. If this fails or is killed, the folder holds what it held, or the whole graph. */
export function saveImage(dir: string, image: GraphDiskImage, options: FolderSaveOptions = {}): Promise<void> {
  return withWriteErrors(dir, async () => {
    options.signal?.throwIfAborted();
    const folder = await makeFolder(dir);
    // Before the lock too, so that nothing is written in a folder that is refused.
    await checkedFiles(folder, options.replace ?? false);
    const lock = await WriterLock.take(folder);
    await saveLocked(lock, image, options).finally(() => lock.release());
  });
}
