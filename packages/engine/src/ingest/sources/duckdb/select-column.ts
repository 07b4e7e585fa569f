import type { Vector } from "@duckdb/node-bindings";
import { type CellChunk, LIST_ITEM_MARK } from "../../cells/cells.ts";
import { MINUS, POINT, ZERO } from "../../cells/integers.ts";
import type { CellSpans } from "../../cells/spans.ts";
import { NOT_TEXT } from "../column-types.ts";
import { duckDbBindings } from "./instance.ts";
import { varcharSpans } from "./vectors.ts";

export interface SelectedColumn {
  readonly sql: string;
  /** `first` is the ordinal of the vector's first row. */
  readonly spans: (vector: Vector, count: number, first: number) => CellSpans;
  /** Corrects or checks the cells that DuckDB gave. */
  readonly finish?: (cells: CellChunk) => void;
}

/** The cells of a FLOAT[] vector that has no nulls. */
function floatSpans(vector: Vector, count: number): CellSpans {
  const duckdb = duckDbBindings();
  const copy = (of: Vector, bytes: number): ArrayBuffer =>
    bytes === 0 ? new ArrayBuffer(0) : new Uint8Array(duckdb.vector_get_data(of, bytes)).buffer;
  // Each entry is a 64-bit offset and a 64-bit length.
  const entries = new Int32Array(copy(vector, 16 * count));
  const starts = new Int32Array(count).map((_, i) => entries[4 * i]);
  const floats = new Float32Array(copy(duckdb.list_vector_get_child(vector), 4 * duckdb.list_vector_get_size(vector)));
  return { bytes: new Uint8Array(), floats, starts, ends: starts.map((start, i) => start + entries[4 * i + 2]) };
}

/** Makes 7.0 the same id or label as 7, since pandas turns a part's integers into floats if one is missing. */
function trimWholeFloats({ bytes, starts, ends }: CellSpans): void {
  for (let i = 0; i < starts.length; i++) {
    if (ends[i] - starts[i] < 3 || bytes[ends[i] - 2] !== POINT || bytes[ends[i] - 1] !== ZERO) continue;
    ends[i] -= 2;
    if (bytes[starts[i]] === MINUS && bytes[starts[i] + 1] === ZERO) starts[i]++;
  }
}

/** For cells that all have a point. */
function trimDecimals({ bytes, starts, ends }: CellSpans): void {
  for (let i = 0; i < starts.length; i++) {
    while (ends[i] > starts[i] && bytes[ends[i] - 1] === ZERO) ends[i]--;
    if (ends[i] > starts[i] && bytes[ends[i] - 1] === POINT) ends[i]--;
  }
}

function checkIsText(cells: CellChunk): void {
  for (let i = 0; i < cells.count; i++)
    for (let at = cells.starts[i]; at < cells.ends[i]; at++)
      if (cells.bytes[at] === 0) throw cells.errorAt(i, NOT_TEXT);
}

/** SQL for the text of a value that is not a list. */
function textOf(value: string, type: string): string {
  const text = `CAST(${value} AS VARCHAR)`;
  // Bytes that are not UTF-8 become a null character, for `checkIsText` to find.
  if (type === "BLOB") return `CASE WHEN ${value} IS NOT NULL THEN coalesce(try(decode(${value})), chr(0)) END`;
  // With no digits before the point, DuckDB writes -.25.
  if (/^DECIMAL\((\d+),\1\)$/.test(type)) return `replace(${text}, '.', '0.')`;
  if (type !== "FLOAT" && type !== "DOUBLE") return text;
  // From here on, the shortest digits that identify a float are not those of its value.
  const isLarge = `abs(${value}) >= ${2 ** (type === "FLOAT" ? 24 : 53)} AND abs(${value}) < ${2n ** 63n}::DOUBLE`;
  return `CASE WHEN ${isLarge} THEN CAST(CAST(${value} AS BIGINT) AS VARCHAR) ELSE ${text} END`;
}

function finisherOf(type: string, keepsSpelling: boolean): SelectedColumn["finish"] {
  if (type === "BLOB") return checkIsText;
  if (keepsSpelling) return undefined;
  if (type === "FLOAT" || type === "DOUBLE") return trimWholeFloats;
  return /^DECIMAL\(\d+,[1-9]/.test(type) ? trimDecimals : undefined;
}

/**
 * How to select a column of a DuckDB type, unless that is nested. It is named by position, so no name from the file
 * enters the SQL.
 */
export function selectColumn(
  position: number,
  type: string,
  takesFloats: boolean,
  keepsSpelling = false,
): SelectedColumn | undefined {
  const column = `#${position + 1}`;
  const [, item, brackets] = /^(.*?)((?:\[\d*\])*)$/s.exec(type) as RegExpExecArray;
  if (/^(?:STRUCT|MAP|UNION)/.test(item) || brackets.lastIndexOf("[") > 0) return undefined;
  if (!brackets) return { sql: textOf(column, item), spans: varcharSpans, finish: finisherOf(item, keepsSpelling) };
  if (takesFloats && /^(?:FLOAT|DOUBLE)$/.test(item)) {
    const sql = `coalesce(list_transform(${column}, lambda x: coalesce(TRY_CAST(x AS FLOAT), 'NaN'::FLOAT)), [])`;
    return { sql, spans: floatSpans };
  }
  // A vector must not close up around a null.
  const text = `coalesce(${textOf("x", item)}, '${takesFloats ? "NaN" : ""}')`;
  const items = `list_transform(${column}, lambda x: chr(${LIST_ITEM_MARK.charCodeAt(0)}) || ${text})`;
  return {
    sql: `array_to_string(${items}, '')`,
    spans: varcharSpans,
    finish: item === "BLOB" ? checkIsText : undefined,
  };
}
