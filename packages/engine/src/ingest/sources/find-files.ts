import { stat } from "node:fs/promises";
import { relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "@hopgraph/gsl";
import { glob, isDynamicPattern } from "tinyglobby";
import { unreadableFile } from "../../checks/errors.ts";
import type { FilePaths } from "../options.ts";

export interface SourceFile {
  readonly path: string;
  /** Its name in messages. */
  readonly name: string;
}

export function pathOf(given: string | URL): string {
  if (typeof given === "string" && !given.startsWith("file://")) return given;
  try {
    return fileURLToPath(given);
  } catch (cause) {
    // The URL is not quoted, since it may hold a password.
    const remedy = "Give a path, or a URL that starts with file:///.";
    throw unreadableFile(`This URL names no local file (${messageOf(cause)}). ${remedy}`);
  }
}

/** Natural order, so that part-2 comes before part-10. */
const byName = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

async function expandPath(name: string, folder: string): Promise<SourceFile[]> {
  const path = resolve(folder, name);
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isFile()) return [{ path, name }];
  const error = (problem: string): Error => unreadableFile(`${name}: ${problem}`);
  if (stats && !stats.isDirectory())
    throw error("this is a pipe or a device, which cannot be read twice. Save it as a file.");
  if (!stats && !isDynamicPattern(name))
    throw error(`no such file${path === name ? "" : ` (looked for ${path})`}. Check the path.`);
  // Spark and Hive leave markers such as _SUCCESS among a table's files.
  const found = await glob(stats ? "**/[!_]*" : name, { cwd: stats ? path : folder, absolute: true });
  if (found.length === 0)
    throw error(stats ? "this folder has no files." : `no file matches this pattern (looked from ${folder}).`);
  return found.sort(byName).map((match) => ({ path: match, name: path === name ? match : relative(folder, match) }));
}

/** The files that a source names. A file whose own name looks like a pattern is taken as it is. */
export async function findFiles(source: FilePaths, folder: string): Promise<SourceFile[]> {
  return (await Promise.all([source].flat().map((given) => expandPath(pathOf(given), folder)))).flat();
}
