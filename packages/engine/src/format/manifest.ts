import { readFile, rename } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { z } from "zod";
import { unreadableFile } from "../checks/errors.ts";
import { checksum } from "../columns/checksum.ts";
import { syncFolder, withFile } from "./disk.ts";
import { codeOf, damagedFile, withReadErrors, withWriteErrors } from "./file-errors.ts";
import { DATA_FILE, MANIFEST } from "./file-names.ts";

const FORMAT_VERSION = 1;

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
});

const CONTENT = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  version: whole,
  description: z.unknown().optional(),
  tables: z.array(TABLE),
  log: z.object({ file, salt: crc, checksum: crc }),
});

export type TableFileEntry = z.infer<typeof TABLE>;

export type FolderManifest = Omit<z.infer<typeof CONTENT>, "formatVersion">;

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
    throw unreadableFile(
      `${path}: the graph is stored in format version ${formatVersion}, which is newer than this Hopgraph reads ` +
        `(${FORMAT_VERSION}). Upgrade Hopgraph.`,
    );
  }
  if (sum !== checksumOf(content)) throw damagedFile(path, "its checksum does not match");
  const checked = CONTENT.safeParse(content);
  if (!checked.success) throw damagedFile(path, `${checked.error.issues[0].path.join(".")} is not valid`);
  return checked.data;
}

/** Writes and syncs a manifest as `draft`, and syncs the folder so that the files that it lists are durable too. */
export function writeDraft(folder: string, draft: string, manifest: FolderManifest): Promise<void> {
  const path = join(folder, draft);
  const content = { formatVersion: FORMAT_VERSION, ...manifest };
  return withWriteErrors(path, async () => {
    await withFile(path, "w", async (handle) => {
      await handle.writeFile(`${JSON.stringify({ ...content, checksum: checksumOf(content) }, null, 2)}\n`);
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
