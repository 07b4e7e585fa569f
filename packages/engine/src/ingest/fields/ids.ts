import { type IdType, LIMITS, show } from "@hopgraph/gsl";
import { limitExceeded } from "../../checks/errors.ts";
import { type DenseColumn, MASKED } from "../../columns/column.ts";
import { emptyIdIndex, type IntIdIndex, TextIdIndex, type VertexIdIndex } from "../../tables/id-index.ts";
import type { CellChunk, InvalidCellError } from "../cells/cells.ts";
import { hasZeroFraction, readInteger, readSmallIntegers } from "../cells/integers.ts";
import { checkNotMissingInteger, checkNotRounded, noteDoubtfulId } from "./doubtful-ids.ts";
import { keyCells } from "./keys.ts";

export function checkIdCells(cells: CellChunk): void {
  for (let i = 0; i < cells.count; i++) {
    if (cells.isEmpty(i)) {
      const listed = cells.cleared ? `, or is ${show(cells.cleared)}, which format.missing lists` : "";
      throw cells.errorAt(i, `the id is empty${listed}. Fill it in, or remove the row.`);
    }
    if (cells.isList(i)) throw cells.errorAt(i, "this is a list, where one id is expected.");
  }
}

/** The same ids at the same indices, as decimal text. */
function asTextIndex(integers: IntIdIndex): TextIdIndex {
  const texts = new TextIdIndex();
  for (const id of (integers.column() as DenseColumn).values) {
    const bytes = Buffer.from(String(id));
    texts.add(bytes, 0, bytes.length);
  }
  return texts;
}

/**
 * Turns the id cells of one vertex type, from whichever table, into indices. Unless their type is declared, ids are
 * integers until one is not.
 */
export class VertexIdResolver {
  /** The first id that was text, if it may be a mistake: integers came before it, or a spreadsheet seems to have rewritten it. */
  suspectCell?: InvalidCellError;
  /** If the ids are the numbers of a table's rows: how many it has. */
  numberedRows?: number;
  #index: VertexIdIndex;
  #hasReadFractions = false;
  readonly #notedMarkers = new Set<string>();
  #words = new Int32Array(0);

  constructor(
    readonly type: string,
    idType: IdType,
    readonly isDeclared: boolean,
    private readonly notes: Set<string>,
  ) {
    this.#index = emptyIdIndex(idType);
  }

  get index(): VertexIdIndex {
    return this.#index;
  }

  /** Whether 7.0 was read as 7 before the ids turned out to be text, in which they are two ids. */
  get hasLostSpellings(): boolean {
    return this.#hasReadFractions && this.#index.idType === "text";
  }

  /** The ids in the columns of a key. `adds` says whether the unknown ones will become vertices. */
  cellsOf(parts: readonly CellChunk[], adds = true): CellChunk {
    return keyCells(parts, this.isDeclared, adds ? this.notes : undefined);
  }

