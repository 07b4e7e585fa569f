import { show } from "@hopgraph/gsl";
import type { CellChunk } from "./cells.ts";

// Text is kept byte for byte, so é as one character and as two, which look the same, are different values.

const PROBLEM =
  "text with accents as separate characters, as macOS may write them. It differs from the same text with " +
  "accented letters, so convert the file to Unicode's NFC if the graph has both.";

/** No character that NFC joins to another starts with a lower byte. */
const FIRST_COMBINING_BYTE = 0xcc;

const isComposed = (text: string): boolean => text === text.normalize();

export function noteSeparateAccents(cells: CellChunk, i: number, notes: Set<string>): void {
  const { bytes, starts, ends, origin, column } = cells;
  let at = starts[i];
  while (at < ends[i] && bytes[at] < FIRST_COMBINING_BYTE) at++;
  if (at < ends[i] && !isComposed(cells.text(i))) notes.add(`${origin.name}, column ${show(column)} has ${PROBLEM}`);
}

/** As `noteSeparateAccents`, for the distinct values of the field named by `place`. */
export function noteSeparateAccentsIn(values: readonly unknown[], place: string, notes: Set<string>): void {
  if (values.some((value) => typeof value === "string" && !isComposed(value))) notes.add(`${place} has ${PROBLEM}`);
}
