import { fstatSync, statSync } from "node:fs";
import { readFile, unlink, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { HopgraphError } from "@hopgraph/gsl";
import { ignore, unwritable } from "./file-errors.ts";
import { HOLDER, LOCK } from "./file-names.ts";
import type { LockedFile, ReleaseLock } from "./kernel-lock.ts";
import { claimName, closeDescriptor, lockFile, openDescriptor } from "./kernel-lock.ts";

/** Keeps each lock alive until it is released, even if its owner is garbage-collected. */
const held = new Set<WriterLock>();

function isAt(descriptor: number, path: string): boolean {
  const open = fstatSync(descriptor, { bigint: true });
  const named = statSync(path, { bigint: true, throwIfNoEntry: false });
  return open.dev === named?.dev && open.ino === named.ino;
}

async function lockedError(folder: string): Promise<HopgraphError> {
  const holder = await readFile(join(folder, HOLDER), "utf8").catch(ignore);
  const who = holder ? ` (${holder.trim().slice(0, 200)})` : "";
  const remedy = "It takes one at a time: close that graph or end its process, then try again.";
  return new HopgraphError("GRAPH_LOCKED", `${folder}: the stored graph is locked by another writer${who}. ${remedy}`);
}

/** The exclusive lock that a folder's writer holds. */
export class WriterLock {
  readonly #releases: ReleaseLock[] = [];
  /** Whether the path still leads to what was locked. */
  isInPlace = (): boolean => true;

  private constructor(readonly folder: string) {}

  static async take(folder: string): Promise<WriterLock> {
    const lock = new WriterLock(folder);
    held.add(lock);
    try {
      if ((process.platform !== "linux" || (await lock.#claimFolder())) && (await lock.#lockFile())) return lock;
    } catch (cause) {
      await lock.release();
      throw unwritable(folder, cause);
    }
    await lock.release();
    throw await lockedError(folder);
  }

  /** Refuses to go on in a folder that has been removed or swapped, where another writer may be at work. */
  check(): void {
    if (!this.isInPlace()) throw unwritable(this.folder, new Error("it was moved or removed while it was open"));
  }

  /** Closes a file on release, and until then keeps it from being garbage-collected, at which Node warns or throws. */
  beforeRelease(close: ReleaseLock): void {
    this.#releases.push(close);
  }

  async release(): Promise<void> {
    for (const release of this.#releases.splice(0).reverse()) await release().catch(ignore);
    held.delete(this);
  }

  async #claimFolder(): Promise<boolean> {
    // Held open, so that a new folder cannot get the inode number of this one if it is removed.
    const descriptor = await openDescriptor(this.folder, "r");
    this.#releases.push(() => closeDescriptor(descriptor));
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    const release = await claimName(`hopgraph-writer-${dev}-${ino}`);
    if (release) this.#releases.push(release);
    this.isInPlace = () => isAt(descriptor, this.folder);
    return release !== undefined;
  }

  async #lockFile(): Promise<boolean> {
    const path = join(this.folder, LOCK);
    const file = await lockFile(path);
    if (!file) return false;
    // The previous writer deletes the file on release, and a lock on a deleted file excludes nobody.
    if (process.platform !== "win32" && !isAt(file.descriptor, path)) {
      await file.release();
      return this.#lockFile();
    }
    if (process.platform === "darwin") this.isInPlace = () => isAt(file.descriptor, path);
    this.#releases.push(() => this.#unlockFile(file, path));
    // Not in the lock file: to read that would end an `fcntl` lock of the reader's own process.
    await writeFile(join(this.folder, HOLDER), `process ${process.pid} on ${hostname()}\n`).catch(ignore);
    return true;
  }

  async #unlockFile(file: LockedFile, path: string): Promise<void> {
    try {
      if (process.platform === "win32" || isAt(file.descriptor, path)) {
        await unlink(join(this.folder, HOLDER)).catch(ignore);
        if (process.platform !== "win32") await unlink(path);
      }
    } finally {
      await file.release();
    }
    // Windows removes the file only while nobody holds it.
    if (process.platform === "win32") await unlink(path);
  }
}
