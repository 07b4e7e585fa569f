import { countBy } from "../../platform/group-by.ts";
import { isNumeral } from "../cells/number-parser.ts";
import type { ColumnRef, FormatOptions } from "../options.ts";
import { type DelimitedRecord, isBlank, RecordSplitter, UnclosedQuoteError } from "./record-splitter.ts";
import { nameFinder } from "./source-columns.ts";

/** How a delimited file is laid out, as its first lines show. */
export interface DelimitedLayout {
  readonly delimiter: string;
  readonly width: number;
  readonly header?: readonly string[];
  /** How many lines come before the first row of data. */
  readonly skip: number;
  /** Rows above the table that are not comments. */
  readonly titles: readonly DelimitedRecord[];
  /** Whether the file opens with comments, so that later ones are comments even if they are as wide as a row. */
  readonly commented: boolean;
  readonly quotes: boolean;
  /** Whether the header could as well be data: it is text like the rows under it, or has numbers. */
  readonly isHeaderDoubtful?: boolean;
}

/** In order of preference. The last is a character that no text has, for a table of one column. */
const DELIMITERS = ["\t", ";", ",", "|", " ", "\u001e"];

/** `#tag` may be an id, and so may `#` before a tab, so a comment needs a space after its marks. */
export const isComment = (text: string): boolean => /^\ufeff?[#%]+(?: |$|MatrixMarket)/.test(text);

interface DelimiterCandidate {
  readonly delimiter: string;
  readonly records: readonly DelimitedRecord[];
  /** The most common number of cells. */
  readonly width: number;
  /** The share of the records that have that many. */
  readonly agreement: number;
}

function tryDelimiter(lines: readonly string[], delimiter: string, skip: number, quotes: boolean): DelimiterCandidate {
  const splitter = new RecordSplitter(delimiter, quotes);
  const records: DelimitedRecord[] = [];
  try {
    for (const [i, line] of lines.entries()) {
      const record = splitter.push(i < skip ? "" : line);
      if (record && !isBlank(record.cells) && !(isComment(line) && records.length > 0)) records.push(record);
    }
  } catch (error) {
    // The delimiter may be the wrong one; if not, reading the file reports this.
    if (!(error instanceof UnclosedQuoteError)) throw error;
  }
  const counts = countBy(records, ({ cells }) => cells.length);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { delimiter, records, width, agreement: count / Math.max(records.length, 1) };
}

const filledCells = ({ cells }: DelimitedRecord): string[] => cells.filter((cell) => cell.trim() !== "");

/** What the columns that hold ids tend to be called. */
export const isIdName = (cell: string): boolean =>
  /^(?:.*[_ ]id|.*[a-z]I[dD]|ID)(?::\w+)?$/.test(cell.trim()) ||
  /^(?:id|name|key|index|node|vertex|src|dst|source|target|from|to|head|tail|user|item)(?::\w+)?$/i.test(cell.trim());

/** The first record near the top that has all the names. */
function findHeaderByNames(records: readonly DelimitedRecord[], names: readonly string[]): DelimitedRecord | undefined {
  if (names.length === 0) return undefined;
  const at = records.slice(0, 20).findIndex(({ cells }) => {
    const find = nameFinder(cells);
    return names.every((name) => find(name).length > 0);
  });
  // Below another header, or with numbers below an equally full row, it is data that happens to hold the names.
  const above = records[at - 1];
  const isUnderRows =
    at > 0 &&
    filledCells(above).length >= filledCells(records[at]).length &&
    (above.cells.some(isIdName) || records[at].cells.some(isValue));
  return isUnderRows ? undefined : records[at];
}

/** Numbers, dates and lists of numbers, which are hardly ever column names. */
const isValue = (cell: string): boolean => isNumeral(cell.trim()) || /^[[\s]*-?\d[\d\s.,:/|\]TZ+e-]*$/.test(cell);

const isMissing = (cell: string): boolean => /^(?:|nan?|n\/a|null|none)$/i.test(cell.trim());

function bestCandidate(
  candidates: readonly DelimiterCandidate[],
  wanted: readonly ColumnRef[],
  names: readonly string[],
): DelimiterCandidate {
  const named = candidates.filter(({ records }) => findHeaderByNames(records, names));
  const pool = named.length > 0 ? named : candidates;
  const ranked = pool.filter(({ width }) => width > 1).sort((a, b) => b.agreement - a.agreement);
  const marked = ranked.find(({ delimiter, agreement }) => delimiter !== " " && agreement >= 0.5);
  if (marked) return marked;
  // Names may contain spaces, so spaces are the delimiter only if several columns are needed or all cells are numbers.
  const needsColumns = new Set(wanted).size > 1 || wanted.some((ref) => typeof ref === "number" && ref > 0);
  const isUsable = ({ records }: DelimiterCandidate): boolean =>
    needsColumns || records.slice(1).every(({ cells }) => cells.every(isValue));
  return ranked.find(isUsable) ?? pool[pool.length - 1];
}

/** A first row is a header unless it looks like the data under it. If it is all text, it is a header. */
function isHeader({ cells }: DelimitedRecord, below: readonly DelimitedRecord[]): boolean {
  if (!cells.some(isValue)) return true;
  if (isIdName(cells[0]) && below.length > 0 && below.every((record) => isValue(record.cells[0]))) return true;
  const names = cells.filter((cell, column) => {
    const under = below.map((record) => record.cells[column]?.trim() ?? "").filter(Boolean);
    const isName = cell.trim() === "" ? column === 0 : !isValue(cell) && !isMissing(cell);
    return isName && ((under.length > 0 && under.every(isValue)) || (column === 0 && isIdName(cell)));
  });
  // A header may have a few numbers among its names, or count its columns as pandas does: 0, 1, 2.
  const numbers = cells.filter(isValue).map(Number);
  const isCounting = (numbers.length > 1 || numbers[0] === 0) && numbers.every((value, i) => value === numbers[0] + i);
  return names.length > (isCounting ? 0 : numbers.length);
}

/** A title has no number of its own, and fills one cell of a wider table, or stands apart from a header below it. */
function isTitle(record: DelimitedRecord, next: DelimitedRecord | undefined, width: number): boolean {
  const filled = filledCells(record);
  if (!next || width === 1 || isValue(filled[0]) || isIdName(filled[0])) return false;
  if (/^[#%]/.test(filled[0]) && record.cells.length !== width) return true;
  if (filled.length === 1 && record.cells.length === 1) return true;
  const isAboveHeader = !next.cells.some(isValue);
  if (isAboveHeader && next.cells.some(isIdName) && !record.cells.some(isIdName)) return true;
  return isAboveHeader && (filled.length === 1 || (record.cells.length !== width && next.line > record.line + 1));
}

/** Works out the delimiter, comments, titles and header from a file's first lines and the columns wanted of it. */
function detectLayout(lines: readonly string[], wanted: readonly ColumnRef[], format: FormatOptions): DelimitedLayout {
  const hinted = /^sep=(.)\s*$/i.exec(lines[0] ?? "")?.[1];
  let preamble = hinted ? 1 : 0;
  while (preamble < lines.length && (isComment(lines[preamble]) || lines[preamble].trim() === "")) preamble++;
  const lastComment = lines.slice(0, preamble).findLast(isComment);
  // The first row of a Matrix Market file holds its sizes.
  if (lines[0]?.startsWith("%%MatrixMarket")) preamble++;
  const quotes = format.quotes ?? true;

  const names = format.header === false ? [] : wanted.filter((ref) => typeof ref === "string");
  const given = format.delimiter ?? hinted;
  const candidates = (given ? [given] : DELIMITERS).map((delimiter) =>
    tryDelimiter(lines, delimiter, preamble, quotes),
  );
  const { delimiter, records, width } = bestCandidate(candidates, wanted, names);
  const common = { delimiter, commented: lastComment !== undefined, quotes };

  // SNAP and NumPy put the header in the last comment.
  const inComment = lastComment
    ? tryDelimiter([lastComment.replace(/^[#%\s]+/, "")], delimiter, 0, quotes).records
    : [];
  let first = findHeaderByNames(records, names);
  const isInComment =
    names.length > 0
      ? findHeaderByNames(inComment, names)
      : delimiter !== " " && width > 1 && inComment[0]?.cells.length === width && !records[0].cells.some(isIdName);
  if (!first && isInComment && format.header !== true) {
    return { ...common, header: inComment[0].cells, width: inComment[0].cells.length, skip: preamble, titles: [] };
  }
  const hasNames = first !== undefined;
  first ??= records.find((record, i) => format.header === false || !isTitle(record, records[i + 1], width));
  if (!first) return { ...common, width: 0, skip: preamble, titles: [] };

  const at = records.indexOf(first);
  const titles = records.slice(0, at);
  if (!(format.header ?? (hasNames || isHeader(first, records.slice(at + 1))))) {
    const commented = common.commented || titles.some(({ cells }) => /^[#%]/.test(cells[0]));
    return { ...common, commented, width, skip: first.line - 1, titles };
  }
  const lastLine = first.line + first.cells.join("").split("\n").length - 1;
  const isGuess = format.header === undefined && !hasNames && !first.cells.some(isIdName);
  const below = records.slice(at + 1);
  const hasNameAboveValues = first.cells.some(
    (name, column) =>
      (name === "" ? column === 0 : !isMissing(name)) && below.some(({ cells }) => isValue(cells[column] ?? "")),
  );
  const isHeaderDoubtful = isGuess && ((below.length > 0 && !hasNameAboveValues) || first.cells.some(isValue));
  return { ...common, header: first.cells, width: first.cells.length, skip: lastLine, titles, isHeaderDoubtful };
}

/** Detects the layout for the first of the `expected` column lists that the file has, or else for the last. */
export function findLayout(
  lines: readonly string[],
  expected: readonly (readonly ColumnRef[])[],
  format: FormatOptions,
): DelimitedLayout {
  const layouts = expected.map((wanted) => detectLayout(lines, wanted, format));
  function fits({ header = [], width }: DelimitedLayout, i: number): boolean {
    const find = nameFinder(header);
    return expected[i].every((ref) => (typeof ref === "number" ? ref < width : find(ref).length > 0));
  }
  return layouts.find(fits) ?? layouts[layouts.length - 1];
}
