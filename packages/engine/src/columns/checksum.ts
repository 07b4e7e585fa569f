import { crc32 } from "node:zlib";
import type { PausableWork } from "../async/time-slicer.ts";

/** About 0.04 ms of work. */
const STEP = 1 << 17;

/** Continues the CRC-32 `sum` over `bytes`. zlib resets `sum` when given an array with no memory, hence the guard. */
export const checksum = (bytes: Uint8Array, sum = 0): number => (bytes.length === 0 ? sum : crc32(bytes, sum));

export function* checksumInSteps(pieces: readonly Uint8Array[], start: number): PausableWork<number> {
  let sum = start;
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += STEP) {
      sum = checksum(piece.subarray(at, at + STEP), sum);
      yield;
    }
  }
  return sum;
}
