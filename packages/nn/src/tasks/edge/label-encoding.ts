import type { Labels, NumberLabels } from "@hopgraph/engine";
import type { LabelRows } from "../heads/head.ts";

/** How the label of an edge becomes numbers for other edges to read: a standardised column for each class or target. */
export interface LabelEncoding {
  /** The classes that count in each column. Absent for numbers. */
  readonly classes?: readonly (readonly string[])[];
  readonly mean: readonly number[];
  readonly scale: readonly number[];
}

/** More classes than this share columns. */
const MOST_COLUMNS = 16;
const MOST_DEVIATIONS = 10;

/** Sums of such numbers are exact, so a label that is added and taken away again leaves no trace. */
export const rounded = (value: number): number => Math.round(value * 2 ** 16) / 2 ** 16;

const codesAt = ({ codes, offsets }: Labels, row: number): Int32Array =>
  offsets ? codes.subarray(offsets[row], offsets[row + 1]) : codes.subarray(row, row + 1);

/** Writes a row's columns before they are standardised. A missing number is NaN. */
function columnReader(
  { label, numberLabel }: LabelRows,
  classes: LabelEncoding["classes"],
): (row: number, out: Float64Array) => void {
  const columns = new Map(classes?.flatMap((names, column) => names.map((name) => [name, column])));
  const columnOf = label?.classes.map((name) => columns.get(String(name)) ?? -1) ?? [];
  return (row: number, out: Float64Array): void => {
    if (!classes) {
      const { values, size } = numberLabel as NumberLabels;
      for (let column = 0; column < out.length; column++) out[column] = values[row * size + column];
      return;
    }
    out.fill(0);
    for (const code of codesAt(label as Labels, row)) if (columnOf[code] >= 0) out[columnOf[code]] = 1;
  };
}

/** Of two classes, the rarer says it all. */
function classColumns(label: Labels, rows: Int32Array): string[][] {
  const counts = new Map<string, number>();
  for (const row of rows) {
    for (const code of codesAt(label, row)) {
      const name = String(label.classes[code]);
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  }
  const names = [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).map(([name]) => name);
  if (names.length <= 2 && !label.offsets) return [names.slice(-1)];
  const length = Math.min(names.length, MOST_COLUMNS);
  return Array.from({ length }, (_, column) => names.filter((_, rank) => rank % length === column));
}

/** The encoding that suits the labels of the training rows. */
export function fitEncoding(labels: LabelRows, rows: Int32Array): LabelEncoding {
  const classes = labels.label && classColumns(labels.label, rows);
  const width = classes?.length ?? (labels.numberLabel as NumberLabels).size;
  const read = columnReader(labels, classes);
  const own = new Float64Array(width);
  const moments = Array.from({ length: width }, () => ({ count: 0, mean: 0, squares: 0 }));
  for (const row of rows) {
    read(row, own);
    for (const [column, found] of moments.entries()) {
      const gap = own[column] - found.mean;
      if (Number.isNaN(gap)) continue;
      found.mean += gap / ++found.count;
      found.squares += gap * (own[column] - found.mean);
    }
  }
  const scale = moments.map(({ count, squares }) => Math.sqrt(squares / count) || 1);
  return { classes, mean: moments.map(({ mean }) => mean), scale };
}

/** The columns of each of `length` rows, end to end. Those of a row outside `labelled`, and a missing number, are 0. */
export function encodeLabels(
  labels: LabelRows,
  labelled: Int32Array,
  length: number,
  { classes, mean, scale }: LabelEncoding,
): Float32Array {
  const width = mean.length;
  const values = new Float32Array(length * width);
  // A graph that a model is loaded on may have no labels at all.
  if (!(classes ? labels.label : labels.numberLabel)) return values;
  const read = columnReader(labels, classes);
  const own = new Float64Array(width);
  for (const row of labelled) {
    read(row, own);
    for (let column = 0; column < width; column++) {
      const standard = (own[column] - mean[column]) / scale[column] || 0;
      values[row * width + column] = rounded(Math.max(-MOST_DEVIATIONS, Math.min(MOST_DEVIATIONS, standard)));
    }
  }
  return values;
}
