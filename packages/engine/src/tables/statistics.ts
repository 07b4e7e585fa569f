import type { AttrSchema, EdgeSchema } from "@hopgraph/gsl";
import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { type Column, type DenseColumn, hasNumber, type ListColumn } from "../columns/column.ts";
import { MomentAccumulator } from "../columns/moments.ts";
import { rowsInUse } from "./live-indices.ts";
import { columnValues, type EdgeTable, edgeListOf, type NodeOrEdgeTable } from "./tables.ts";

// Each scans the live rows in the order of a freshly loaded table, so that rounding gives the same result.

/** Values read between two yields. */
const RANGE = 1 << 13;

function eachRow(table: NodeOrEdgeTable, visit: (row: number) => void, width = 1): PausableWork<void> {
  const rows = rowsInUse(table);
  return inRanges(table.count, Math.ceil(RANGE / width), (from, to) => {
    for (let i = from; i < to; i++) visit(rows ? rows[i] : i);
  });
}

export function* momentsOf(table: NodeOrEdgeTable, column: DenseColumn): PausableWork<AttrSchema["moments"]> {
  const { size, valid, values } = column;
  const moments = new MomentAccumulator(size);
  const add = (row: number): void => {
    if (valid?.[row] !== 0) moments.add(values, row);
  };
  yield* eachRow(table, add, size);
  return moments.result;
}

export function* longestRow(table: NodeOrEdgeTable, { offsets }: ListColumn): PausableWork<number> {
  let longest = 0;
  yield* eachRow(table, (row) => {
    longest = Math.max(longest, offsets[row + 1] - offsets[row]);
  });
  return longest;
}

export function* countRows(table: NodeOrEdgeTable, counts: (row: number) => boolean): PausableWork<number> {
  let count = 0;
  yield* eachRow(table, (row) => {
    if (counts(row)) count++;
  });
  return count;
}

export function countLabelled(table: NodeOrEdgeTable, column: Column): PausableWork<number> {
  if (column.layout === "list") return countRows(table, (row) => column.offsets[row] < column.offsets[row + 1]);
  const { values, size } = column;
  if (values instanceof Float64Array) return countRows(table, (row) => hasNumber(values, size, row));
  return countRows(table, (row) => values[row] >= 0);
}

export function* countSplits(table: NodeOrEdgeTable): PausableWork<Record<string, number>> {
  const codes = columnValues<Int32Array>(table, "split");
  const names = table.vocabularies.get("split")?.values;
  if (!codes || !names) return {};
  const counts = names.map(() => 0);
  yield* eachRow(table, (row) => {
    if (codes[row] >= 0) counts[codes[row]]++;
  });
  return Object.fromEntries(names.flatMap((name, code) => (counts[code] > 0 ? [[name, counts[code]]] : [])));
}

function* maximum(values: Int32Array): PausableWork<number> {
  let most = 0;
  yield* inRanges(values.length, 4 * RANGE, (from, to) => {
    for (let i = from; i < to; i++) most = Math.max(most, values[i]);
  });
  return most;
}

/** An undirected type that joins a type to itself is seen from both ends, and a self loop once. */
export function* maxDegrees(table: EdgeTable): PausableWork<EdgeSchema["maxDegree"]> {
  const { src, dst } = edgeListOf(table);
  const bothEnds = !table.directed && table.from === table.to;
  const out = new Int32Array(Math.max(yield* maximum(src), yield* maximum(dst)) + 1);
  const into = bothEnds ? out : new Int32Array(out.length);
  yield* eachRow(table, (edge) => {
    out[src[edge]]++;
    if (!bothEnds || src[edge] !== dst[edge]) into[dst[edge]]++;
  });
  return { out: yield* maximum(out), in: yield* maximum(into) };
}
