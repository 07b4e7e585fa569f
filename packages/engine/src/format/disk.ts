import { type FileHandle, open } from "node:fs/promises";
import { codeOf } from "./file-errors.ts";

/** Node refuses to move 2 GiB in one call. */
const MAX_CALL_BYTES = 1 << 30;

export const byteLengthOf = (pieces: readonly Uint8Array[]): number =>
  pieces.reduce((sum, { length }) => sum + length, 0);

/** Fills `target` from `position` on, and returns the part of it that the file reached. */
export async function readAt(handle: FileHandle, target: Uint8Array, position: number): Promise<Uint8Array> {
  let done = 0;
  while (done < target.length) {
    const part = target.subarray(done, done + MAX_CALL_BYTES);
    const { bytesRead } = await handle.read(part, 0, part.length, position + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return target.subarray(0, done);
}

/** Writes all of `pieces`. On a full disk a write is cut short without an error, and only the next call fails. */
export async function writeAt(handle: FileHandle, pieces: readonly Uint8Array[], position: number): Promise<void> {
  for (let at = position, left = pieces; byteLengthOf(left) > 0; ) {
    const { bytesWritten } = await handle.writev(sliceBytes(left, 0, MAX_CALL_BYTES), at);
    at += bytesWritten;
    left = sliceBytes(left, bytesWritten, Infinity);
  }
}

/** The bytes `from … to` of `pieces` laid end to end. */
export function sliceBytes(pieces: readonly Uint8Array[], from: number, to: number): Uint8Array[] {
  const kept: Uint8Array[] = [];
  let start = 0;
  for (const piece of pieces) {
    const part = piece.subarray(Math.max(from - start, 0), Math.max(to - start, 0));
    if (part.length > 0) kept.push(part);
    start += piece.length;
  }
  return kept;
}

export async function withFile<T>(path: string, flags: string, use: (handle: FileHandle) => Promise<T>): Promise<T> {
  const handle = await open(path, flags);
  try {
    return await use(handle);
  } finally {
    await handle.close();
  }
}

/** Makes a folder's entries durable (fsync). Windows and some network disks have no call for it. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  await withFile(path, "r", (handle) => handle.sync()).catch((error: unknown) => {
    if (codeOf(error) !== "EINVAL" && codeOf(error) !== "ENOTSUP") throw error;
  });
}
