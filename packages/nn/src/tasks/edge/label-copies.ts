import type { Attr } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import type { EdgeTable } from "./edge-table.ts";

// One column of a file may have been loaded as the label and as something else too.

type CellReader = (row: number) => number | bigint | string | undefined;

/** Whether a column equals the label, or one of its numbers, on some rows whose labels are not all alike. */
function repeatsLabel({ labels: { label, numberLabel } }: EdgeTable, rows: Int32Array, cellAt: CellReader): boolean {
  const { values = [], size = 0 } = numberLabel ?? {};
  const readers = Array.from(
    { length: size },
    (_, column): CellReader =>
      (row) =>
        values[row * size + column],
  );
  if (label && !label.offsets) readers.push((row) => label.classes[label.codes[row]]);
  const isSame = (a: unknown, b: unknown): boolean => a === b || Math.fround(Number(a)) === Math.fround(Number(b));
  return readers.some(
    (labelAt) =>
      rows.every((row) => Number.isNaN(labelAt(row)) || isSame(labelAt(row), cellAt(row))) &&
      rows.some((row) => labelAt(row) !== labelAt(rows[0])),
  );
}

export function weightsAreLabels(table: EdgeTable, rows: Int32Array): boolean {
  const { weight } = table;
  return weight !== undefined && repeatsLabel(table, rows, (row) => weight[row]);
}

function cellReader(attr: Attr): CellReader {
  if (attr.type === "string") return (row) => attr.vocabulary[attr.codes[row]];
  return (row) => (attr.type === "int" || attr.type === "float" ? attr.values[row] : undefined);
}

export function copyWarnings(table: EdgeTable, rows: Int32Array): string[] {
  const copies = Object.keys(table.attrs).filter((name) => repeatsLabel(table, rows, cellReader(table.attrs[name])));
  return copies.map(
    (name) =>
      `The attribute ${show(name)} of ${show(table.edge)} equals the label of every training edge, so the scores say nothing. Leave it out of the attributes.`,
  );
}
