import { withCapacity } from "../../columns/array-ops.ts";
import { decodeText } from "../../columns/dictionary.ts";
import type { CellSpans } from "../cells/spans.ts";
import { readBlocks } from "./file-blocks.ts";
import { type DelimitedLayout, isComment } from "./layout.ts";
import { isBlank } from "./record-splitter.ts";
import type { TextFile } from "./text-file.ts";

const LINE_FEED = 10;
const RETURN = 13;
const QUOTE = 34;
const PERCENT = 37;
/** A longer line is left to the other readers, to avoid copying it repeatedly. */
const LONGEST_LINE = 1 << 22;
/** Few enough to stay in the CPU cache while the field parsers read them. */
const ROWS_PER_CHUNK = 2048;

/** The rest of the file has something that `unquotedRows` cannot read, such as a quote. */
export class NeedsFullParserError extends Error {}

/** Writes the position of each separator byte, and returns their count. No branch depends on the text. */
function findSeparators(bytes: Uint8Array, isSeparator: Uint8Array, out: Int32Array): number {
  let count = 0;
  let at = 0;
  for (const last = bytes.length - 4; at <= last; at += 4) {
    const a = isSeparator[bytes[at]];
    const b = isSeparator[bytes[at + 1]];
    const c = isSeparator[bytes[at + 2]];
    const d = isSeparator[bytes[at + 3]];
    out[count] = at;
    out[count + a] = at + 1;
    out[count + a + b] = at + 2;
    out[count + a + b + c] = at + 3;
    count += a + b + c + d;
  }
  for (; at < bytes.length; at++) if (isSeparator[bytes[at]]) out[count++] = at;
  return count;
}

function writeCellBounds(
  separators: Int32Array,
  rows: Int32Array,
  position: number,
  { starts, ends }: CellSpans,
): void {
  for (let row = 0; row < rows.length; row++) {
    const before = rows[row] + position;
    starts[row] = separators[before] + 1;
    ends[row] = separators[before + 1];
  }
}

/** Splits whole lines into cells. */
class UnquotedLineSplitter {
  readonly #isSeparator = new Uint8Array(256);
  readonly #delimiter: number;
  #separators = new Int32Array(0);
  #rows = new Int32Array(0);
  #bounds = new Int32Array(0);

  constructor(
    private readonly layout: DelimitedLayout,
    private readonly positions: readonly number[],
  ) {
    this.#delimiter = layout.delimiter.charCodeAt(0);
    for (const byte of [LINE_FEED, RETURN, this.#delimiter, ...(layout.quotes ? [QUOTE] : [])])
      this.#isSeparator[byte] = 1;
  }

  *split(bytes: Uint8Array): Generator<CellSpans[]> {
    this.#separators = withCapacity(this.#separators, bytes.length + 2);
    // A cell lies between two separators, so a sentinel precedes the first.
    const separators = this.#separators.fill(-1, 0, 1);
    const all = this.#findRows(bytes, separators, findSeparators(bytes, this.#isSeparator, separators.subarray(1)));
    for (let first = 0; first < all.length; first += ROWS_PER_CHUNK) {
      const rows = all.subarray(first, first + ROWS_PER_CHUNK);
      this.#bounds = withCapacity(this.#bounds, 2 * rows.length * this.positions.length);
      const part = (i: number): Int32Array => this.#bounds.subarray(i * rows.length, (i + 1) * rows.length);
      yield this.positions.map((position, i) => {
        const spans = { bytes, starts: part(2 * i), ends: part(2 * i + 1) };
        writeCellBounds(separators, rows, position, spans);
        return spans;
      });
    }
  }

  /** For each data row, the index of the separator before it. */
  #findRows(bytes: Uint8Array, separators: Int32Array, count: number): Int32Array {
    const { width } = this.layout;
    const delimiter = this.#delimiter;
    this.#rows = withCapacity(this.#rows, Math.ceil(count / width));
    const rows = this.#rows;
    let found = 0;
    for (let before = 0; before < count; ) {
      let last = before + 1;
      while (bytes[separators[last]] === delimiter) last++;
      const start = separators[before] + 1;
      const end = separators[last];
      const isPair = bytes[end] === RETURN && bytes[end + 1] === LINE_FEED;
      if (bytes[end] !== LINE_FEED && !isPair) throw new NeedsFullParserError();
      const fits = last - before === width;
      // No blank row or comment starts with such a byte.
      const isUsual = bytes[start] > PERCENT && bytes[start] < 0x80 && bytes[start] !== delimiter;
      if ((fits && isUsual) || this.#isData(decodeText(bytes, start, end), fits)) rows[found++] = before;
      before = isPair ? last + 1 : last;
    }
    return rows.subarray(0, found);
  }

  #isData(line: string, fits: boolean): boolean {
    const { delimiter, commented } = this.layout;
    if (isBlank(line.split(delimiter)) || ((commented || !fits) && isComment(line))) return false;
    if (fits) return true;
    throw new NeedsFullParserError();
  }
}

/** The file in pieces that each end with a line feed, all in one buffer. */
async function* wholeLines(file: TextFile): AsyncGenerator<Buffer> {
  let held = Buffer.alloc(0);
  let length = 0;
  for await (const block of readBlocks(file, file.gzip)) {
    if (length > LONGEST_LINE) throw new NeedsFullParserError();
    if (held.length <= length + block.length) held = Buffer.concat([held], 2 * (length + block.length));
    const end = length + block.lastIndexOf(LINE_FEED) + 1;
    const hasLine = end > length;
    length += block.copy(held, length);
    if (!hasLine) continue;
    yield held.subarray(0, end);
    length = held.copy(held, 0, end, length);
  }
  if (length > 0) yield held.fill(LINE_FEED, length, length + 1).subarray(0, length + 1);
}

/**
 * The fastest reader, for UTF-8 files with no quotes and exactly the layout's number of delimiters in each row. Cells
 * are ranges of the read buffer, valid until the next chunk. At anything else it throws `NeedsFullParserError`, having
 * yielded only earlier rows.
 */
export async function* unquotedRows(
  file: TextFile,
  layout: DelimitedLayout,
  positions: readonly number[],
): AsyncGenerator<CellSpans[]> {
  if (Buffer.byteLength(layout.delimiter) !== 1) throw new NeedsFullParserError();
  const splitter = new UnquotedLineSplitter(layout, positions);
  let toSkip = layout.skip;
  let isFirst = true;
  for await (const lines of wholeLines(file)) {
    let start = isFirst && lines.toString("utf8", 0, 3) === "\ufeff" ? 3 : 0;
    isFirst = false;
    for (; toSkip > 0 && start < lines.length; toSkip--) {
      const end = lines.indexOf(LINE_FEED, start);
      if (lines.subarray(start, Math.max(start, end - 1)).includes(RETURN)) throw new NeedsFullParserError();
      start = end + 1;
    }
    yield* splitter.split(new Uint8Array(lines.buffer, lines.byteOffset + start, lines.length - start));
  }
}
