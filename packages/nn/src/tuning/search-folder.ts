import { existsSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startDraft } from "@hopgraph/engine/internal";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { removeModel, withLoadErrors } from "../saving/model-folder.ts";
import type { SearchState } from "./trial.ts";

// A run's folder has its search in `tuning`: `trials.json`, and until the end a checkpoint for each trial that may win.

const FORMAT = "hopgraph-tuning";
const VERSION = 1;

const searchFolder = (run: string): string => join(run, "tuning");
const recordPath = (run: string): string => join(searchFolder(run), "trials.json");

export const trialFolder = (run: string, number: number): string => join(searchFolder(run), `trial-${number}`);

const isOurs = async (path: string): Promise<boolean> =>
  existsSync(path) && (await readFile(path, "utf8")).startsWith(`{"format":"${FORMAT}"`);

export const holdsSearch = (run: string): Promise<boolean> => isOurs(recordPath(run));

export async function readSearch(run: string): Promise<SearchState | undefined> {
  if (!(await holdsSearch(run))) return undefined;
  return withLoadErrors(recordPath(run), async (path) => {
    const { format: _, version, ...state } = JSON.parse(await readFile(path, "utf8"));
    if (version !== VERSION) throw new Error(`its format version is ${version}, and this release reads ${VERSION}`);
    return state;
  });
}

export async function saveSearch(run: string, state: SearchState): Promise<void> {
  const path = recordPath(run);
  try {
    if (existsSync(path) && !(await isOurs(path))) throw new Error("the file is not Hopgraph's, and would be lost");
    await mkdir(searchFolder(run), { recursive: true });
    await using draft = await startDraft(searchFolder(run));
    await writeFile(draft.path, `${JSON.stringify({ format: FORMAT, version: VERSION, ...state })}\n`, { flush: true });
    await rename(draft.path, path);
  } catch (cause) {
    const message = `${path}: the trials cannot be saved here (${messageOf(cause)}).`;
    throw new HopgraphError("UNWRITABLE_FILE", message, { cause });
  }
}

/** Removes the trials' checkpoints. */
export async function removeTrials(run: string): Promise<void> {
  for (const name of await readdir(searchFolder(run)))
    if (/^trial-\d+$/.test(name)) await removeModel(join(searchFolder(run), name));
}

/** Removes a search if there is one, and nothing else. */
export async function removeSearch(run: string): Promise<void> {
  if (!(await holdsSearch(run))) return;
  await removeTrials(run);
  await rm(recordPath(run));
  await rmdir(searchFolder(run)).catch(() => undefined);
}

/** For a search that goes on in another folder. */
export async function copySearch(from: string, to: string, state: SearchState): Promise<void> {
  await removeSearch(to);
  await saveSearch(to, state);
  for (const { number } of state.trials)
    if (existsSync(trialFolder(from, number)))
      await cp(trialFolder(from, number), trialFolder(to, number), { recursive: true });
}
