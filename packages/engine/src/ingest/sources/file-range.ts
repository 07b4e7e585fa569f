import type { FileHandle } from "node:fs/promises";

/** Bytes of a file. The range is checked before anything is allocated, since it comes from the file itself. */
export async function readRange(handle: FileHandle, start: number, length: number): Promise<Buffer> {
  if (start < 0 || length < 0 || start + length > (await handle.stat()).size) throw new Error("it is cut short");
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}
