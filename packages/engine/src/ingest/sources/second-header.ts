import type { CellChunk } from "../cells/cells.ts";
import { isNumeral } from "../cells/number-parser.ts";
import { type DelimitedLayout, isIdName } from "./layout.ts";
import { normalizeName } from "./source-columns.ts";

const sortedNames = (cells: readonly string[]): string =>
  JSON.stringify(cells.map(normalizeName).filter(Boolean).sort());

/** Finds the header of a second export among the rows of a file, with its columns in any order. */
export class SecondHeaderCheck {
  readonly #names: ReadonlySet<string>;
  readonly #sorted: string;
  readonly #isFirstByte = new Uint8Array(256);
  readonly #isLength: Uint8Array;
  /** Whether no row of data is likely to equal the header. */
  readonly #isDistinctive: boolean;
  #isDone: boolean;

  constructor(
    { header = [], isHeaderDoubtful }: DelimitedLayout,
    /** All the cells of a row. Rows are asked for in order. */
    private readonly cellsOf: (ordinal: number) => Promise<readonly string[]>,
    private readonly notes: Set<string>,
  ) {
    const names = header.map(normalizeName);
    const words = names.filter((name) => name !== "" && !isNumeral(name));
    this.#names = new Set(names);
    this.#sorted = sortedNames(header);
    const spellings = [...header.map((name) => name.trim()), ...names, ...names.map((name) => name.toUpperCase())];
    this.#isLength = new Uint8Array(1 + spellings.reduce((most, name) => Math.max(most, Buffer.byteLength(name)), 0));
    for (const bytes of spellings.map((name) => Buffer.from(name))) {
      this.#isFirstByte[bytes[0]] = 1;
      this.#isLength[bytes.length] = 1;
    }
    this.#isDistinctive =
      !isHeaderDoubtful && (header.length > 1 ? words.some((word) => word.length > 1) : header.some(isIdName));
    // Rows of numbers often equal the 0, 1 that pandas writes for a header.
    this.#isDone = words.length === 0;
  }

  async check(chunk: readonly CellChunk[]): Promise<void> {
    const [cells] = chunk;
    for (let i = this.#nextCandidate(chunk, 0); i < cells.count; i = this.#nextCandidate(chunk, i + 1)) {
      if (sortedNames(await this.cellsOf(cells.first + i)) !== this.#sorted) continue;
      const problem = "this row looks like a second header, as when two exports are joined";
      if (this.#isDistinctive) throw cells.errorAt(i, `${problem}. Remove it, or list both files in "source".`);
      const kept = await cells.errorAt(i, `${problem}, but was read as data. If it is one, remove it.`).withLocation();
      this.notes.add(kept.message);
      this.#isDone = true;
    }
  }

  /** The next row whose wanted cells are all names of columns. Nearly every row fails on one byte. */
  #nextCandidate(chunk: readonly CellChunk[], from: number): number {
    const [{ bytes, starts, ends, count }] = chunk;
    const isFirstByte = this.#isFirstByte;
    const isLength = this.#isLength;
    for (let i = this.#isDone ? count : from; i < count; i++) {
      const length = ends[i] - starts[i];
      if (length > 0 && (isFirstByte[bytes[starts[i]]] === 0 || isLength[length] !== 1)) continue;
      if (this.#areNames(chunk, i)) return i;
    }
    return count;
  }

  #areNames(chunk: readonly CellChunk[], i: number): boolean {
    return chunk.every((cells) => this.#names.has(normalizeName(cells.text(i))));
  }
}