  /** Empties the cells that hold a marker of a missing value, unless it is the id of a vertex. */
  clearMissing(cells: CellChunk, markers: readonly string[] = []): void {
    if (markers.length > 0) cells.clearMissing(markers.filter((marker) => !this.#has(marker)));
  }

  /** At an edge's end a marker is always empty, with a note if it is also the id of a vertex. */
  clearMissingEnds(cells: CellChunk, markers: readonly string[] = []): void {
    for (const marker of markers) {
      const row = this.#notedMarkers.has(marker) || !this.#has(marker) ? -1 : cells.indexOf(marker);
      if (row < 0) continue;
      this.#notedMarkers.add(marker);
      const problem = `was read as empty, as format.missing says, though a vertex of ${show(this.type)} has this id.`;
      this.notes.add(cells.valueErrorAt(row, `${problem} To keep its edges, remove it from that list.`).note);
    }
    if (markers.length > 0) cells.clearMissing(markers);
  }

  #has(id: string): boolean {
    const bytes = Buffer.from(id);
    if (this.index.idType === "text") return this.index.find(bytes, 0, bytes.length) !== MASKED;
    const words = new Int32Array(2);
    return readInteger(bytes, 0, bytes.length, words, 0) && this.index.find(words[0], words[1]) !== MASKED;
  }

  /** Writes the index of each cell to `out`. An unknown id is added under "add", and is otherwise MASKED. */
  read(cells: CellChunk, unknown: "add" | "skip" | "error", out: Int32Array): void {
    if (this.#words.length < 2 * cells.count) this.#words = new Int32Array(2 * cells.count);
    if (this.index.idType === "int" && readSmallIntegers(cells, this.#words))
      this.index.findSmall(this.#words.subarray(0, cells.count), unknown === "add", out);
    else {
      checkIdCells(cells);
      if (this.index.idType === "int") this.#readIntegers(this.index, cells, unknown, out);
      else this.#readTexts(this.index, cells, unknown === "add", out);
    }
    this.#checkSize(this.index.size);
  }

  /** Adds the first vertices, each with its index for its id. */
  addRowNumbers(rows: number): void {
    this.#checkSize(rows);
    const numbers = new Int32Array(rows).map((_, row) => row);
    (this.index as IntIdIndex).findSmall(numbers, true, new Int32Array(rows));
    this.numberedRows = rows;
  }

  #checkSize(vertices: number): void {
    if (vertices > LIMITS.vertices)
      throw limitExceeded(`${show(this.type)} has more than ${LIMITS.vertices} vertices, which is the limit.`);
  }

  #readIntegers(index: IntIdIndex, cells: CellChunk, unknown: "add" | "skip" | "error", out: Int32Array): void {
    const { bytes, starts, ends, count } = cells;
    const words = this.#words;
    let parsed = 0;
    while (parsed < count && readInteger(bytes, starts[parsed], ends[parsed], words, 2 * parsed)) parsed++;
    if (parsed < count && this.isDeclared) {
      const rule = `is not a 64-bit integer without leading zeros, as the idType of ${show(this.type)} demands`;
      throw cells.valueErrorAt(parsed, `${rule}. Correct it, or set idType to "text".`);
    }
    if (parsed < count) checkNotRounded(cells, parsed);
    if (parsed < count && unknown === "add") checkNotMissingInteger(cells, parsed, index.size > 0);
    if (parsed < count && unknown !== "error") {
      this.#checkFirstText(cells, parsed);
      const texts = asTextIndex(index);
      this.#index = texts;
      this.#readTexts(texts, cells, unknown === "add", out);
      return;
    }
    for (let i = 0; i < parsed && !this.#hasReadFractions; i++) this.#hasReadFractions = hasZeroFraction(cells, i);
    // Looking up in a separate pass from parsing lets the cache misses overlap.
    for (let i = 0; i < parsed; i++) out[i] = index.find(words[2 * i], words[2 * i + 1]);
    out.fill(MASKED, parsed, count);
    if (unknown === "add")
      for (let i = 0; i < count; i++) if (out[i] < 0) out[i] = index.intern(words[2 * i], words[2 * i + 1]);
  }

  #readTexts(index: TextIdIndex, cells: CellChunk, add: boolean, out: Int32Array): void {
    const { bytes, starts, ends, count } = cells;
    const known = index.size;
    for (let i = 0; i < count; i++)
      out[i] = add ? index.intern(bytes, starts[i], ends[i]) : index.find(bytes, starts[i], ends[i]);
    for (let i = 0; i < count && !this.isDeclared; i++) {
      if (out[i] !== MASKED && out[i] < known) continue;
      checkNotRounded(cells, i);
      if (add) noteDoubtfulId(cells, i, this.notes);
    }
  }

  #checkFirstText(cells: CellChunk, i: number): void {
    const text = cells.text(i);
    if (this.index.size + i === 0 && !/^\d[.,][\d.,]*(?:e\+\d+)?$/i.test(text)) return;
    if (/^(?:(?:grand |sub)?totals?|sum|[#%]+(?: .*)?):?$/i.test(text) || text === cells.column) {
      const problem = "among integer ids looks like a total, a comment or a second header.";
      throw cells.valueErrorAt(i, `${problem} Remove the row, or set idType to "text".`);
    }
    this.suspectCell = cells.valueErrorAt(i, `is not an integer, so all ${this.type} ids are text.`);
    this.notes.add(this.suspectCell.note);
  }
}
