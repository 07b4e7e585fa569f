import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { appendColumn, emptyLike } from "./append.ts";
import { type Column, HEAP, MASKED } from "./column.ts";
import { gather, gatherWords } from "./gather.ts";

/** Values copied between two yields. */
const RANGE = 1 << 13;

/** An interruptible `gather`, into extendable shared arrays. */
export function* gatherInSteps(column: Column, rows: Int32Array): PausableWork<Column> {
  const width = column.layout === "dense" ? column.size : column.values.length / column.offsets.length + 1;
  let out = emptyLike(column);
  yield* inRanges(rows.length, Math.ceil(RANGE / width), (from, to) => {
    out = appendColumn(out, gather(column, rows.subarray(from, to), HEAP));
  });
  return out;
}

/** An interruptible `gatherWords`. A masked slot stays masked, and `out` may be `index` itself. */
export function* remapInSteps(index: Int32Array, mapping: Int32Array, out: Int32Array): PausableWork<Int32Array> {
  yield* inRanges(index.length, RANGE, (from, to) => {
    gatherWords(mapping, index.subarray(from, to), MASKED, out.subarray(from, to));
  });
  return out;
}

/** The position in `values` of each of them, written to `out`: the inverse of a permutation. */
export function* positionsByValue(values: Int32Array, out = new Int32Array(values.length)): PausableWork<Int32Array> {
  yield* inRanges(values.length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) out[values[i]] = i;
  });
  return out;
}
