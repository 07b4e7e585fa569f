import { counted, show } from "@hopgraph/gsl";
import { type DenseColumn, MASKED, wordsOf } from "../../columns/column.ts";
import { decodeText } from "../../columns/dictionary.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { CellSplitter, SEPARATORS } from "../cells/cell-splitter.ts";
import { type CellChunk, LIST_ITEM_MARK } from "../cells/cells.ts";
import { ZERO } from "../cells/integers.ts";
import { isNumeral, withPlainSign } from "../cells/number-parser.ts";
import type { LabelSpec } from "../check-manifest.ts";
import type { FieldParser } from "./field-parser.ts";
import { checkAllOrNoneGiven } from "./flag-columns.ts";
import { isMarker, missingTest } from "./label-markers.ts";

export interface NumberLabelParser extends FieldParser {
  finish(rows: number): { readonly column: DenseColumn; readonly targets: readonly string[] };
}

const INFINITE = /^[+-]?(?:inf(?:inity)?|∞)$/i;
const BRACKETED = /^(?:\[.*\]|\{.*\}|\(.*, .*\))$/s;
const BETWEEN_ITEMS = Buffer.from(LIST_ITEM_MARK);
const PUNCTUATION = [...Buffer.from(",;|")];

/** Whether a place before some item is empty, as in `1||3`. The items after it would be taken for earlier targets. */
function skipsPlace({ bytes, starts }: CellChunk, i: number, items: CellSplitter): boolean {
  for (let j = 0; j < items.count; j++) {
    let allowed = j === 0 ? 0 : 1;
    for (let at = j === 0 ? starts[i] : items.end(j - 1); at < items.start(j); at++)
      if (PUNCTUATION.includes(bytes[at]) && allowed-- === 0) return true;
  }
  return false;
}

/** Reads the cells of a label of numbers, each of which holds one number or a list. */
class TargetReader {
  readonly #items = new CellSplitter();
  readonly #isListedMissing: (text: string) => boolean;
  readonly #delimiter?: Buffer;

  constructor(
    private readonly spec: LabelSpec,
    private readonly note: (text: string) => void,
  ) {
    this.#isListedMissing = missingTest(spec.missing);
    this.#delimiter = spec.delimiter === undefined ? undefined : Buffer.from(spec.delimiter);
  }

