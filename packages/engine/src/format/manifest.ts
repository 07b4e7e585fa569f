import { readdir, readFile, rename, unlink } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { z } from "zod";
import { unreadableFile } from "../checks/errors.ts";
import { checksum } from "../columns/checksum.ts";
import { syncFolder, withFile } from "./disk.ts";
import type { GraphDiskImage } from "./disk-image.ts";
import { codeOf, damagedFile, ignore, withReadErrors, withWriteErrors } from "./file-errors.ts";
import { DATA_FILE, DRAFT, FIRST_DRAFT, MANIFEST } from "./file-names.ts";

const FORMAT_VERSION = 3;

const whole = z.int().nonnegative();
const crc = z.uint32();
const file = z.string().regex(DATA_FILE);

const TABLE = z.object({
  name: z.array(z.string()).readonly(),
  file,
  rows: whole,
  bytes: whole,
  checksum: crc,
  // Arrow's metadata says how much to allocate, so it is checked before it is used.
  footerChecksum: crc,
  messagesChecksum: crc,
  // Absent in format 1.
  pages: z.object({ bytes: whole, checksum: crc }).optional(),
});

const CONTENT = z.object({
  formatVersion: z.literal([1, 2, FORMAT_VERSION]),
  version: whole,
  description: z.unknown().optional(),
  tables: z.array(TABLE),
  log: z.object({ file, salt: crc, checksum: crc }),
});

export type TableFileEntry = z.infer<typeof TABLE>;

export type FolderManifest = z.infer<typeof CONTENT>;

export function manifestOf(
  image: GraphDiskImage,
  tables: TableFileEntry[],
  log: FolderManifest["log"],
): FolderManifest {
  const { formatVersion = 2, version, description } = image;
  return { formatVersion, version, description, tables, log };
}

export const filesOf = ({ tables, log }: FolderManifest): string[] => [...tables.map((table) => table.file), log.file];

const checksumOf = (content: unknown): number => checksum(Buffer.from(JSON.stringify(content)));

function parse(path: string, text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw damagedFile(path, "it is not JSON");
  }
}

export async function readManifest(folder: string): Promise<FolderManifest> {
  const path = join(folder, MANIFEST);
  const { checksum: sum, ...content } = parse(path, await withReadErrors(path, () => readFile(path, "utf8")));
  const { formatVersion } = content;
  // First, since a later format may check itself in another way.
  if (typeof formatVersion === "number" && formatVersion > FORMAT_VERSION) {
    const problem = `the graph is stored in format version ${formatVersion}, which is newer than this Hopgraph reads`;
    throw unreadableFile(`${path}: ${problem} (${FORMAT_VERSION}). Upgrade Hopgraph.`);
  }
  if (sum !== checksumOf(content)) throw damagedFile(path, "its checksum does not match");
  const checked = CONTENT.safeParse(content);
  if (!checked.success) throw damagedFile(path, `${checked.error.issues[0].path.join(".")} is not valid`);
  return checked.data;
}

/** Writes and syncs a manifest as `draft`, and syncs the folder so that the files that it lists are durable too. */
export function writeDraft(folder: string, draft: string, manifest: FolderManifest): Promise<void> {
  const path = join(folder, draft);
  return withWriteErrors(path, async () => {
    await withFile(path, "w", async (handle) => {
      await handle.writeFile(`${JSON.stringify({ ...manifest, checksum: checksumOf(manifest) }, null, 2)}\n`);
      await handle.sync();
    });
    await syncFolder(folder);
  });
}

/** The one step that changes which graph a folder holds. The folder is left for the caller to sync. */
export function publishDraft(folder: string, draft: string): Promise<void> {
  const path = join(folder, MANIFEST);
  return withWriteErrors(path, async () => {
    for (let tries = 1; ; tries++) {
      try {
        return await rename(join(folder, draft), path);
      } catch (error) {
        // Windows will not replace a file while a reader has it open.
        const isBusy = process.platform === "win32" && ["EPERM", "EACCES", "EBUSY"].includes(codeOf(error) ?? "");
        if (!isBusy || tries === 50) throw error;
        await setTimeout(tries);
      }
    }
  });
}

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
