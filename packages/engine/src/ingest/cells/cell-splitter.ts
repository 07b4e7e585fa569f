import { show } from "@hopgraph/gsl";
import { decodeText } from "../../columns/dictionary.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { type CellChunk, isSpace, LIST_ITEM_MARK } from "./cells.ts";

const OPENING = 40;
const CLOSING = 41;

function byteSet(chars: string): Uint8Array {
  const set = Uint8Array.from({ length: 256 }, (_, byte) => Number(isSpace(byte)));
  for (const char of chars) set[char.charCodeAt(0)] = 1;
  return set;
}

/** The bytes that may separate the items of a cell. White space always may. */
export const SEPARATORS = {
  words: byteSet(""),
  numbers: byteSet(`,;|[](){}${LIST_ITEM_MARK}`),
  numbersWithDecimalCommas: byteSet(`;|[](){}${LIST_ITEM_MARK}`),
};

/** Splits cells into items. One instance is reused for every cell, to avoid allocation. */
export class CellSplitter {
  readonly #bounds = new GrowableArray<Int32Array>(Int32Array);

  get count(): number {
    return this.#bounds.length / 2;
  }

  start(item: number): number {
    return this.#bounds.values[2 * item];
  }

  end(item: number): number {
    return this.#bounds.values[2 * item + 1];
  }

  /** Items are the runs of bytes that are not in `separators`. */
  splitOnAny({ bytes, starts, ends }: CellChunk, i: number, separators: Uint8Array): this {
    this.#bounds.length = 0;
    for (let at = starts[i], end = ends[i]; at < end; at++) {
      const start = at;
      while (at < end && separators[bytes[at]] === 0) at++;
      if (at > start) this.#add(start, at);
    }
    return this;
  }

  /** Items are the trimmed pieces between occurrences of `delimiter`. They may be empty. `skip` bytes come before the first. */
  splitOn({ bytes, starts, ends }: CellChunk, i: number, delimiter: Uint8Array, skip = 0): this {
    this.#bounds.length = 0;
    const end = ends[i];
    for (let from = starts[i] + skip; from <= end; ) {
      let next = from;
      while (next < end && !startsWith(bytes, next, end, delimiter)) next++;
      let to = next;
      while (from < to && isSpace(bytes[from])) from++;
      while (from < to && isSpace(bytes[to - 1])) to--;
      this.#add(from, to);
      from = next + delimiter.length;
    }
    return this;
  }

  /** Splits into `count` numbers if possible, trying commas as separators and then as decimal marks. */
  splitNumbers(cells: CellChunk, i: number, count: number): this {
    const fits = (separators: Uint8Array): boolean => this.splitOnAny(cells, i, separators).count === count;
    if (!fits(SEPARATORS.numbers) && !fits(SEPARATORS.numbersWithDecimalCommas))
      return this.splitOnAny(cells, i, SEPARATORS.numbers);
    this.#checkNoParentheses(cells, i);
    return this;
  }

  /** In accounts (4.5) is negative, so it cannot be taken for a list of one number. */
  #checkNoParentheses(cells: CellChunk, i: number): void {
    const { bytes, starts, ends } = cells;
    for (let item = 0; item < this.count; item++) {
      let before = this.start(item) - 1;
      while (before > starts[i] && isSpace(bytes[before])) before--;
      if (before < starts[i] || bytes[before] !== OPENING) continue;
      let after = this.end(item);
      while (after < ends[i] && isSpace(bytes[after])) after++;
      if (after === ends[i] || bytes[after] !== CLOSING) continue;
      const number = show(decodeText(bytes, before, after + 1));
      const remedy = 'Write it with a minus sign or in square brackets, or make the attribute a "float".';
      throw cells.errorAt(i, `${number} may be a negative number, or a list of one. ${remedy}`);
    }
  }

  #add(start: number, end: number): void {
    const at = this.#bounds.extend(2);
    this.#bounds.values[at] = start;
    this.#bounds.values[at + 1] = end;
  }
}

function startsWith(bytes: Uint8Array, at: number, end: number, prefix: Uint8Array): boolean {
  for (let i = 0; i < prefix.length; i++) if (at + i >= end || bytes[at + i] !== prefix[i]) return false;
  return true;
}
