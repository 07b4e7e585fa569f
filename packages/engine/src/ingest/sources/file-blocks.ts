import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import { unreadableFile } from "../../checks/errors.ts";
import type { SourceFile } from "./find-files.ts";

const BLOCK_BYTES = 1 << 18;

/** Double-buffered: one buffer is filled while the other is in use, and reusing them avoids page faults. */
async function* uncompressedBlocks(path: string): AsyncGenerator<Buffer> {
  const handle = await open(path);
  const buffers = [Buffer.allocUnsafe(BLOCK_BYTES), Buffer.allocUnsafe(BLOCK_BYTES)];
  const read = (turn: number): Promise<Buffer> => {
    const block = handle
      .read(buffers[turn % 2], 0, BLOCK_BYTES)
      .then(({ buffer, bytesRead }) => buffer.subarray(0, bytesRead));
    // A failure is reported when this block is awaited.
    block.catch(ignore);
    return block;
  };
  try {
    for (let turn = 1, block = await read(0); block.length > 0; turn++) {
      const next = read(turn);
      yield block;
      block = await next;
    }
  } finally {
    // This waits for a read that is under way.
    await handle.close();
  }
}

/** The callback is empty because an error also reaches the loop over the last stream. */
const inflatedBlocks = (path: string): AsyncIterable<Buffer> =>
  pipeline(createReadStream(path, { highWaterMark: BLOCK_BYTES }), createGunzip({ chunkSize: BLOCK_BYTES }), ignore);

/** A file's bytes. Each block is valid only until the next is asked for. */
export async function* readBlocks({ path, name }: SourceFile, gzip: boolean): AsyncGenerator<Buffer> {
  try {
    yield* gzip ? inflatedBlocks(path) : uncompressedBlocks(path);
  } catch (cause) {
    const problem = gzip ? "its gzip data is damaged or cut short" : "it cannot be read";
    throw unreadableFile(`${name}: ${problem} (${messageOf(cause)}).`, { cause });
  }
}

export async function firstBlock(file: SourceFile, gzip = false): Promise<Buffer> {
  for await (const block of readBlocks(file, gzip)) return block;
  return Buffer.alloc(0);
}
