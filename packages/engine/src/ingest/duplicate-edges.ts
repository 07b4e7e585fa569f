import { type Column, wordsOf } from "../columns/column.ts";
import type { EdgeList } from "../columns/edge-list.ts";
import type { ColumnMap } from "../tables/tables.ts";

/** What a column holds in each row, as a key that is equal only for equal values. */
function rowKeyReader(column: Column): (row: number) => string {
  if (column.layout === "list") {
    const { offsets, values, weights } = column;
    return (row) => [values, weights].map((part) => part?.subarray(offsets[row], offsets[row + 1]).join()).join(":");
  }
  const words = wordsOf(column.values);
  const width = (column.size * column.values.BYTES_PER_ELEMENT) / 4;
  return (row) => `${words.subarray(row * width, (row + 1) * width).join()}:${column.valid?.[row]}`;
}

/**
 * Clears `keep` for each row of an undirected type that equals an earlier one apart from direction, and returns how
 * many there were. Rows are grouped by their lower endpoint, so a repeated pair is found with one array entry for each
 * vertex; only repeated pairs are compared in full.
 */
export function dropDuplicateEdges(
  { src, dst }: EdgeList,
  data: ColumnMap,
  vertices: number,
  oneType: boolean,
  keep: Uint8Array,
): number {
  const count = src.length;
  const keys = [...data.values()].map(rowKeyReader);
  const contents = (row: number): string => keys.map((key) => key(row)).join("|");
  const lower = (row: number): number => (oneType ? Math.min(src[row], dst[row]) : src[row]);

  const next = new Int32Array(vertices + 1);
  for (let row = 0; row < count; row++) if (keep[row]) next[lower(row) + 1]++;
  for (let vertex = 0; vertex < vertices; vertex++) next[vertex + 1] += next[vertex];
  // The row and its other end lie side by side, so that the scan below reads memory in order.
  const grouped = new Int32Array(2 * next[vertices]);
  for (let row = 0; row < count; row++) {
    if (!keep[row]) continue;
    const at = 2 * next[lower(row)]++;
    grouped[at] = row;
    grouped[at + 1] = src[row] + dst[row] - lower(row);
  }

  /** For each other end, one more than the place in `grouped` of the group's first row to reach it. */
  const firstAt = new Int32Array(vertices);
  let dropped = 0;
  for (let vertex = 0, start = 0; vertex < vertices; start = next[vertex++]) {
    let seen: Set<string> | undefined;
    for (let at = start; at < next[vertex]; at++) {
      const row = grouped[2 * at];
      const other = grouped[2 * at + 1];
      if (firstAt[other] <= start) {
        firstAt[other] = at + 1;
        continue;
      }
      if (keys.length > 0) {
        seen ??= new Set();
        const { size } = seen.add(`${other} ${contents(grouped[2 * (firstAt[other] - 1)])}`);
        if (seen.add(`${other} ${contents(row)}`).size > size) continue;
      }
      keep[row] = 0;
      dropped++;
    }
  }
  return dropped;
}
