import type { CellChunk } from "../cells/cells.ts";
import { isNumeral } from "../cells/number-parser.ts";
import type { DelimitedLayout } from "./layout.ts";
import { normalizeName } from "./source-columns.ts";

/** Equal for two rows that have the same names, in any order. */
export const sortedNames = (cells: readonly string[]): string =>
  JSON.stringify(cells.map(normalizeName).filter(Boolean).sort());

/** Finds the header of a second export among the rows of a file, with its columns in any order. */
export class SecondHeaderCheck {
  readonly #names: ReadonlySet<string>;
  readonly #inOrder: readonly string[];
  readonly #sorted: string;
  readonly #isFirstByte = new Uint8Array(256);
  readonly #isLength: Uint8Array;
  /** Whether no row of data is likely to equal the header. */
  readonly #isDistinctive: boolean;
  readonly #hasWords: boolean;
  #isNoted = false;

  constructor(
    { header = [], isHeaderDoubtful }: DelimitedLayout,
    /** All the cells of a row. Rows are asked for in order. */
    private readonly cellsOf: (ordinal: number) => Promise<readonly string[]>,
    private readonly notes: Set<string>,
    /** Whether `format.header` is true. */
    private readonly isDeclared: boolean,
  ) {
    const names = header.map(normalizeName);
    const words = names.filter((name) => name !== "" && !isNumeral(name));
    this.#names = new Set(names);
    this.#inOrder = names;
    this.#sorted = sortedNames(header);
    const spellings = [...header.map((name) => name.trim()), ...names, ...names.map((name) => name.toUpperCase())];
    this.#isLength = new Uint8Array(1 + spellings.reduce((most, name) => Math.max(most, Buffer.byteLength(name)), 0));
    for (const bytes of spellings.map((name) => Buffer.from(name))) {
      this.#isFirstByte[bytes[0]] = 1;
      this.#isLength[bytes.length] = 1;
    }
    this.#isDistinctive = !isHeaderDoubtful && header.length > 1 && words.some((word) => word.length > 1);
    // Rows of numbers often equal the 0, 1 that pandas writes for a header.
    this.#hasWords = words.length > 0;
  }

  async check(chunk: readonly CellChunk[]): Promise<void> {
    const [cells] = chunk;
    for (let i = this.#nextCandidate(chunk, 0); i < cells.count; i = this.#nextCandidate(chunk, i + 1)) {
      const row = await this.cellsOf(cells.first + i);
      if (sortedNames(row) !== this.#sorted) continue;
      const problem = "this row looks like a second header, as when two exports are joined";
      const isInOrder = row.every((cell, at) => normalizeName(cell) === this.#inOrder[at]);
      if (this.#isDistinctive && (isInOrder || !this.isDeclared)) {
        const keep = isInOrder ? "" : " If it is data, set format.header to true.";
        throw cells.errorAt(i, `${problem}. Remove it, or list both files in "source".${keep}`);
      }
      if (this.#isNoted) continue;
      const kept = await cells.errorAt(i, `${problem}, but was read as data. If it is one, remove it.`).withLocation();
      this.notes.add(kept.message);
      this.#isNoted = true;
    }
  }

  /** The next row whose wanted cells are all names of columns. Nearly every row fails on one byte. */
  #nextCandidate(chunk: readonly CellChunk[], from: number): number {
    const [{ bytes, starts, ends, count }] = chunk;
    const isFirstByte = this.#isFirstByte;
    const isLength = this.#isLength;
    const isDone = !this.#hasWords || (this.#isNoted && !this.#isDistinctive);
    for (let i = isDone ? count : from; i < count; i++) {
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
