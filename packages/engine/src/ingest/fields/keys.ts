import { GrowableArray } from "../../columns/growable.ts";
import { CellChunk } from "../cells/cells.ts";
import { hasZeroFraction, MINUS, readInteger, ZERO } from "../cells/integers.ts";
import type { ColumnRef, KeyRef } from "../options.ts";
import { checkNotRounded, noteDoubtfulId } from "./doubtful-ids.ts";

const BAR = 124;
const BACKSLASH = 92;

/** The columns of a key: none if it is the row's number. */
export const keyColumns = (key: KeyRef): readonly ColumnRef[] => (key === false ? [] : [key].flat());

const scratch = new Int32Array(2);

/** Where a cell ends, without the fraction of a whole number such as 7.0. */
function endOfWholePart(cells: CellChunk, i: number): number {
  const { bytes, starts, ends } = cells;
  if (!hasZeroFraction(cells, i) || !readInteger(bytes, starts[i], ends[i], scratch, 0)) return ends[i];
  let end = starts[i] + Number(bytes[starts[i]] === MINUS);
  while ((bytes[end] - ZERO) >>> 0 < 10) end++;
  return end;
}

/**
 * The ids that the columns of a key hold. Those of a composite key are its parts between `|`, with `\` before any `|` or
 * `\` of their own, and are empty if any part is. With `isVerbatim`, 7.0 is not 7; otherwise doubtful parts go to `notes`.
 */
export function keyCells(parts: readonly CellChunk[], isVerbatim: boolean, notes?: Set<string>): CellChunk {
  if (parts.length === 1) return parts[0];
  const [{ count, origin, first }] = parts;
  const text = new GrowableArray<Uint8Array>(Uint8Array);
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    starts[i] = text.length;
    const isComplete = parts.every((cells) => !cells.isEmpty(i));
    for (let part = 0; isComplete && part < parts.length; part++) {
      const cells = parts[part];
      if (cells.isList(i)) throw cells.errorAt(i, "this is a list, where one part of an id is expected.");
      if (!isVerbatim) checkNotRounded(cells, i);
      if (!isVerbatim && notes) noteDoubtfulId(cells, i, notes);
      if (part > 0) text.push(BAR);
      const end = isVerbatim ? cells.ends[i] : endOfWholePart(cells, i);
      for (let at = cells.starts[i]; at < end; at++) {
        const byte = cells.bytes[at];
        if (byte === BAR || byte === BACKSLASH) text.push(BACKSLASH);
        text.push(byte);
      }
    }
    ends[i] = text.length;
  }
  const name = parts.map(({ column }) => column).join("|");
  const ids = new CellChunk({ bytes: text.view(), starts, ends }, { ...origin, isTyped: true }, name, first);
  ids.cleared = parts.find(({ cleared }) => cleared)?.cleared;
  return ids;
}
