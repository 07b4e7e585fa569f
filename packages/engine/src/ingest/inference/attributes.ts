import type { AttrType } from "@hopgraph/gsl";
import type { AttrOptions, DeclaredAttrType, TableOptions } from "../options.ts";
import { inferAttrType } from "./attribute-type.ts";
import { ColumnProfile, splitNumberList } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { claimUniqueName } from "./name-hints.ts";

export interface InferredAttributes extends Pick<TableOptions, "packed"> {
  readonly attrs: Record<string, DeclaredAttrType | AttrOptions>;
  /** The columns that each reads. */
  readonly used: ReadonlyMap<string, readonly ColumnProfile[]>;
  readonly leftOut: ReadonlyMap<ColumnProfile, string>;
}

/** How many adjacent numeric columns make a vector: if they are numbered (x0, x1…), or whatever their names. */
const MIN_VECTOR_COLUMNS = { numbered: 8, any: 32 };

/** How many columns of lists may lie between a multihot's indices and its values. */
const VALUES_REACH = 8;

const stemOf = ({ name = "" }: ColumnProfile): string => name.replace(/[\W_]{0,9}\d{1,20}\W{0,9}$/, "");

function runsOf(columns: readonly ColumnProfile[], keyOf: typeof stemOf, fewest: number): ColumnProfile[][] {
  const runs: ColumnProfile[][] = [];
  for (const [i, column] of columns.entries()) {
    const last = columns[i - 1];
    if (last?.position === column.position - 1 && keyOf(last) === keyOf(column)) runs[runs.length - 1].push(column);
    else runs.push([column]);
  }
  return runs.filter(({ length }) => length >= fewest);
}

function findVectorColumns(columns: readonly ColumnProfile[]): ColumnProfile[][] {
  // A vector cannot have missing values. If the trial load found one, other columns probably have some too.
  if (columns.some((column) => column.isNumeric && column.extraCellCount > 0 && column.missing > 0)) return [];
  const full = columns.filter((column) => column.isNumeric && column.missing === 0 && !column.loadError);
  const numbered = runsOf(full, stemOf, MIN_VECTOR_COLUMNS.numbered);
  const taken = new Set(numbered.flat());
  const others = full.filter((column) => !taken.has(column));
  return [...numbered, ...runsOf(others, () => "", MIN_VECTOR_COLUMNS.any)];
}

/** The column that holds a value for each index of a multihot. */
function findMultihotValues(indices: ColumnProfile, lists: readonly ColumnProfile[]): ColumnProfile | undefined {
  const counts = indices.cells.slice(0, 2000).map((cell) => splitNumberList(cell).length);
  const isMatch = (column: ColumnProfile): boolean =>
    counts.every((count, row) => splitNumberList(column.cells[row]).length === count);
  const isDistinctive = (column: ColumnProfile): boolean =>
    new Set(counts).size > 1 || /value|weight|count/.test(column.words.join());
  return lists.find((column) => isDistinctive(column) && isMatch(column));
}

/** GraphLearn's form: all the attributes in one column, between colons. */
export function inferPackedAttributes(column: ColumnProfile): InferredAttributes | undefined {
  if (column.words.join() !== "attributes" || column.loadError) return undefined;
  const rows = [...column.distinct].map((cell) => cell.split(":"));
  if (!rows.every(({ length }) => length > 1 && length === rows[0].length) || rows.length === 0) return undefined;
  const cellsAt = (field: number): string[] => rows.map((row) => row[field]);
  const kinds = rows[0].map((_, field) => ColumnProfile.unnamed(field, cellsAt(field)).kind);
  const types = kinds.map((kind): AttrType => (kind === "integer" ? "int" : kind === "number" ? "float" : "string"));
  const isVector = types.length >= MIN_VECTOR_COLUMNS.numbered && !types.includes("string");
  const attrs = isVector
    ? { features: { type: "vector", size: types.length } as const }
    : Object.fromEntries(types.map((type, field) => [`field_${field}`, type]));
  return {
    packed: column.ref,
    attrs,
    used: new Map(
      Object.keys(attrs)
        .slice(0, 1)
        .map((name) => [name, [column]]),
    ),
    leftOut: new Map(),
  };
}

/** Infers attributes from some columns of a table, with names that are not in `taken`. */
export function inferAttributes(
  columns: readonly ColumnProfile[],
  table: SampledTable,
  taken: readonly string[],
): InferredAttributes {
  const attrs: InferredAttributes["attrs"] = {};
  const used = new Map<string, readonly ColumnProfile[]>();
  const done = new Set<ColumnProfile>();
  const leftOut = new Map<ColumnProfile, string>();
  const names = new Set(["__proto__", ...taken]);
  const vectors = new Map(findVectorColumns(columns).map((run) => [run[0], run]));
  const lists = columns.filter(({ kind, loadError }) => kind === "numbers" && !loadError);
  const listAt = new Map(lists.map((column, at) => [column, at]));
  for (const column of columns) {
    if (done.has(column)) continue;
    const run = vectors.get(column);
    if (run) {
      const stem = stemOf(column) === stemOf(run[1]) ? stemOf(column) : "";
      const range = { from: column.position, to: column.position + run.length - 1 };
      const refs = table.isInOrder ? range : run.map(({ ref }) => ref);
      const name = claimUniqueName(stem || "features", names);
      attrs[name] = { type: "vector", columns: refs };
      used.set(name, run);
      for (const part of run) done.add(part);
      continue;
    }
    const guess = inferAttrType(column, table);
    if (typeof guess === "string") {
      leftOut.set(column, guess);
      continue;
    }
    const at = listAt.get(column) ?? 0;
    const unused = (): ColumnProfile[] =>
      lists
        .slice(Math.max(0, at - VALUES_REACH), at + VALUES_REACH)
        .filter((other) => other !== column && !done.has(other));
    const values = guess.type === "multihot" ? findMultihotValues(column, unused()) : undefined;
    const name = claimUniqueName(column.name || `column_${column.position}`, names);
    const renamed = name !== column.ref && { column: column.ref };
    const options = { ...guess, ...renamed, ...(values && { values: values.ref }) };
    attrs[name] = Object.keys(options).length === 1 ? guess.type : options;
    const read = values ? [column, values] : [column];
    used.set(name, read);
    for (const own of read) {
      done.add(own);
      leftOut.delete(own);
    }
  }
  return { attrs, used, leftOut };
}
