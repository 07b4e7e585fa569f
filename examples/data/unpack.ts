import { posix } from "node:path";
import { gunzipSync } from "node:zlib";
import { unzipSync } from "fflate";
import { parseTar } from "nanotar";

/** Far more than any of the data sets takes, so that a wrong file cannot fill the memory. */
export const MOST_BYTES = 64 * 2 ** 20;

/** Goes by the bytes and not the name, since a server or a browser may have undone the compression. */
export function uncompressed(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: MOST_BYTES }) : bytes;
}

/** The file of this name, in whichever folder of an archive. Without an archive, the download is the file. */
export function unpack(bytes: Uint8Array, archive: "tar" | "zip" | undefined, name: string): Uint8Array | undefined {
  const isWanted = (path: string): boolean => posix.basename(path) === name;
  if (archive === undefined) return uncompressed(bytes);
  if (archive === "tar") return parseTar(new Uint8Array(uncompressed(bytes))).find((file) => isWanted(file.name))?.data;
  const files = unzipSync(bytes, { filter: (file) => isWanted(file.name) && file.originalSize <= MOST_BYTES });
  return Object.values(files)[0];
}