  isMissing(cells: CellChunk, start: number, end: number): boolean {
    if (start === end) return true;
    if (!this.spec.missing && (cells.bytes[end - 1] - ZERO) >>> 0 < 10) return false;
    const text = decodeText(cells.bytes, start, end).trim();
    if (text === "" || this.#isListedMissing(text)) return true;
    if (isMarker(text)) this.note(`${show(text)} among numbers was taken as no label.`);
    return isMarker(text);
  }

  /** Writes the number at `start … end` of cell `i` to `out[at]`, unless it is missing. */
  readNumber(cells: CellChunk, i: number, start: number, end: number, out: Float64Array, at: number): void {
    if (this.isMissing(cells, start, end)) return;
    const text = (): string => decodeText(cells.bytes, start, end).trim();
    if ((cells.bytes[end - 1] - ZERO) >>> 0 >= 10 && INFINITE.test(text()))
      throw cells.errorAt(
        i,
        `${show(text())} is not a finite number. Correct it, or list it in the label's "missing".`,
      );
    const value = cells.origin.numbers.read(cells, i, start, end);
    // The label keeps 64 bits, but a model's output has 32.
    if (!Number.isFinite(Math.fround(value)))
      throw cells.errorAt(i, `${show(text())} is too large for a 32-bit float. Scale the column down.`);
    out[at] = value + 0;
  }

  /** How many numbers a cell holds, judged by that cell alone: "1,5" and "1 234" are one. */
  sizeOf(cells: CellChunk, i: number): number {
    if (this.#isList(cells, i)) return Math.max(1, this.#split(cells, i).count);
    if (isNumeral(withPlainSign(cells.text(i).trim()))) return 1;
    const separators = cells.origin.numbers.hasDecimalComma ? SEPARATORS.numbersWithDecimalCommas : SEPARATORS.numbers;
    const items = this.#items.splitOnAny(cells, i, separators);
    const texts = Array.from({ length: items.count }, (_, j) => decodeText(cells.bytes, items.start(j), items.end(j)));
    return texts.every((text) => isNumeral(text) || isMarker(text)) ? Math.max(1, texts.length) : 1;
  }

  /** Writes the `size` numbers of cell `i` from `out[at]` on. */
  readCell(cells: CellChunk, i: number, size: number, out: Float64Array, at: number): void {
    if (size === 1 && !this.#isList(cells, i)) {
      this.readNumber(cells, i, cells.starts[i], cells.ends[i], out, at);
      return;
    }
    if (this.isMissing(cells, cells.starts[i], cells.ends[i])) return;
    const items = this.#split(cells, i, size);
    if (!this.#delimiter && !cells.isList(i) && skipsPlace(cells, i, items))
      throw cells.errorAt(
        i,
        `${show(cells.text(i))} has an empty place. Write NaN there, or set the label's "delimiter".`,
      );
    if (items.count !== size && items.count > 0) {
      const problem = `there ${items.count === 1 ? "is" : "are"} ${counted(items.count, "number")} here, but the label has ${size}.`;
      throw cells.errorAt(i, `${problem} Give every row as many, with NaN for one that is missing.`);
    }
    for (let j = 0; j < items.count; j++) this.readNumber(cells, i, items.start(j), items.end(j), out, at + j);
  }

  #isList(cells: CellChunk, i: number): boolean {
    if (cells.isEmpty(i)) return false;
    if (this.#delimiter || cells.isList(i)) return true;
    return (cells.bytes[cells.ends[i] - 1] - ZERO) >>> 0 >= 10 && BRACKETED.test(cells.text(i));
  }

  #split(cells: CellChunk, i: number, size?: number): CellSplitter {
    if (cells.isList(i)) return this.#items.splitOn(cells, i, BETWEEN_ITEMS, BETWEEN_ITEMS.length);
    if (this.#delimiter) return this.#items.splitOn(cells, i, this.#delimiter);
    if (size !== undefined) return this.#items.splitNumbers(cells, i, size);
    const hasDecimalComma = cells.origin.numbers.hasDecimalComma && !cells.text(i).includes(".");
    const isByCommas = !hasDecimalComma || cells.text(i).includes(", ");
    return this.#items.splitOnAny(cells, i, isByCommas ? SEPARATORS.numbers : SEPARATORS.numbersWithDecimalCommas);
  }
}

/** The name of each target: its column's, with a position if the column holds several or has no name. */
function targetNames(columns: readonly (string | number)[], size: number): string[] {
  return Array.from({ length: size }, (_, j) => {
    const column = columns[Math.min(j, columns.length - 1)];
    const name = typeof column === "string" ? column.trim() : "";
    return size === 1 || (name !== "" && columns.length > 1) ? name || "label" : `${name || "label"}_${j}`;
  });
}

/**
 * A label of amounts, as 64-bit floats. A missing one has every bit set, which is a NaN and is also what a masked slot gets,
 * so the column needs no validity flags. `known` names the targets of the table that an update adds to.
 */
export function numberLabelField(
  spec: LabelSpec,
  note: (text: string) => void,
  known?: readonly string[],
): NumberLabelParser {
  const columns = spec.columns ?? [spec.column];
  const reader = new TargetReader(spec, note);
  const values = new GrowableArray<Float64Array>(Float64Array);
  let names = columns;
  let size = spec.columns?.length ?? known?.length;
  let rows = 0;

  function growTo(length: number): void {
    const start = values.extend(length - values.length);
    wordsOf(values.values.subarray(start, length)).fill(MASKED);
  }

  return {
    columns,
    read(chunk) {
      const [cells] = chunk;
      if (rows === 0) names = chunk.map(({ column }) => column);
      const first = rows;
      rows += cells.count;
      for (let i = 0; size === undefined && i < cells.count; i++)
        if (!reader.isMissing(cells, cells.starts[i], cells.ends[i]) && cells.text(i) !== "[]")
          size = reader.sizeOf(cells, i);
      if (size === undefined) return;
      growTo(rows * size);
      const perCell = size / chunk.length;
      for (let i = 0; i < cells.count; i++) {
        if (chunk.length > 1) checkAllOrNoneGiven(chunk, i);
        for (let j = 0; j < chunk.length; j++)
          reader.readCell(chunk[j], i, perCell, values.values, (first + i) * size + j);
      }
    },
    finish(count) {
      size ??= 1;
      growTo(count * size);
      const column = { layout: "dense", values: values.moveToShared(), size, blank: MASKED } as const;
      return { column, targets: known ?? targetNames(names, size) };
    },
  };
}
