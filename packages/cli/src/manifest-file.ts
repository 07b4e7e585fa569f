import { lstat, mkdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { ManifestDraft } from "@hopgraph/engine";
import { HopgraphError } from "@hopgraph/engine";
import { startDraft } from "@hopgraph/engine/internal";
import { isRecord, messageOf } from "@hopgraph/gsl";

type DraftedManifest = ManifestDraft["manifest"];

const isYaml = (path: string): boolean => /\.ya?ml$/i.test(path);

/** JSON, unless `path` is a YAML file's. */
export async function manifestText(manifest: DraftedManifest, path: string): Promise<string> {
  if (!isYaml(path)) return `${JSON.stringify(manifest, null, 2)}\n`;
  return (await import("yaml")).stringify(manifest, { aliasDuplicateObjects: false });
}

const alreadyExistsError = (path: string): HopgraphError =>
  new HopgraphError("UNWRITABLE_FILE", `${path} exists. Give --force to replace it, or another name by --out.`);

/** Refuses a bad path for the manifest before any time is spent on the tables. */
export async function checkManifestPath(path: string, mayReplace: boolean): Promise<void> {
  if (!isYaml(path) && !/\.json$/i.test(path)) {
    const remedy = "End it with .json or .yaml, or give - for standard output.";
    throw new HopgraphError("INVALID_ARGUMENT", `--out ${path} is not the name of a manifest. ${remedy}`);
  }
  if (!mayReplace && (await lstat(path).catch(() => undefined))) throw alreadyExistsError(path);
}

/** The files of a drafted source. One in PostgreSQL has none. */
function pathsOf(source: unknown): string[] {
  const paths = isRecord(source) ? (source.sqlite ?? source.duckdb) : source;
  return [paths ?? []].flat().map(String);
}

async function isSource(path: string, { nodes, edges }: DraftedManifest): Promise<boolean> {
  const own = await stat(path).catch(() => undefined);
  const sources = [...Object.values(nodes), ...Object.values(edges)].flatMap(({ source }) => pathsOf(source));
  const all = own ? await Promise.all(sources.map((source) => stat(resolve(dirname(path), source)))) : [];
  return all.some(({ dev, ino }) => dev === own?.dev && ino === own.ino);
}

async function createFile(path: string, text: string): Promise<void> {
  try {
    await writeFile(path, text, { flag: "wx" });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") throw alreadyExistsError(path);
    await rm(path, { force: true }).catch(() => undefined);
    throw error;
  }
}

async function replaceFile(path: string, text: string): Promise<void> {
  await using draft = await startDraft(dirname(path));
  await writeFile(draft.path, text);
  await rename(draft.path, path);
}

/** An earlier file is replaced only by a whole new one, and never if it is one of the tables. */
export async function writeManifest(manifest: DraftedManifest, path: string, mayReplace: boolean): Promise<void> {
  if (await isSource(path, manifest))
    throw new HopgraphError("INVALID_ARGUMENT", `--out ${path} is one of the tables. Give the manifest another name.`);
  const text = await manifestText(manifest, path);
  try {
    await mkdir(dirname(path), { recursive: true });
    await (mayReplace ? replaceFile(path, text) : createFile(path, text));
  } catch (cause) {
    if (cause instanceof HopgraphError) throw cause;
    throw new HopgraphError("UNWRITABLE_FILE", `${path} cannot be written (${messageOf(cause)}). Give another --out.`, {
      cause,
    });
  }
}
