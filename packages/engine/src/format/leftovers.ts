import { readdir, unlink } from "node:fs/promises";
import { join } from "node:path";
import { syncFolder } from "./disk.ts";
import { ignore } from "./file-errors.ts";
import { DATA_FILE, DRAFT, FIRST_DRAFT } from "./file-names.ts";

/**
 * Removes every table, log and draft but those in `kept`. Only the writer may. It never fails: what stays is harmless,
 * and the next writer tries again.
 */
export async function clearLeftovers(folder: string, kept: readonly string[]): Promise<void> {
  const wanted = new Set(kept);
  async function clear(): Promise<void> {
    const names = await readdir(folder);
    const unwanted = names.filter((name) => (DATA_FILE.test(name) || name === DRAFT) && !wanted.has(name));
    // Until the newest manifest is surely on the disk, a power cut could bring back one that needs these.
    if (unwanted.length > 0) await syncFolder(folder);
    for (const name of unwanted) await unlink(join(folder, name));
    if (!names.includes(FIRST_DRAFT)) return;
    // Last, or the tables of an unfinished save would pass for a graph that has lost its manifest.
    await syncFolder(folder);
    await unlink(join(folder, FIRST_DRAFT));
  }
  await clear().catch(ignore);
}
