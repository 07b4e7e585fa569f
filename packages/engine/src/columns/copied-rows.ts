import { inRanges, type Work } from "../async/pace.ts";
import { appendColumn, emptyLike } from "./append.ts";
import { type Column, HEAP } from "./column.ts";
import { gather } from "./gather.ts";

/** Numbers that are copied between two chances to rest. */
const RANGE = 1 << 13;

/** As `gather`, a little at a time, and into shared arrays with room to grow. */
export function* copiedRows(column: Column, rows: Int32Array): Work<Column> {
  const width = column.layout === "dense" ? column.size : column.values.length / column.offsets.length + 1;
  let out = emptyLike(column);
  yield* inRanges(rows.length, Math.ceil(RANGE / width), (from, to) => {
    out = appendColumn(out, gather(column, rows.subarray(from, to), HEAP));
  });
  return out;
}
