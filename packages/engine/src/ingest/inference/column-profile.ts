import { show } from "@hopgraph/gsl";
import { LIST_ITEM_MARK } from "../cells/cells.ts";
import { readDate } from "../cells/dates.ts";
import { isExactPower } from "../cells/integers.ts";
import { isNumeral, withPlainSign } from "../cells/number-parser.ts";
import { readPeriod } from "../cells/periods.ts";
import type { ColumnRef } from "../options.ts";
import { hasCodeWord, hasIdWord, splitWords } from "./name-hints.ts";

export type ColumnValueKind = "empty" | "integer" | "number" | "boolean" | "date" | "numbers" | "text";

const INTEGER = /^-?(?:0|[1-9]\d{0,18})(?:[.,]00?)?$/;
/** Among numbers or dates, these mean no value. */
const MISSING_MARKER =
  /^(?:#?n\/?a|<na>|nan|null|none|nil|nat|unknown|missing|0000-00-00(?: 00:00:00)?|\\N|[?.–-]|-?inf(?:inity)?|#[a-z/0]+[!?])$/i;
/** These mean no value in a text column too. */
const TEXT_MISSING_MARKER = /^(?:NULL|null|\\N|#N\/A|NaN|nan)$/;

export const isMissingWord = (cell: string): boolean => MISSING_MARKER.test(cell);

/** Normalises an id for comparison: a spreadsheet's 7.0 is 7. */
export const normalizeId = (cell: string): string => (INTEGER.test(cell) ? cell.replace(/[.,]0+$/, "") : cell);

export const splitNumberList = (cell: string): string[] =>
  cell
    .replaceAll(LIST_ITEM_MARK, " ")
    .split(/[\s,;|[\](){}]+/)
    .filter(Boolean);

function isDate(cell: string): boolean {
  if (cell.length > 60) return false;
  const { dmy, mdy, ymd } = readDate(cell);
  return (dmy ?? mdy ?? ymd ?? readPeriod(cell)) !== undefined;
}

/** Whether any cell is a month or a quarter. */
export const hasPeriods = (cells: Iterable<string>): boolean => [...cells].some((cell) => readPeriod(cell));

/** The greatest share of a column of dates that may be something else, such as "0000-00-00" or "soon". */
const MAX_UNREADABLE_SHARE = 0.2;

/** Whether all but a few of the cells that have a value are dates. */
function areNearlyAllDates(cells: readonly string[]): boolean {
  const step = Math.ceil(cells.length / 500);
  const probes = cells.filter((cell, row) => row % step === 0 && cell !== "" && !MISSING_MARKER.test(cell));
  let allowed = MAX_UNREADABLE_SHARE * probes.length;
  return probes.length > 0 && probes.every((cell) => isDate(cell) || --allowed >= 0);
}

/** Whether a name says that cells such as 2019-04 are ids or codes, and not months. */
function namesCodes(words: readonly string[]): boolean {
  const name = words.join(" ");
  if (/month|quarter|period|date|time/.test(name)) return false;
  return hasIdWord(words) || hasCodeWord(words) || /^(?:src|dst|source|target)$/.test(name);
}

/** In order of preference. A leading zero or plus marks a postal code or a telephone number, and not a quantity. */
const KIND_TESTS: readonly (readonly [ColumnValueKind, (cell: string) => boolean])[] = [
  ["integer", (cell) => INTEGER.test(cell) || isExactPower(cell)],
  ["number", (cell) => !/^0\d/.test(cell) && !/^\d{20}|^\+\d{5,}$/.test(cell) && isNumeral(cell.replace("−", "-"))],
  ["boolean", (cell) => /^(?:true|false)$/i.test(cell)],
  ["date", isDate],
  ["numbers", (cell) => !/^(?:0\d+|\d{20,}|\+\d{5,})$/.test(cell) && splitNumberList(cell).every(isNumeral)],
];

/** The kind and statistics of a column, from a sample of its first rows. */
export class ColumnProfile {
  readonly words: readonly string[];
  kind: ColumnValueKind = "empty";
  /** The cells that stand for no value. */
  markers: readonly string[] = [];
  /** The distinct values, without missing ones. */
  distinct = new Set<string>();
  /** How many cells have a value, and how many have none. */
  filled = 0;
  missing = 0;
  /** The error with which the trial load refused it, if it did. */
  loadError?: string;
  /** Whether the trial load found an id in it that the vertex table lacks. */
  hasUnknownIds = false;
  /** Whether the user asked for it to be embedded. */
  isText = false;
  /** What the rest of the graph shows it to hold: points in time, years, or times that cannot be read. */
  timeHint?: "moments" | "years" | "unreadable";
  /** Words for "missing" that are ids here. */
  readonly #ids = new Set<string>();
  /** Cells from beyond the sample. */
  #extraCells: readonly string[] = [];

  constructor(
    readonly position: number,
    /** Absent without a header. */
    readonly name: string | undefined,
    /** How a manifest names it. */
    readonly ref: ColumnRef,
    /** Aligned by row with the table's other columns. */
    readonly cells: readonly string[],
  ) {
    this.words = splitWords(name ?? "");
    this.#profile();
  }

  /** A column without a header, for classifying some cells. */
  static unnamed(position: number, cells: readonly string[]): ColumnProfile {
    return new ColumnProfile(position, undefined, position, cells);
  }

  get isUnique(): boolean {
    return this.missing === 0 && this.distinct.size === this.filled;
  }

  get isNumeric(): boolean {
    return this.kind === "integer" || this.kind === "number";
  }

  /** Whether its values could be ids. */
  get holdsIds(): boolean {
    if (this.isText) return false;
    if (this.kind !== "text") return this.kind === "integer";
    return this.cells.slice(0, 200).every((cell) => cell.length <= 300 && !cell.startsWith(LIST_ITEM_MARK));
  }

  /** Whether it only numbers the rows, as the index that pandas and R write does. */
  get isRowNumber(): boolean {
    const isUnnamed = this.name !== undefined && /^(?:|unnamed: ?0|__index_level_0__)$/i.test(this.name);
    return isUnnamed && this.kind === "integer" && (this.position === 0 || this.isUnique);
  }

  /** How many cells from beyond the sample have been added. */
  get extraCellCount(): number {
    return this.#extraCells.length;
  }

  /** Adds cells from beyond the sample, and profiles the column again. */
  add(cells: readonly string[]): void {
    this.#extraCells = this.#extraCells.concat(cells);
    this.#profile();
  }

  /** Takes these markers for ids, as the user "null" or the country NA is one. */
  keepAsIds(markers: readonly string[]): void {
    for (const marker of markers) this.#ids.add(marker);
    if (markers.length > 0) this.#profile();
  }

  #profile(): void {
    const cells = this.#extraCells.length > 0 ? this.cells.concat(this.#extraCells) : this.cells;
    const seen = new Set(cells);
    seen.delete("");
    const values = [...seen].filter((cell) => !MISSING_MARKER.test(cell) || this.#ids.has(cell));
    // Beside plain numbers, (4.5) is negative and not a list.
    const signed = values.some(isNumeral) ? values.map(withPlainSign) : values;
    this.kind = values.length === 0 ? "empty" : (KIND_TESTS.find(([, test]) => signed.every(test))?.[0] ?? "text");
    const mayHaveStrays = this.kind === "text" || this.kind === "numbers";
    const areCodes =
      (mayHaveStrays || this.kind === "date") && namesCodes(this.words) && hasPeriods(values.slice(0, 200));
    if (areCodes && this.kind === "date") this.kind = "text";
    const hasStrays = mayHaveStrays && !areCodes && areNearlyAllDates(cells);
    if (hasStrays) this.kind = "date";
    const marker = this.kind === "text" ? TEXT_MISSING_MARKER : MISSING_MARKER;
    const isMarker = (cell: string): boolean => (hasStrays ? !isDate(cell) : marker.test(cell)) && !this.#ids.has(cell);
    this.markers = values.length === seen.size && !hasStrays ? [] : [...seen].filter(isMarker);
    for (const cell of this.markers) seen.delete(cell);
    const markers = new Set(this.markers);
    this.filled = cells.reduce(
      (count, cell) => count + Number(cell !== "" && !(markers.size > 0 && markers.has(cell))),
      0,
    );
    this.missing = cells.length - this.filled;
    this.distinct =
      this.kind === "integer" && values.some((cell) => /[.,]/.test(cell)) ? new Set(values.map(normalizeId)) : seen;
  }
}

export const showColumn = ({ name, position }: ColumnProfile): string => (name ? show(name) : `column ${position}`);
