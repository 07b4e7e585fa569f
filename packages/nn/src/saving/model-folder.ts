import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { access, constants, mkdir, open, readdir, readFile, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { removeAbandonedDrafts, startDraft } from "@hopgraph/engine/internal";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import type { StateDict } from "../state.ts";
import { readTensors, writeTensors } from "./safetensors.ts";

// A saved model is `model.json` and the tensor files that it names. Those are named for their contents and written
// first, so renaming the description into place is the one step at which the folder changes from old to new.

const FORMAT = "hopgraph-model";
/** Format 2 has the same layout, but may hold what a reader of format 1 would pass over: calibration, numbers, edge weights. */
const VERSION = 2;
const READ_VERSIONS: readonly unknown[] = [1, VERSION];
const DESCRIPTION = "model.json";
/** Tensors, and the drafts that earlier releases leave when they are killed. */
const OUR_FILES = /^(?:(?:weights|training)-[0-9a-f]{16}\.safetensors|\.draft-[0-9a-f-]{36})$/;

/** `weights` is what inference needs; `training` is the rest of what a run needs to resume. */
type SavedModelPart = "weights" | "training";

export interface SavedModel<Description> {
  readonly folder: string;
  readonly description: Description;
  has(part: SavedModelPart): boolean;
  read(part: SavedModelPart): Promise<StateDict>;
}

const fileName = (part: string, sha256: string): string => `${part}-${sha256.slice(0, 16)}.safetensors`;
const checksum = (value: object): string => createHash("sha256").update(JSON.stringify(value)).digest("hex");
const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === "ENOENT";

function unwritable(folder: string, cause: unknown): HopgraphError {
  const message = `${folder}: the model cannot be saved here (${messageOf(cause)}).`;
  return new HopgraphError("UNWRITABLE_FILE", message, { cause });
}

export const holdsModel = (folder: string): boolean => existsSync(join(folder, DESCRIPTION));

/** Makes the folder. Training calls it first, so as not to fail at the end. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    const present = await readFile(join(folder, DESCRIPTION), "utf8").catch((error) => {
      if (!isMissing(error)) throw error;
    });
    if (present && !present.includes(FORMAT))
      throw new Error(`its ${DESCRIPTION} is not Hopgraph's, and would be lost`);
  } catch (cause) {
    throw unwritable(folder, cause);
  }
}

/** Makes the renames so far durable. Windows cannot open a folder, and does not need it. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder).catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

export async function saveModel(
  folder: string,
  description: object,
  parts: Partial<Record<SavedModelPart, StateDict>>,
): Promise<void> {
  await prepareFolder(folder);
  const files: Record<string, string> = {};
  try {
    await using draft = await startDraft(folder);
    for (const [part, state] of Object.entries(parts)) {
      files[part] = await writeTensors(draft.path, state);
      await rename(draft.path, join(folder, fileName(part, files[part])));
    }
    await syncFolder(folder);
    const body = { format: FORMAT, version: VERSION, files, ...description };
    await writeFile(draft.path, `${JSON.stringify({ ...body, sha256: checksum(body) })}\n`, { flush: true });
    await rename(draft.path, join(folder, DESCRIPTION));
    await syncFolder(folder);
  } catch (cause) {
    throw unwritable(folder, cause);
  }
  const kept = Object.entries(files).map(([part, sha256]) => fileName(part, sha256));
  await removeTensors(folder, kept);
}

async function removeTensors(folder: string, kept: readonly string[] = []): Promise<void> {
  const stale = (await readdir(folder)).filter((name) => OUR_FILES.test(name) && !kept.includes(name));
  await Promise.allSettled(stale.map((name) => rm(join(folder, name))));
}

/** Removes a model if there is one, and its folder if that held nothing else. */
export async function removeModel(folder: string): Promise<void> {
  if (!holdsModel(folder)) return;
  await rm(join(folder, DESCRIPTION));
  await removeTensors(folder);
  await removeAbandonedDrafts(folder);
  await rmdir(folder).catch(() => undefined);
}

export async function withLoadErrors<T>(path: string, read: (path: string) => Promise<T>): Promise<T> {
  try {
    return await read(path);
  } catch (cause) {
    const reason = isMissing(cause) ? "there is no such file" : messageOf(cause);
    throw new HopgraphError("UNREADABLE_FILE", `${path} cannot be loaded: ${reason}.`, { cause });
  }
}

export async function openModel<Description>(folder: string): Promise<SavedModel<Description>> {
  const description = await withLoadErrors(join(folder, DESCRIPTION), async (path) => {
    const { sha256, ...body } = JSON.parse(await readFile(path, "utf8")) ?? {};
    if (body.format !== FORMAT) throw new Error("it does not describe a Hopgraph model");
    if (!READ_VERSIONS.includes(body.version))
      throw new Error(`its format version is ${body.version}, and this release reads up to ${VERSION}`);
    if (sha256 !== checksum(body)) throw new Error("it is damaged, or has been edited");
    return body;
  });
  const { files } = description;
  return {
    folder,
    description,
    has: (part) => part in files,
    read: (part) =>
      withLoadErrors(join(folder, fileName(part, files[part])), async (path) => {
        const { state, sha256 } = await readTensors(path);
        if (sha256 !== files[part]) throw new Error(`it is damaged, or was not saved with this ${DESCRIPTION}`);
        return state;
      }),
  };
}
