/** One row of a delimited file. */
export interface DelimitedRecord {
  readonly cells: readonly string[];
  /** The line on which it starts, from 1. */
  readonly line: number;
}

export const isBlank = (cells: readonly string[]): boolean => cells.every((cell) => cell.trim() === "");

/**
 * Splits lines into cells as RFC 4180 says, and also as people write them: with spaces around the quotes, with a stray
 * quote inside a cell, or in columns lined up by spaces. Unlike DuckDB it knows each record's line.
 */
export class RecordSplitter {
  #line = 0;
  #startLine = 0;
  #cells: string[] = [];
  /** The text so far of a quoted cell that spans lines. */
  #open?: string;
  readonly #boundary: RegExp;
  readonly #opening: RegExp;
  readonly #closing: RegExp;

  /** A `delimiter` of one space stands for any run of spaces and tabs. */
  constructor(
    private readonly delimiter: string,
    private readonly quotes: boolean,
  ) {
    const pattern = delimiter === " " ? "[ \\t]+" : `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    this.#boundary = new RegExp(`${pattern}|$`, "g");
    this.#opening = /\ufeff? *"/y;
    this.#closing = new RegExp(`" *?(?=${pattern}|$)`, "y");
  }

  /** The line of a quote that has been opened and not closed. */
  get unclosedAt(): number | undefined {
    return this.#open === undefined ? undefined : this.#startLine;
  }

  /** The record that this line completes, if it completes one. Inside quotes, its `lineEnd` is part of the cell. */
  push(raw: string, lineEnd = "\n"): DelimitedRecord | undefined {
    this.#line++;
    const line = this.delimiter === " " && this.#open === undefined ? raw.trim() : raw;
    if (this.#open === undefined) {
      if (!this.quotes || !line.includes('"'))
        return { cells: line.split(this.delimiter === " " ? /[ \t]+/ : this.delimiter), line: this.#line };
      this.#startLine = this.#line;
      this.#cells = [];
    }
    for (let at = 0; ; ) {
      const end = this.#readCell(line, at);
      if (end === undefined) {
        this.#open += lineEnd;
        return undefined;
      }
      if (end === line.length) return { cells: this.#cells, line: this.#startLine };
      at = this.#nextBoundary(line, end).after;
    }
  }

  #nextBoundary(line: string, from: number): { at: number; after: number } {
    this.#boundary.lastIndex = from;
    const { index } = this.#boundary.exec(line) as RegExpExecArray;
    return { at: index, after: this.#boundary.lastIndex };
  }

  /** Adds the cell that starts at `start`, and returns where it ends; or undefined, if it goes on in the next line. */
  #readCell(line: string, start: number): number | undefined {
    const carried = this.#open;
    this.#opening.lastIndex = start;
    if (carried !== undefined || this.#opening.test(line)) {
      const from = carried === undefined ? this.#opening.lastIndex : start;
      let quote = line.indexOf('"', from);
      while (quote >= 0 && line[quote + 1] === '"') quote = line.indexOf('"', quote + 2);
      const text = (carried ?? "") + line.slice(from, quote < 0 ? undefined : quote).replaceAll('""', '"');
      this.#closing.lastIndex = quote;
      if (quote >= 0 && this.#closing.test(line)) {
        this.#open = undefined;
        this.#cells.push(text);
        return this.#closing.lastIndex;
      }
      if (quote < 0) {
        this.#open = text;
        return undefined;
      }
      // A quote that closes in mid-cell, as in `"Hi" she said`, is ordinary text, unless the cell already spans lines.
      if (carried !== undefined) throw new UnclosedQuoteError(this.#startLine);
    }
    const { at } = this.#nextBoundary(line, start);
    this.#cells.push(line.slice(start, at));
    return at;
  }
}

export class UnclosedQuoteError extends Error {
  constructor(readonly line: number) {
    super(
      'a quote opens here and is not closed. Close it, write a quote inside a cell as "", or set format.quotes to false.',
    );
  }
}
