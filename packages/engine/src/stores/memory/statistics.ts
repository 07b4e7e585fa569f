import type { AttrSchema, EdgeSchema } from "@hopgraph/gsl";
import type { Column, DenseColumn, ListColumn } from "../../columns/column.ts";
import { rowsInUse } from "./members.ts";
import { type EdgeTable, edgeListOf, type NodeTable, numbersIn } from "./tables.ts";

// Each takes a pass over the rows in use, in the order that makes it equal that of a table loaded afresh.

function eachRow(table: NodeTable | EdgeTable, visit: (row: number) => void): void {
  const rows = rowsInUse(table);
  for (let i = 0; i < table.count; i++) visit(rows ? rows[i] : i);
}

export function momentsOf(table: NodeTable | EdgeTable, column: DenseColumn): AttrSchema["moments"] {
  const { size, valid } = column;
  const values = column.values instanceof BigInt64Array ? Float64Array.from(column.values, Number) : column.values;
  // Sums are taken about one of the values, since squares of large, close numbers would cancel.
  const [origin, sums, squares] = [0, 1, 2].map(() => new Float64Array(size));
  let count = 0;
  eachRow(table, (row) => {
    if (valid?.[row] === 0) return;
    if (count++ === 0) origin.set(values.subarray(row * size, (row + 1) * size));
    for (let j = 0; j < size; j++) {
      const offset = values[row * size + j] - origin[j];
      sums[j] += offset;
      squares[j] += offset * offset;
    }
  });
  const n = Math.max(count, 1);
  return {
    count,
    mean: Array.from(sums, (sum, j) => origin[j] + sum / n),
    deviation: Array.from(sums, (sum, j) => Math.sqrt(Math.max(0, squares[j] / n - (sum / n) ** 2))),
  };
}

export function longestRow(table: NodeTable | EdgeTable, { offsets }: ListColumn): number {
  let longest = 0;
  eachRow(table, (row) => {
    longest = Math.max(longest, offsets[row + 1] - offsets[row]);
  });
  return longest;
}

export function countLabelled(table: NodeTable | EdgeTable, column: Column): number {
  let count = 0;
  eachRow(table, (row) => {
    if (column.layout === "dense" ? column.values[row] >= 0 : column.offsets[row] < column.offsets[row + 1]) count++;
  });
  return count;
}

export function countSplits(table: NodeTable | EdgeTable): Record<string, number> {
  const [codes, names] = [numbersIn<Int32Array>(table, "split"), table.vocabularies.get("split")?.values];
  if (!codes || !names) return {};
  const counts = names.map(() => 0);
  eachRow(table, (row) => {
    if (codes[row] >= 0) counts[codes[row]]++;
  });
  return Object.fromEntries(names.flatMap((name, code) => (counts[code] > 0 ? [[name, counts[code]]] : [])));
}

function largest(values: Int32Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, values[i]);
  return most;
}

/** An undirected type that joins a type to itself is seen from both ends, and a self loop once. */
export function maxDegrees(table: EdgeTable): EdgeSchema["maxDegree"] {
  const { src, dst } = edgeListOf(table);
  const bothEnds = !table.directed && table.from === table.to;
  const out = new Int32Array(Math.max(largest(src), largest(dst)) + 1);
  const into = bothEnds ? out : new Int32Array(out.length);
  eachRow(table, (edge) => {
    out[src[edge]]++;
    if (!bothEnds || src[edge] !== dst[edge]) into[dst[edge]]++;
  });
  return { out: largest(out), in: largest(into) };
}
