import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { HopgraphError } from "hopgraph";
import { MOST_BYTES, uncompressed, unpack } from "./unpack.ts";

interface DataFile {
  /** Its name in the cache: the publisher's, with `.gz` if it is kept compressed. */
  readonly name: string;
  /** Of its uncompressed contents. */
  readonly sha256: string;
}

export interface DataSet<Key extends string = string> {
  readonly name: string;
  /** Its folder in the cache. */
  readonly folder: string;
  readonly url: string;
  /** Absent if the URL is of the one file itself. */
  readonly archive?: "tar" | "zip";
  readonly credit: string;
  readonly licence: string;
  readonly files: Readonly<Record<Key, DataFile>>;
}

const TIMEOUT_MS = 120_000;

const plainName = ({ name }: DataFile): string => name.replace(/\.gz$/, "");
const sha256Of = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

function reasonOf(error: unknown): string {
  const { cause, message } = error as Error;
  return cause instanceof Error && cause.message ? cause.message : message;
}

/** `HOPGRAPH_DATA`, or else `hopgraph/data` in the user's cache folder. */
export function cacheFolder(env = process.env, platform = process.platform): string {
  if (env.HOPGRAPH_DATA) return resolve(env.HOPGRAPH_DATA);
  const usual = platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
  return join((platform === "win32" ? env.LOCALAPPDATA : env.XDG_CACHE_HOME) || usual, "hopgraph", "data");
}

async function fetchBytes(url: string): Promise<Uint8Array> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  const [reader, chunks] = [response.body.getReader(), [] as Uint8Array[]];
  for (let size = 0; size <= MOST_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return Buffer.concat(chunks);
    chunks.push(value);
    size += value.length;
  }
  await reader.cancel();
  throw new Error(`it is larger than ${MOST_BYTES} bytes`);
}

/** The contents of some of a data set's files, all of them checked. */
async function fetchFiles(set: DataSet, files: readonly DataFile[], folder: string): Promise<Uint8Array[]> {
  const byHand = `put ${files.map(plainName).join(", ")} in ${folder} yourself, or set HOPGRAPH_DATA to a cache that has them.`;
  const bytes = await fetchBytes(set.url).catch((cause) => {
    const message = `Could not download ${set.name} from ${set.url}: ${reasonOf(cause)}. Try again online, or ${byHand}`;
    throw new HopgraphError("UNREADABLE_FILE", message, { cause });
  });
  const refuse = (fault: string): never => {
    const remedy = `Nothing was kept. Try again; if the publisher has changed it, ${byHand}`;
    throw new HopgraphError("INVALID_DATA", `${set.url} is not the ${set.name} that we know: ${fault}. ${remedy}`);
  };
  return files.map((file) => {
    let contents: Uint8Array | undefined;
    try {
      contents = unpack(bytes, set.archive, plainName(file));
    } catch (error) {
      refuse(`it cannot be unpacked (${reasonOf(error)})`);
    }
    if (!contents) return refuse(`it has no ${plainName(file)}`);
    const found = sha256Of(contents);
    return found === file.sha256
      ? contents
      : refuse(`the SHA-256 of ${plainName(file)} is ${found}, not ${file.sha256}`);
  });
}

/** The file appears whole or not at all, even if several processes write it at once. */
async function keep(path: string, contents: Uint8Array): Promise<void> {
  const partial = `${path}.${randomUUID()}.partial`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(partial, path.endsWith(".gz") ? gzipSync(contents) : contents, { flush: true });
    await rename(partial, path);
  } catch (cause) {
    await rm(partial, { force: true }).catch(() => {});
    const message = `Cannot write ${path}: ${reasonOf(cause)}. Set HOPGRAPH_DATA to a folder that you can write to.`;
    throw new HopgraphError("UNWRITABLE_FILE", message, { cause });
  }
}

const readContents = async (path: string): Promise<Uint8Array> => uncompressed(await readFile(path));

/** The path of a file that the cache has, compressed or not. One that fails its check is the user's to remove. */
async function cached(file: DataFile, folder: string): Promise<string | undefined> {
  const path = [file.name, plainName(file)].map((name) => join(folder, name)).find((place) => existsSync(place));
  if (path === undefined) return undefined;
  const remedy = "Move it away to download it again, or set HOPGRAPH_DATA to another folder.";
  const found = await readContents(path).then(sha256Of, (cause) => {
    throw new HopgraphError("UNREADABLE_FILE", `Cannot read ${path}: ${reasonOf(cause)}. ${remedy}`, { cause });
  });
  if (found === file.sha256) return path;
  throw new HopgraphError(
    "INVALID_DATA",
    `The SHA-256 of ${path}, uncompressed, is ${found}, not ${file.sha256}. ${remedy}`,
  );
}

/**
 * The paths of a data set's files, each checked against its checksum. Only what the cache lacks is downloaded, so a
 * full cache may be read-only. It prints whose data this is.
 *
 * @example
 * const { ratings, movies } = await download(MOVIELENS);
 */
export async function download<Key extends string>(
  set: DataSet<Key>,
  cache = cacheFolder(),
): Promise<Record<Key, string>> {
  console.log(`${set.name}. ${set.credit} ${set.licence}`);
  const [folder, files] = [join(cache, set.folder), Object.values<DataFile>(set.files)];
  const found = await Promise.all(files.map((file) => cached(file, folder)));
  const missing = files.filter((_, i) => found[i] === undefined);
  if (missing.length > 0) {
    console.log(`Downloading ${set.url} into ${folder}`);
    const contents = await fetchFiles(set, missing, folder);
    for (const [i, file] of missing.entries()) await keep(join(folder, file.name), contents[i]);
  }
  const paths = Object.keys(set.files).map((key, i) => [key, found[i] ?? join(folder, files[i].name)]);
  return Object.fromEntries(paths);
}

/** The rows of a downloaded table that has no header and no quotes. */
export async function readRows(path: string): Promise<string[][]> {
  const text = new TextDecoder().decode(await readContents(path));
  return text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
}
