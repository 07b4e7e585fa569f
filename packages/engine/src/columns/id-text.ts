import type { Column } from "./column.ts";
import { decodeText } from "./dictionary.ts";

/** The id in one row of a column of integers or text, for a message. */
export const idText = (ids: Column, row: number): string =>
  ids.layout === "dense"
    ? String(ids.values[row])
    : decodeText(ids.values as Uint8Array, ids.offsets[row], ids.offsets[row + 1]);
