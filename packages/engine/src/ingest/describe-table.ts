import { type AttrSchema, type EdgeSchema, isDense, type LabelSchema, type TableSchema } from "@hopgraph/gsl";
import type { Column, DenseColumn } from "../columns/column.ts";
import type { EdgeList } from "../columns/csr.ts";
import type { Table } from "../stores/memory/tables.ts";

/** The part of a table's schema that does not depend on which rows are kept. */
export interface Declared {
  readonly label?: Omit<LabelSchema, "count">;
  readonly attrs: Readonly<Record<string, AttrSchema>>;
}

function momentsOf({ values: stored, size, valid }: DenseColumn): AttrSchema["moments"] {
  const values = stored instanceof BigInt64Array ? Float64Array.from(stored, Number) : stored;
  const rows = values.length / size;
  // Sums are taken about one of the values, since squares of large, close numbers would cancel.
  const first = Math.max(0, valid?.indexOf(1) ?? 0);
  const origin = Float64Array.from({ length: size }, (_, j) => values[first * size + j] ?? 0);
  const sums = new Float64Array(size);
  const squares = new Float64Array(size);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (valid?.[row] === 0) continue;
    count++;
    for (let j = 0; j < size; j++) {
      const offset = values[row * size + j] - origin[j];
      sums[j] += offset;
      squares[j] += offset * offset;
    }
  }
  const n = Math.max(count, 1);
  return {
    mean: Array.from(sums, (sum, j) => origin[j] + sum / n),
    deviation: Array.from(sums, (sum, j) => Math.sqrt(Math.max(0, squares[j] / n - (sum / n) ** 2))),
  };
}

function countLabelled(column: Column, rows: number): number {
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (column.layout === "dense" ? column.values[row] >= 0 : column.offsets[row] < column.offsets[row + 1]) count++;
  }
  return count;
}

function countSplits({ codes, names }: NonNullable<Table["split"]>): Record<string, number> {
  const counts = names.map(() => 0);
  for (const code of codes.values as Int32Array) if (code >= 0) counts[code]++;
  return Object.fromEntries(names.map((name, code) => [name, counts[code]]));
}

function statisticsOf(attr: AttrSchema, column: Column): Pick<AttrSchema, "moments" | "longest"> {
  if (column.layout === "dense") return isDense(attr) ? { moments: momentsOf(column) } : {};
  return { longest: column.offsets.reduce((most, end, i, all) => Math.max(most, end - (all[i - 1] ?? 0)), 0) };
}

/** An undirected type that joins a type to itself is seen from both ends, and a self loop once. */
export function maxDegrees({ src, dst }: EdgeList, vertices: number, bothEnds: boolean): EdgeSchema["maxDegree"] {
  const out = new Int32Array(vertices);
  const into = bothEnds ? out : new Int32Array(vertices);
  for (let edge = 0; edge < src.length; edge++) {
    out[src[edge]]++;
    if (!bothEnds || src[edge] !== dst[edge]) into[dst[edge]]++;
  }
  const largest = (degrees: Int32Array): number => degrees.reduce((most, degree) => Math.max(most, degree), 0);
  return { out: largest(out), in: largest(into) };
}

export function describeTable({ count, rows, split }: Table, declared: Declared): TableSchema {
  const attrs = Object.entries(declared.attrs).map(([name, attr]) => [
    name,
    { ...attr, ...statisticsOf(attr, rows.attrs[name]) },
  ]);
  return {
    count,
    attrs: Object.fromEntries(attrs),
    label: declared.label && rows.label && { ...declared.label, count: countLabelled(rows.label, count) },
    weighted: rows.weight !== undefined,
    timed: rows.time !== undefined,
    splits: split ? countSplits(split) : {},
  };
}
