/** A byte of a block stands for at most this many, which bounds what a damaged length can make us allocate. */
export const MAX_LZ4_RATIO = 255;

const MIN_MATCH = 4;
/** Below this length a loop is faster than a call that copies. */
const SHORT_COPY = 32;

export const damagedLz4 = (problem: string): Error => new Error(`its LZ4 data is damaged: ${problem}`);

/**
 * Decodes one LZ4 block into `out` from `start` on, and returns where it ends. Matches may reach back to `floor`. Every
 * length and offset is checked.
 */
export function decodeLz4Block(block: Uint8Array, out: Uint8Array, start: number, floor = start): number {
  let from = 0;
  let to = start;
  while (from < block.length) {
    const token = block[from++];
    let literals = token >> 4;
    for (let more = literals === 15; more && from < block.length; more = block[from++] === 255) literals += block[from];
    if (from + literals > block.length || to + literals > out.length) throw damagedLz4("literals overrun a block");
    if (literals < SHORT_COPY) for (let i = 0; i < literals; i++) out[to + i] = block[from + i];
    else out.set(block.subarray(from, from + literals), to);
    from += literals;
    to += literals;
    if (from === block.length) return to;

    const offset = block[from] | (block[from + 1] << 8);
    from += 2;
    let length = token & 15;
    for (let more = length === 15; more && from < block.length; more = block[from++] === 255) length += block[from];
    length += MIN_MATCH;
    if (offset === 0 || to - offset < floor || to + length > out.length) throw damagedLz4("a match is out of range");
    // A match that overlaps itself repeats a pattern, so it must be copied forwards.
    if (length < SHORT_COPY || offset < length) for (let i = to; i < to + length; i++) out[i] = out[i - offset];
    else out.copyWithin(to, to - offset, to - offset + length);
    to += length;
  }
  throw damagedLz4("a block does not end with literals");
}
