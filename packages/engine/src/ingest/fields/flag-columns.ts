import { show } from "@hopgraph/gsl";
import type { CellChunk } from "../cells/cells.ts";
import { readFlag } from "./label-flags.ts";
import { isMarker } from "./label-markers.ts";

/** The flag in a cell of a mask or a target; undefined if it has none. */
export function flagAt(cells: CellChunk, i: number): boolean | undefined {
  const byte = cells.bytes[cells.starts[i]];
  if (cells.ends[i] - cells.starts[i] === 1 && (byte === 48 || byte === 49)) return byte === 49;
  const text = cells.text(i).trim();
  const flag = readFlag(text);
  if (flag !== undefined || text === "" || isMarker(text)) return flag;
  throw cells.valueErrorAt(i, "is not a flag. Write 0 or 1, or true or false.");
}

/** An update that gave only some of a row's flags would clear the others. */
export function checkAllOrNoneGiven(chunk: readonly CellChunk[], i: number): void {
  const lacking = chunk.find((cells) => cells.absent?.[i]);
  const given = lacking && chunk.find((cells) => !cells.absent?.[i]);
  if (given) throw lacking.errorAt(i, `the row has ${show(given.column)} but not this. Give all of them, or none.`);
}
