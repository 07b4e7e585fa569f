import { MINUS, POINT, ZERO } from "./integers.ts";
import type { CellSpans } from "./spans.ts";

const SPACE = 32;
const PLUS = 43;
const COLON = 58;
const LETTER_T = 84;
const LETTER_Z = 90;

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** NaN unless both bytes are digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const units = bytes[at + 1] - ZERO;
  return tens >>> 0 < 10 && units >>> 0 < 10 ? 10 * tens + units : Number.NaN;
}

/** Milliseconds from midnight, for `12:00:00` with up to three decimals and perhaps `Z` or `+00`. NaN for anything else. */
function readClock(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 8 || bytes[start + 2] !== COLON || bytes[start + 5] !== COLON) return Number.NaN;
  const hour = twoDigits(bytes, start);
  const minute = twoDigits(bytes, start + 3);
  const second = twoDigits(bytes, start + 6);
  let time = 1000 * (3600 * hour + 60 * minute + second);
  let at = start + 8;
  if (at + 1 < end && bytes[at] === POINT && (bytes[at + 1] - ZERO) >>> 0 < 10) {
    at++;
    for (let unit = 100; unit >= 1 && at < end && (bytes[at] - ZERO) >>> 0 < 10; unit /= 10)
      time += unit * (bytes[at++] - ZERO);
  }
  const isUtc =
    at === end ||
    (at === end - 1 && bytes[at] === LETTER_Z) ||
    (at === end - 3 && bytes[at] === PLUS && twoDigits(bytes, at + 1) === 0);
  return isUtc && hour < 24 && minute < 60 && second < 60 ? time : Number.NaN;
}

/**
 * What `readDate` gives for the commonest spellings, `2024-05-31` and `2024-05-31 12:00:00`, without making a string.
 * Undefined leaves the cell to it.
 */
export function readIsoDate({ bytes, starts, ends }: CellSpans, i: number): number | undefined {
  const start = starts[i];
  const end = ends[i];
  if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return undefined;
  const year = 100 * twoDigits(bytes, start) + twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  // `Date.UTC` moves the years before 100 into the 1900s.
  if (!(year >= 100 && day >= 1 && day <= DAYS_IN_MONTH[month - 1])) return undefined;
  const midnight = Date.UTC(year, month - 1, day);
  if (end - start === 10) return midnight;
  if (bytes[start + 10] !== SPACE && bytes[start + 10] !== LETTER_T) return undefined;
  const time = midnight + readClock(bytes, start + 11, end);
  return Number.isNaN(time) ? undefined : time;
}
