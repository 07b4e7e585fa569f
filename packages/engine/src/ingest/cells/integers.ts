import { decodeText } from "../../columns/dictionary.ts";

const [MINUS, ZERO, POINT, COMMA] = [45, 48, 46, 44];

const wide = new BigInt64Array(1);
const wideWords = new Int32Array(wide.buffer);

/** Whether `start … end` is what a spreadsheet adds to a whole number: `.0`, `.00` or `,0`, but not the end of 1,000 or 1.000. */
function isZeroFraction(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start < 2 || end - start === 4 || (bytes[start] !== POINT && bytes[start] !== COMMA)) return false;
  for (let at = start + 1; at < end; at++) if (bytes[at] !== ZERO) return false;
  return true;
}

/**
 * Reads a 64-bit decimal integer without leading zeros into `out[at]` and `out[at + 1]`, low word first. Returns false
 * if the text is anything else.
 */
export function readInteger(bytes: Uint8Array, start: number, end: number, out: Int32Array, at: number): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let value = 0;
  let next = first;
  for (; next < end; next++) {
    const digit = bytes[next] - ZERO;
    if (digit >>> 0 >= 10) break;
    value = value * 10 + digit;
  }
  const digits = next - first;
  if (digits === 0 || digits > 19 || (next < end && !isZeroFraction(bytes, next, end))) return false;
  if (bytes[first] === ZERO && (digits > 1 || first > start)) return false;
  if (digits > 15) {
    const exact = BigInt(decodeText(bytes, start, next));
    wide[0] = exact;
    out.set(wideWords, at);
    return wide[0] === exact;
  }
  if (first > start) value = -value;
  out[at] = value;
  out[at + 1] = Math.floor(value / 4294967296);
  return true;
}
