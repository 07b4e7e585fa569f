import { choices, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";

/** A column of a table to write. A `vector` needs its `size`. */
export interface OutputColumn {
  readonly name: string;
  readonly type: "int" | "text" | "float" | "double" | "vector" | "texts";
  readonly size?: number;
  /** For a `double`: whether it may be infinite, or NaN, which is written as null. */
  readonly nullable?: boolean;
}

/**
 * Some rows, as an entry for each column: bigints or numbers for `int`, strings for `text`, numbers for `float` (32 bits) and
 * `double`, a flat `Float32Array` of rows × size for `vector`, and a list of strings for each row of `texts`.
 */
export type OutputChunk = readonly ArrayLike<unknown>[];

/** One column's checked values. */
export type OutputValues =
  | { readonly type: "int"; readonly values: BigInt64Array }
  | { readonly type: "text"; readonly values: readonly string[] }
  | { readonly type: "float"; readonly values: Float32Array }
  | { readonly type: "double"; readonly values: Float64Array }
  | { readonly type: "vector"; readonly values: Float32Array; readonly size: number }
  | { readonly type: "texts"; readonly values: readonly (readonly string[])[] };

/** A bounded block of checked rows, in its own arrays. Writers see only these, however large the chunks are. */
export interface OutputBlock {
  readonly rows: number;
  readonly columns: readonly OutputValues[];
}

export type TableWriter = (
  path: string,
  columns: readonly OutputColumn[],
  rows: AsyncIterable<OutputBlock>,
) => Promise<void>;

const TYPES: readonly OutputColumn["type"][] = ["int", "text", "float", "double", "vector", "texts"];

/** As many as DuckDB takes at once. */
const BLOCK_ROWS = 2048;
const BLOCK_VALUES = 2 ** 18;

const widthOf = ({ type, size }: OutputColumn): number => (type === "vector" ? (size as number) : 1);

/** Names are compared without case, because DuckDB would silently rename one of two that differ only in case. */
export function checkDistinct(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name.toLowerCase())) throw invalidArgument(`Two columns are named ${show(name)}. Rename one.`);
    seen.add(name.toLowerCase());
  }
}

export function checkColumns(columns: readonly OutputColumn[]): void {
  if (!Array.isArray(columns) || columns.length === 0)
    throw invalidArgument(`A table needs a list of at least one column, got ${show(columns)}.`);
  for (const column of columns) {
    const { name, type, size } = column ?? {};
    if (typeof name !== "string" || name === "" || name.includes("\0"))
      throw invalidArgument(
        `A column's name must be text, neither empty nor with a null character, got ${show(name)}.`,
      );
    if (!TYPES.includes(type))
      throw invalidArgument(`Column ${show(name)} has the unknown type ${show(type)}. ${choices(type, TYPES)}`);
    if (type === "vector" && !(Number.isInteger(size) && size >= 1))
      throw invalidArgument(`The vector column ${show(name)} needs a "size" of 1 or more, got ${show(size)}.`);
  }
  checkDistinct(columns.map(({ name }) => name));
}

/** How many rows a chunk has. */
function countRows(columns: readonly OutputColumn[], chunk: OutputChunk): number {
  if (!Array.isArray(chunk) || chunk.length !== columns.length) {
    const got = Array.isArray(chunk) ? chunk.length : show(chunk);
    throw invalidArgument(`A chunk needs an entry for each of the ${columns.length} columns, got ${got}.`);
  }
  const counts = columns.map((column, c) => {
    const name = show(column.name);
    const length = chunk[c]?.length;
    if (typeof chunk[c] !== "object" || !Number.isInteger(length))
      throw invalidArgument(`Column ${name} needs an array in each chunk, got ${show(chunk[c])}.`);
    if (length % widthOf(column) === 0) return length / widthOf(column);
    throw invalidArgument(`Column ${name} has ${length} numbers, which is not whole rows of ${column.size}.`);
  });
  const odd = counts.findIndex((count) => count !== counts[0]);
  if (odd < 0) return counts[0];
  const first = `column ${show(columns[0].name)} has ${counts[0]} rows`;
  throw invalidArgument(`In one chunk, ${first} and ${show(columns[odd].name)} has ${counts[odd]}.`);
}

const isText = (value: unknown): value is string => typeof value === "string";
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && Array.from(value).every(isText);
const isFloat = (value: unknown): value is number => typeof value === "number" && Number.isFinite(Math.fround(value));
const isNumber = (value: unknown): value is number => typeof value === "number";
const isDouble = (value: unknown): value is number => Number.isFinite(value);
const isInt = (value: unknown): value is bigint | number =>
  typeof value === "bigint" ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value);

/** Rows `from … to` of one entry of a chunk, which `before` rows of the table precede. */
function valuesOf(column: OutputColumn, entry: ArrayLike<unknown>, from = 0, to = 0, before = 0): OutputValues {
  const { name, type } = column;
  const size = widthOf(column);
  function checked<T>(isRight: (value: unknown) => value is T, expected: string): T[] {
    const values: T[] = [];
    for (let at = from * size; at < to * size; at++) {
      const value = entry[at];
      if (!isRight(value)) {
        const row = before + Math.floor(at / size) + 1;
        throw invalidArgument(`Row ${row}, column ${show(name)}: expected ${expected}, got ${show(value)}.`);
      }
      values.push(value);
    }
    return values;
  }
  switch (type) {
    case "int":
      return { type, values: BigInt64Array.from(checked(isInt, "an exact 64-bit integer"), BigInt) };
    case "text":
      return { type, values: checked(isText, "text") };
    case "texts":
      return { type, values: checked(isTexts, "a list of texts") };
    case "double": {
      const values = column.nullable ? checked(isNumber, "a number") : checked(isDouble, "a finite number");
      return { type, values: new Float64Array(values) };
    }
    case "float":
    case "vector":
      return { type, size, values: new Float32Array(checked(isFloat, "a finite 32-bit float")) };
  }
}

/** Checks a chunk and cuts it into blocks. `before` is the number of rows already written. */
export function* splitIntoBlocks(
  columns: readonly OutputColumn[],
  chunk: OutputChunk,
  before: number,
): Generator<OutputBlock> {
  const rows = countRows(columns, chunk);
  const width = columns.reduce((sum, column) => sum + widthOf(column), 0);
  const step = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / width));
  for (let from = 0; from < rows; from += step) {
    const to = Math.min(rows, from + step);
    yield { rows: to - from, columns: columns.map((column, c) => valuesOf(column, chunk[c], from, to, before)) };
  }
}

export function emptyBlock(columns: readonly OutputColumn[]): OutputBlock {
  return { rows: 0, columns: columns.map((column) => valuesOf(column, [])) };
}
