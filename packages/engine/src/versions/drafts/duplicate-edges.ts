import { type Column, wordsOf } from "../../columns/column.ts";
import { BytesDictionary } from "../../columns/dictionary.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { mix32 } from "../../random/rng.ts";
import { type ColumnMap, columnValues, type EdgeTable, edgeListOf } from "../../tables/tables.ts";
import type { EdgeFinder } from "./edge-finder.ts";
import { STRUCTURAL_COLUMNS } from "./table-draft.ts";

const hashPair = (a: number, b: number): number => mix32(a + 1) + mix32(b + 1);

type RowKey = GrowableArray<Int32Array>;

/** Adds one row of a column to a key, so that keys are equal only for equal values. */
function writerOf(column: Column): (row: number, key: RowKey) => void {
  const copy = (words: Int32Array, from: number, to: number, key: RowKey): void => {
    for (let at = from; at < to; at++) key.push(words[at]);
  };
  const words = wordsOf(column.values as Int32Array);
  if (column.layout === "dense") {
    const width = (column.size * column.values.BYTES_PER_ELEMENT) / 4;
    return (row, key) => {
      key.push(column.valid?.[row] ?? 1);
      copy(words, row * width, (row + 1) * width, key);
    };
  }
  const { offsets } = column;
  const weights = column.weights && wordsOf(column.weights);
  return (row, key) => {
    key.push(offsets[row + 1] - offsets[row]);
    copy(words, offsets[row], offsets[row + 1], key);
    if (weights) copy(weights, offsets[row], offsets[row + 1], key);
  };
}

/** Tells which new rows of an undirected type equal an edge, or an earlier row, apart from direction. */
export class DuplicateEdgeFilter {
  readonly #seen = new BytesDictionary();
  readonly #key: RowKey = new GrowableArray<Int32Array>(Int32Array);
  #bytes = new Uint8Array(this.#key.values.buffer);
  readonly #names: readonly string[];
  readonly #recordOld: (edge: number) => boolean;
  /** How many new rows have each hash of their ends, up to 2. A row with a unique hash needs no comparison. */
  readonly #pairCounts: Uint8Array;

  /** `rows` is how many new rows there are. */
  constructor(
    private readonly table: EdgeTable,
    private readonly finder: EdgeFinder,
    private readonly removed: ReadonlySet<number>,
    rows: number,
  ) {
    this.#names = [...table.columns.keys()].filter((name) => !STRUCTURAL_COLUMNS.includes(name));
    this.#recordOld = this.#recorder(table.columns);
    this.#pairCounts = new Uint8Array(2 ** Math.ceil(Math.log2(8 * rows + 1)));
  }

  /** Call this for every piece before any call of `distinct`. */
  countPairs(columns: ColumnMap): void {
    const { src, dst } = edgeListOf({ columns });
    const pairCounts = this.#pairCounts;
    for (let row = 0; row < src.length; row++) {
      const slot = hashPair(src[row], dst[row]) & (pairCounts.length - 1);
      pairCounts[slot] = Math.min(2, pairCounts[slot] + 1);
    }
  }

  /** The rows of a piece that are not duplicates. */
  distinct(columns: ColumnMap): Int32Array {
    const { src, dst } = edgeListOf({ columns });
    const record = this.#recorder(columns);
    const pairCounts = this.#pairCounts;
    const times = columnValues<Float64Array>({ columns }, "time");
    const oldTimes = columnValues<Float64Array>(this.table, "time");
    for (const [row, parallel] of this.finder.between(src, dst)) {
      pairCounts[hashPair(src[row], dst[row]) & (pairCounts.length - 1)] = 2;
      for (const edge of parallel)
        if (oldTimes?.[edge] === times?.[row] && !this.removed.has(edge)) this.#recordOld(edge);
    }
    const kept = new Int32Array(src.length);
    let count = 0;
    for (let row = 0; row < src.length; row++)
      if (pairCounts[hashPair(src[row], dst[row]) & (pairCounts.length - 1)] < 2 || record(row)) kept[count++] = row;
    return kept.subarray(0, count);
  }

  /** Returns a function that records a row, and says whether it is the first with its values. */
  #recorder(columns: ColumnMap): (row: number) => boolean {
    const { src, dst } = edgeListOf({ columns });
    const writers = this.#names.map((name) => writerOf(columns.get(name) as Column));
    const key = this.#key;
    const oneType = this.table.from === this.table.to;
    return (row) => {
      const isSwapped = oneType && src[row] > dst[row];
      key.length = 0;
      key.push(isSwapped ? dst[row] : src[row]);
      key.push(isSwapped ? src[row] : dst[row]);
      for (const write of writers) write(row, key);
      if (this.#bytes.length !== 4 * key.values.length) this.#bytes = new Uint8Array(key.values.buffer);
      const known = this.#seen.size;
      return this.#seen.intern(this.#bytes, 0, 4 * key.length) === known;
    };
  }
}
