import { noteSeparateAccents } from "../cells/accents.ts";
import type { CellChunk } from "../cells/cells.ts";
import { isRoundedBySpreadsheet, readInteger, ZERO } from "../cells/integers.ts";

// Ids that are more likely the marks of a spreadsheet or an export than the names of vertices.

const MISSING_WORD = /^(?:#?n\/?a|nan|null|none|nil|\\N|<na>|undefined|[?-]|#[a-z/0]+[!?])$/i;
const STARTS_MISSING_WORD = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number("nN#\\<u?-".includes(String.fromCharCode(byte))),
);

function isMissingWord(cells: CellChunk, i: number): boolean {
  const { bytes, starts, ends } = cells;
  // These spare nearly every id, such as node12, from becoming a string.
  if (STARTS_MISSING_WORD[bytes[starts[i]]] === 0 || (bytes[ends[i] - 1] - ZERO) >>> 0 < 10) return false;
  return ends[i] - starts[i] < 10 && MISSING_WORD.test(cells.text(i));
}

/** Such ids cannot be told apart, so different vertices would become one. */
export function checkNotRounded(cells: CellChunk, i: number): void {
  if (!isRoundedBySpreadsheet(cells, i)) return;
  const remedy = 'Export the ids in full or, if this is the id, set idType to "text".';
  throw cells.valueErrorAt(i, `is a long id as a spreadsheet shortens it, and may have lost digits. ${remedy}`);
}

/** Refuses a word such as NA in a column whose other ids are integers. */
export function checkNotMissingInteger(cells: CellChunk, i: number, hasEarlierIntegers: boolean): void {
  if (!isMissingWord(cells, i)) return;
  const words = new Int32Array(2);
  let hasIntegers = hasEarlierIntegers;
  for (let row = 0; row < cells.count; row++) {
    if (readInteger(cells.bytes, cells.starts[row], cells.ends[row], words, 0)) hasIntegers = true;
    else if (!isMissingWord(cells, row)) return;
  }
  if (!hasIntegers) return;
  const skip = 'To skip such edges, list it in format.missing and set unknownNodes to "skip"';
  const remedy = `Remove the row, or set idType to "text". ${skip}.`;
  throw cells.valueErrorAt(i, `among integer ids looks like a missing value. ${remedy}`);
}

const LOWER_CASE = 32;
const LETTER_L = 108;

const isTotal = (cells: CellChunk, i: number): boolean =>
  (cells.bytes[cells.ends[i] - 1] | LOWER_CASE) === LETTER_L && /^(?:grand |sub)?total$/i.test(cells.text(i));

/** NA is also Namibia and Total a company, so among text ids such words are kept. */
export function noteDoubtfulId(cells: CellChunk, i: number, notes: Set<string>): void {
  const meaning = isMissingWord(cells, i) ? "a missing value" : isTotal(cells, i) ? "a row of totals" : undefined;
  if (meaning) notes.add(cells.valueErrorAt(i, `was read as an id, not as ${meaning}.`).note);
  noteSeparateAccents(cells, i, notes);
}
