import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import type { Column, ListColumn } from "./column.ts";
import { decodeText } from "./dictionary.ts";

/** The id in one row of a column of integers or text, for a message. */
export const idText = (ids: Column, row: number): string =>
  ids.layout === "dense"
    ? String(ids.values[row])
    : decodeText(ids.values as Uint8Array, ids.offsets[row], ids.offsets[row + 1]);

/** Strings as a UTF-8 column. */
export function* encodeTexts(texts: readonly string[]): PausableWork<ListColumn> {
  const offsets = new Int32Array(texts.length + 1);
  yield* inRanges(texts.length, 256, (from, to) => {
    for (let i = from; i < to; i++) offsets[i + 1] = offsets[i] + Buffer.byteLength(texts[i]);
  });
  const values = Buffer.alloc(offsets[texts.length]);
  yield* inRanges(texts.length, 256, (from, to) => {
    for (let i = from; i < to; i++) values.write(texts[i], offsets[i]);
  });
  return { layout: "list", offsets, values };
}
