import { isUtf8 } from "node:buffer";
import type { Sqlite3Static } from "@sqlite.org/sqlite-wasm";
import { GrowableArray } from "../../../columns/growable.ts";
import { CellChunk, type CellOrigin } from "../../cells/cells.ts";
import { NumberParser } from "../../cells/number-parser.ts";
import { toEpochMs } from "../../cells/time-units.ts";
import { NOT_TEXT } from "../column-types.ts";
import { numberText } from "../typed-values.ts";

const INTEGER = 1;
const FLOAT = 2;
const BLOB = 4;
const NULL = 5;

/** A UUID or a hash that serves as a key is no longer than this. */
const MAX_BINARY_KEY = 32;

const JULIAN_1970 = 2_440_587.5;
/** The years 1800 to 2200. */
const isJulianDay = (value: number): boolean => value >= 2_378_496 && value < 2_524_594;

type ColumnFunction = (statement: number, position: number) => number;

/** The WASM module's own functions. The library's wrappers of them take several times as long. */
export type SqliteExports = Record<
  `sqlite3_column_${"type" | "decltype" | "text" | "blob" | "bytes" | "double"}`,
  ColumnFunction
> & {
  sqlite3_step(statement: number): number;
};

export interface SqliteColumn {
  readonly name: string;
  /** In the statement's result. */
  readonly position: number;
  /** Whether the manifest says what unit times have. If not, the numbers of a date column may be Julian days. */
  readonly hasTimeUnit: boolean;
}

/** Gathers one column of a statement's rows as text. Each value has a type of its own, whatever the column declares. */
export class ColumnCells {
  readonly #api: SqliteExports;
  #text = new GrowableArray<Uint8Array>(Uint8Array);
  #ends = new GrowableArray<Int32Array>(Int32Array);
  #hasFloats = false;
  /** The first row of this chunk that holds a long binary value. */
  #binaryRow = -1;
  /** The first number decides. */
  #isJulian?: boolean;

  constructor(
    private readonly wasm: Sqlite3Static["wasm"],
    private readonly statement: number,
    private readonly column: SqliteColumn,
  ) {
    this.#api = wasm.exports;
    const declared = wasm.cstrToJs(this.#api.sqlite3_column_decltype(statement, column.position)) ?? "";
    if (column.hasTimeUnit || !/date|time/i.test(declared)) this.#isJulian = false;
  }

  get bytes(): number {
    return this.#text.length;
  }

  /** Adds the value of the statement's current row. */
  add(): void {
    const type = this.#api.sqlite3_column_type(this.statement, this.column.position);
    if (type === FLOAT || (type === INTEGER && this.#isJulian !== false)) this.#addNumber(type);
    else if (type === BLOB) this.#addBlob();
    else if (type !== NULL) this.#addText();
    this.#ends.push(this.#text.length);
  }

  /** The cells that were added since the last call. */
  take(origin: CellOrigin, first: number): CellChunk {
    const bytes = this.#text.view();
    const ends = this.#ends.view();
    const starts = new Int32Array(ends.length);
    starts.set(ends.subarray(0, -1), 1);
    // A number is written with a point here, whatever mark has been declared for text.
    const own = this.#hasFloats ? { ...origin, numbers: new NumberParser(".") } : origin;
    const cells = new CellChunk({ bytes, starts, ends }, own, this.column.name, first);
    if (this.#binaryRow >= 0) throw cells.errorAt(this.#binaryRow, NOT_TEXT);
    const garbled = isUtf8(bytes) ? -1 : starts.findIndex((start, i) => !isUtf8(bytes.subarray(start, ends[i])));
    if (garbled >= 0)
      throw cells.errorAt(garbled, "this text is not UTF-8, as SQLite's must be. Store it again as UTF-8.");
    this.#text = new GrowableArray<Uint8Array>(Uint8Array);
    this.#ends = new GrowableArray<Int32Array>(Int32Array);
    this.#hasFloats = false;
    return cells;
  }

  /** SQLite writes an integer with all its digits. */
  #addText(): void {
    const address = this.#api.sqlite3_column_text(this.statement, this.column.position);
    const length = this.#api.sqlite3_column_bytes(this.statement, this.column.position);
    const heap = this.wasm.heap8u();
    const at = this.#text.extend(length);
    const out = this.#text.values;
    // Most values are short, and a view of them would cost more than the copy.
    if (length > 64) out.set(heap.subarray(address, address + length), at);
    else for (let i = 0; i < length; i++) out[at + i] = heap[address + i];
  }

  /** SQLite's own text of a float has only 15 digits. */
  #addNumber(type: number): void {
    const value = this.#api.sqlite3_column_double(this.statement, this.column.position);
    this.#isJulian ??= isJulianDay(value);
    const time = this.#isJulian ? toEpochMs(value - JULIAN_1970, "days") : undefined;
    if (time !== undefined) this.#addAscii(new Date(time).toISOString());
    else if (type === INTEGER) this.#addText();
    else this.#addAscii(numberText(value));
    this.#hasFloats ||= type === FLOAT;
  }

  #addBlob(): void {
    const address = this.#api.sqlite3_column_blob(this.statement, this.column.position);
    const length = this.#api.sqlite3_column_bytes(this.statement, this.column.position);
    const blob = this.wasm.heap8u().subarray(address, address + length);
    if (isUtf8(blob) && !blob.includes(0)) {
      const at = this.#text.extend(length);
      this.#text.values.set(blob, at);
    } else if (length <= MAX_BINARY_KEY) this.#addAscii(`\\x${Buffer.from(blob).toString("hex")}`);
    else if (this.#binaryRow < 0) this.#binaryRow = this.#ends.length;
  }

  #addAscii(text: string): void {
    const at = this.#text.extend(text.length);
    const out = this.#text.values;
    for (let i = 0; i < text.length; i++) out[at + i] = text.charCodeAt(i);
  }
}
