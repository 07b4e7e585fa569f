import type { AttrType } from "@hopgraph/gsl";
import type { AttrOptions, TableOptions } from "../options.ts";
import { attributeType } from "./attribute-type.ts";
import { Column, numbersIn } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { freeName } from "./names.ts";

export interface Attributes extends Pick<TableOptions, "packed"> {
  readonly attrs: Record<string, AttrType | AttrOptions>;
  /** The columns that they read. */
  readonly used: readonly Column[];
  readonly leftOut: ReadonlyMap<Column, string>;
}

/** Side by side, this many columns of numbers are a vector: numbered ones such as x0, x1…, or ones of any names. */
const FEWEST = { numbered: 8, any: 32 };

const stemOf = ({ name = "" }: Column): string => name.replace(/[\W_]*\d+\W*$/, "");

function runsOf(columns: readonly Column[], keyOf: (column: Column) => string, fewest: number): Column[][] {
  const runs: Column[][] = [];
  for (const [i, column] of columns.entries()) {
    const last = columns[i - 1];
    if (last?.position === column.position - 1 && keyOf(last) === keyOf(column)) runs[runs.length - 1].push(column);
    else runs.push([column]);
  }
  return runs.filter(({ length }) => length >= fewest);
}

function vectorsIn(columns: readonly Column[]): Column[][] {
  // A vector cannot have gaps. Once loading has met one, other columns are likely to have them too.
  if (columns.some((column) => column.isNumeric && column.laterCount > 0 && column.gaps > 0)) return [];
  const full = columns.filter(
    (column) => column.isNumeric && column.gaps === 0 && !column.refusal && !column.isRowNumber,
  );
  const numbered = runsOf(full, stemOf, FEWEST.numbered);
  const taken = new Set(numbered.flat());
  const others = full.filter((column) => !taken.has(column));
  return [...numbered, ...runsOf(others, () => "", FEWEST.any)];
}

/** The column with a number for each index of a multihot. */
function valuesFor(indices: Column, columns: readonly Column[]): Column | undefined {
  const counts = indices.cells.slice(0, 2000).map((cell) => numbersIn(cell).length);
  const isMatch = (column: Column): boolean =>
    counts.every((count, row) => numbersIn(column.cells[row]).length === count);
  const isTelling = (column: Column): boolean =>
    new Set(counts).size > 1 || /value|weight|count/.test(column.words.join());
  const lists = columns.filter((column) => column !== indices && column.kind === "numbers" && !column.refusal);
  return lists.find((column) => isTelling(column) && isMatch(column));
}

/** GraphLearn's form: all the attributes in one column, between colons. */
export function packedIn(column: Column): Attributes | undefined {
  if (column.words.join() !== "attributes" || column.refusal) return undefined;
  const rows = [...column.distinct].map((cell) => cell.split(":"));
  if (!rows.every(({ length }) => length > 1 && length === rows[0].length) || rows.length === 0) return undefined;
  const cellsAt = (field: number): string[] => rows.map((row) => row[field]);
  const kinds = rows[0].map((_, field) => Column.unnamed(field, cellsAt(field)).kind);
  const types = kinds.map((kind): AttrType => (kind === "integer" ? "int" : kind === "number" ? "float" : "string"));
  const isVector = types.length >= FEWEST.numbered && !types.includes("string");
  const attrs = isVector
    ? { features: { type: "vector", size: types.length } as const }
    : Object.fromEntries(types.map((type, field) => [`field_${field}`, type]));
  return { packed: column.ref, attrs, used: [column], leftOut: new Map() };
}

/** The attributes that some columns of a table make, under names that are not `taken`. */
export function attributesOf(columns: readonly Column[], table: Table, taken: readonly string[]): Attributes {
  const attrs: Attributes["attrs"] = {};
  const used = new Set<Column>();
  const leftOut = new Map<Column, string>();
  const names = new Set(["__proto__", ...taken]);
  const vectors = new Map(vectorsIn(columns).map((run) => [run[0], run]));
  for (const column of columns) {
    if (used.has(column)) continue;
    const run = vectors.get(column);
    if (run) {
      const stem = stemOf(column) === stemOf(run[1]) ? stemOf(column) : "";
      const range = { from: column.position, to: column.position + run.length - 1 };
      const refs = table.isInOrder ? range : run.map(({ ref }) => ref);
      attrs[freeName(stem || "features", names)] = { type: "vector", columns: refs };
      for (const part of run) used.add(part);
      continue;
    }
    const verdict = attributeType(column, table);
    if (typeof verdict === "string") {
      leftOut.set(column, verdict);
      continue;
    }
    const unused = (): Column[] => columns.filter((other) => !used.has(other));
    const values = verdict.type === "multihot" ? valuesFor(column, unused()) : undefined;
    const name = freeName(column.name || `column_${column.position}`, names);
    const options = {
      ...verdict,
      ...(name !== column.ref && { column: column.ref }),
      ...(values && { values: values.ref }),
    };
    attrs[name] = Object.keys(options).length === 1 ? verdict.type : options;
    for (const own of values ? [column, values] : [column]) {
      used.add(own);
      leftOut.delete(own);
    }
  }
  return { attrs, used: [...used], leftOut };
}
