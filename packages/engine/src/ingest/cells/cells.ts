import { type HopgraphError, show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { decodeText } from "../../columns/dictionary.ts";
import type { NumberParser } from "./number-parser.ts";
import type { CellSpans } from "./spans.ts";

/** The file that cells come from. */
export interface CellOrigin {
  readonly name: string;
  readonly numbers: NumberParser;
  /** The names of all its columns, if it has any. */
  header?: readonly string[];
  /** Whether its values are typed, in which case text is not trimmed. */
  readonly isTyped?: boolean;
  /** Whether its numbers are dates, in epoch milliseconds. */
  readonly holdsDates?: boolean;
  /** What its numbers count, if its type says, such as "seconds". */
  readonly unit?: string;
  /** The line number, from 1, of the record with this ordinal. It may read the file again. */
  rowOf(ordinal: number): Promise<number>;
  /** Whether the cells are typed numbers whose fractions may end in zeros. */
  readonly isPadded?: boolean;
}

/** Thrown by the synchronous loops that parse cells. Its line number is looked up later, by `withLocation`. */
export class InvalidCellError extends Error {
  constructor(
    readonly cells: CellChunk,
    readonly at: number,
    message: string,
  ) {
    super(message);
  }

  /** The message as a note, which names no row so that it is given once. */
  get note(): string {
    return `${this.cells.origin.name}, column ${show(this.cells.column)}: ${this.message}`;
  }

  async withLocation(): Promise<HopgraphError> {
    const { origin, column, first } = this.cells;
    const place = `${origin.name}, row ${await origin.rowOf(first + this.at)}, column ${show(column)}`;
    return invalidData(`${place}: ${this.message}`);
  }
}

/** A cell that may turn out to be wrong after its bytes are gone. An error, with its stack, would cost much more to make. */
export class SavedCell {
  readonly #text: string;

  constructor(
    readonly cells: CellChunk,
    private readonly at: number,
  ) {
    this.#text = cells.text(at);
  }

  /** An error whose message starts by quoting the cell. */
  error(problem: string): InvalidCellError {
    return this.cells.errorAt(this.at, `${show(this.#text)} ${problem}`);
  }
}

/** Throws an error on, with its file, row and column if it is about a cell. */
export async function throwWithLocation(error: unknown): Promise<never> {
  throw error instanceof InvalidCellError ? await error.withLocation() : error;
}

/** The rows of a source, some at a time, with a chunk for each requested column. */
export type CellChunkStream = AsyncGenerator<CellChunk[]>;

/** Precedes each item of a list from a typed source, so that an item may hold any other character. */
export const LIST_ITEM_MARK = "\u001f";

export const isSpace = (byte: number): boolean => byte === 32 || (byte >= 9 && byte <= 13);

/** Narrows each span past the white space around it, no-break spaces included, and past the byte-order mark of a joined file. */
function trim({ bytes, starts, ends }: CellSpans): void {
  for (let i = 0; i < starts.length; i++) {
    let start = starts[i];
    let end = ends[i];
    if (start < end && (bytes[start] - 33) >>> 0 < 95 && (bytes[end - 1] - 33) >>> 0 < 95) continue;
    while (start < end) {
      if (isSpace(bytes[start])) start++;
      else if (isSpace(bytes[end - 1])) end--;
      else if (bytes[start] === 0xc2 && bytes[start + 1] === 0xa0) start += 2;
      else if (bytes[end - 1] === 0xa0 && bytes[end - 2] === 0xc2) end -= 2;
      else if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
      else break;
    }
    starts[i] = start;
    ends[i] = end;
  }
}

export function encodeSpans(texts: readonly string[]): CellSpans {
  const joined = texts.join("");
  const bytes = new TextEncoder().encode(joined);
  const starts = new Int32Array(texts.length);
  const ends = new Int32Array(texts.length);
  for (let i = 0, at = 0; i < texts.length; i++) {
    starts[i] = at;
    at += bytes.length === joined.length ? texts[i].length : Buffer.byteLength(texts[i]);
    ends[i] = at;
  }
  return { bytes, starts, ends };
}

/**
 * Consecutive cells of one column, trimmed. Every source is converted to this form, so cells are interpreted in one
 * place. They stay bytes, because a string for each cell would cost more than all the rest of loading.
 */
export class CellChunk implements CellSpans {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly floats?: Float32Array;
  readonly integers?: BigInt64Array;
  /** Under `marksAbsent`: 1 for each row that is an object without this key. Unset if there are none. */
  absent?: Uint8Array;
  /** The first marker of a missing value that was emptied. */
  cleared?: string;

  constructor(
    spans: CellSpans,
    readonly origin: CellOrigin,
    readonly column: string | number,
    /** The ordinal of the first cell's record. */
    readonly first: number,
  ) {
    if (!origin.isTyped) trim(spans);
    this.floats = spans.floats;
    this.integers = spans.integers;
    this.bytes = spans.bytes;
    this.starts = spans.starts;
    this.ends = spans.ends;
  }

  get count(): number {
    return this.starts.length;
  }

  isEmpty(i: number): boolean {
    return this.starts[i] === this.ends[i];
  }

  isList(i: number): boolean {
    return !this.isEmpty(i) && this.bytes[this.starts[i]] === LIST_ITEM_MARK.charCodeAt(0);
  }

  text(i: number): string {
    return decodeText(this.bytes, this.starts[i], this.ends[i]);
  }

  /** The first row that holds `text`, or -1. */
  indexOf(text: string): number {
    const length = Buffer.byteLength(text);
    for (let i = 0; i < this.count; i++)
      if (this.ends[i] - this.starts[i] === length && this.text(i) === text) return i;
    return -1;
  }

  /** Empties the cells that hold one of `markers`. */
  clearMissing(markers: readonly string[]): void {
    if (this.floats ?? this.integers) return;
    const lengths = markers.map((marker) => Buffer.byteLength(marker));
    for (let i = 0; i < this.count; i++) {
      if (!lengths.includes(this.ends[i] - this.starts[i]) || !markers.includes(this.text(i))) continue;
      this.cleared ||= this.text(i);
      this.ends[i] = this.starts[i];
    }
  }

  errorAt(i: number, message: string): InvalidCellError {
    return new InvalidCellError(this, i, message);
  }

  /** As `errorAt`, with a message that starts by quoting the cell. */
  valueErrorAt(i: number, problem: string): InvalidCellError {
    return new SavedCell(this, i).error(problem);
  }
}
