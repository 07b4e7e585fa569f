import { createHash, randomBytes } from "node:crypto";
import { mkdir, open, readdir, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { ignore } from "../../async/ignore.ts";
import { bytesOf } from "../../columns/bytes.ts";
import { checksum } from "../../columns/checksum.ts";
import { startDraft } from "../../format/draft-file.ts";

// A folder for each model, of files that never change. Each is a header (the count, the size of a vector and a CRC-32 of
// the rest), the hashes of some texts, and their vectors. A file is renamed into place whole, so processes need no lock.

const HEADER_BYTES = 12;
const HASH_BYTES = 16;
const FILE = /^[0-9a-f]{16}\.vectors$/;

export function cacheFolder(): string {
  const { HOPGRAPH_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return resolve(HOPGRAPH_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "hopgraph"));
}

const hashOf = (text: string): Buffer => createHash("sha256").update(text).digest().subarray(0, HASH_BYTES);

type VectorVisitor = (text: number, vector: Float32Array) => void;

/** Returns false if the file is damaged. Vectors are read only from a file that has one of the `wanted`. */
async function readVectors(path: string, wanted: Map<string, number>, visit: VectorVisitor): Promise<boolean> {
  const file = await open(path);
  try {
    const read = async (start: number, length: number): Promise<Buffer> =>
      (await file.read(Buffer.alloc(length), 0, length, start)).buffer;
    const header = await read(0, HEADER_BYTES);
    const [count, size, sum] = [0, 4, 8].map((at) => header.readUInt32LE(at));
    if (size === 0 || (await file.stat()).size !== HEADER_BYTES + count * (HASH_BYTES + 4 * size)) return false;
    const hashes = await read(HEADER_BYTES, count * HASH_BYTES);
    const keys = Array.from({ length: count }, (_, i) =>
      hashes.toString("latin1", i * HASH_BYTES, (i + 1) * HASH_BYTES),
    );
    if (!keys.some((key) => wanted.has(key))) return true;
    const bytes = await read(HEADER_BYTES + hashes.length, 4 * count * size);
    if (checksum(bytes, checksum(hashes)) !== sum) return false;
    const vectors = new Float32Array(bytes.buffer, bytes.byteOffset, count * size);
    for (const [i, key] of keys.entries()) {
      const text = wanted.get(key);
      if (text !== undefined) visit(text, vectors.subarray(i * size, (i + 1) * size));
      wanted.delete(key);
    }
    return true;
  } finally {
    await file.close();
  }
}

/** The vectors that one model has made, by their texts. */
export class VectorCache {
  readonly folder: string;

  /** `model` is any text that differs for models that give different vectors. */
  constructor(model: string) {
    this.folder = join(cacheFolder(), "text", hashOf(model).toString("hex"));
  }

  /** Gives `visit` the position and the vector of each of some distinct texts that it has. */
  async find(texts: readonly string[], visit: VectorVisitor): Promise<void> {
    const wanted = new Map(texts.map((text, at) => [hashOf(text).toString("latin1"), at]));
    for (const name of (await readdir(this.folder).catch(() => [])).sort()) {
      if (wanted.size === 0 || !FILE.test(name)) continue;
      const path = join(this.folder, name);
      // A file that cannot be read only costs the time to embed its texts again.
      if ((await readVectors(path, wanted, visit).catch(ignore)) === false) await rm(path).catch(ignore);
    }
  }

  async add(texts: readonly string[], vectors: readonly Float32Array[]): Promise<void> {
    const body = Buffer.concat([...texts.map(hashOf), ...vectors.map((vector) => bytesOf(vector))]);
    const header = Buffer.alloc(HEADER_BYTES);
    for (const [at, value] of [texts.length, vectors[0].length, checksum(body)].entries())
      header.writeUInt32LE(value, 4 * at);
    await mkdir(this.folder, { recursive: true });
    await using draft = await startDraft(this.folder);
    await writeFile(draft.path, [header, body]);
    await rename(draft.path, join(this.folder, `${randomBytes(8).toString("hex")}.vectors`));
  }
}
