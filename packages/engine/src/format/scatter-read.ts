import type { FileHandle } from "node:fs/promises";
import { TimeSlicer } from "../async/time-slicer.ts";
import { checksumInSteps } from "../columns/checksum.ts";
import { byteLengthOf, readAt, sliceBytes } from "./disk.ts";
import { ignore } from "./file-errors.ts";

/** Small enough to be in the cache still when its checksum is taken. */
const READ_BYTES = 2 << 20;

/** Reads run on other threads, and most of their time goes to the first touch of each page, so several overlap well. */
const READS_AHEAD = 3;

/** A position in a file, and the memory to read into from there. */
export interface FileReadTarget {
  readonly start: number;
  readonly target: Uint8Array;
}

/** The whole file as groups of targets, each of at most READ_BYTES. Gaps between targets are read into scratch arrays. */
function* runsOf(reads: readonly FileReadTarget[], size: number): Generator<Uint8Array[]> {
  const sorted = reads.filter(({ target }) => target.length > 0).sort((a, b) => a.start - b.start);
  let run: Uint8Array[] = [];
  let end = 0;
  for (const { start, target } of [...sorted, { start: size, target: new Uint8Array(0) }]) {
    for (let rest of [new Uint8Array(start - end), target]) {
      while (rest.length > 0) {
        const part = rest.subarray(0, READ_BYTES - (end % READ_BYTES));
        run.push(part);
        rest = rest.subarray(part.length);
        end += part.length;
        if (end % READ_BYTES !== 0 && end !== size) continue;
        yield run;
        run = [];
      }
    }
  }
}

async function readRun(handle: FileHandle, run: Uint8Array[], position: number): Promise<Uint8Array[]> {
  let at = position + (await handle.readv(run, position)).bytesRead;
  // A system may read less than it is asked for.
  for (const part of sliceBytes(run, at - position, Infinity)) at += (await readAt(handle, part, at)).length;
  return run;
}

/** Reads a file straight into the targets, and returns the checksum of the whole file. */
export async function scatterRead(
  handle: FileHandle,
  size: number,
  reads: readonly FileReadTarget[],
  signal?: AbortSignal,
): Promise<number> {
  const slicer = new TimeSlicer();
  const pending: Promise<Uint8Array[]>[] = [];
  let position = 0;
  let sum = 0;
  for (const run of runsOf(reads, size)) {
    signal?.throwIfAborted();
    const read = readRun(handle, run, position);
    // It may fail before its turn to be awaited.
    read.catch(ignore);
    pending.push(read);
    position += byteLengthOf(run);
    if (pending.length > READS_AHEAD) sum = await slicer.run(checksumInSteps((await pending.shift()) ?? [], sum));
  }
  for (const read of pending) sum = await slicer.run(checksumInSteps(await read, sum));
  return sum;
}
