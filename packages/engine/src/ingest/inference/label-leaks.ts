import { countBy, groupBy } from "../../platform/group-by.ts";
import { type ColumnProfile, showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";

/** With fewer rows than this in a group, a match with a class may be chance. */
const MIN_GROUP_ROWS = 5;
/** A column leaks the label if it makes at most this share of the errors of the majority-class baseline. */
const MAX_ERROR_RATIO = 0.1;
const MAX_BINS = 100;

const largest = (counts: ReadonlyMap<string, number>): number =>
  [...counts.values()].reduce((most, count) => Math.max(most, count), 0);

/** Whether one value marks exactly the rows of one class, or the values predict nearly every row's class. */
function predictsLabel(values: readonly string[], labels: readonly string[]): boolean {
  const classCounts = (rows: Iterable<number>): Map<string, number> => countBy(rows, (row) => labels[row]);
  const sizes = classCounts(labels.keys());
  const groups = groupBy(labels.keys(), (row) => values[row]);
  const counted = [...groups.values()].filter(({ length }) => length >= MIN_GROUP_ROWS).map(classCounts);
  const isWholeClass = counted.some((own) => own.size === 1 && [...own].every(([name, n]) => n === sizes.get(name)));
  const mistakes = labels.length - counted.reduce((sum, own) => sum + largest(own), 0);
  return sizes.size > 1 && (isWholeClass || mistakes <= MAX_ERROR_RATIO * (labels.length - largest(sizes)));
}

/** The quantile bin of each number, so that a thresholded score is detected. Equal numbers share a bin. */
function quantileBins(cells: readonly string[]): string[] {
  const numbers = cells.map((cell) => Number.parseFloat(cell.replace(",", ".")));
  const size = Math.max(2 * MIN_GROUP_ROWS, Math.ceil(cells.length / MAX_BINS));
  const bins = new Map<number, number>();
  for (const [rank, value] of Float64Array.from(numbers).sort().entries()) bins.set(value, Math.floor(rank / size));
  return numbers.map((value) => String(bins.get(value)));
}

/** Whether a column maps one to one to the labels of its rows, as `class_name` does to `class`. */
export function copiesLabel({ cells }: ColumnProfile, labels: readonly string[]): boolean {
  const cellOf = new Map<string, string>();
  const seen = new Set<string>();
  let rows = 0;
  for (const [row, label] of labels.entries()) {
    if (label === "") continue;
    const cell = cells[row];
    if (cellOf.has(label) ? cellOf.get(label) !== cell : seen.has(cell)) return false;
    cellOf.set(label, cell);
    seen.add(cell);
    rows++;
  }
  return cellOf.size > 1 && rows >= Math.max(4 * MIN_GROUP_ROWS, 3 * cellOf.size);
}

/** A note on the columns that may hold the labels of their rows in another form, as a reason for fraud does. */
export function labelLeakNotes(
  { title }: SampledTable,
  columns: readonly ColumnProfile[],
  all: readonly string[],
  keys: ReadonlySet<ColumnProfile>,
): string[] {
  const rows = [...all.keys()].filter((row) => all[row] !== "");
  if (rows.length < 4 * MIN_GROUP_ROWS) return [];
  const labels = rows.map((row) => all[row]);
  const found = columns.filter((column) => {
    const values = rows.map((row) => column.cells[row]);
    if (predictsLabel(values, labels)) return true;
    if (column.distinct.size + Number(column.missing > 0) <= 2) return false;
    const filled = values.map((cell) => (/^(?:0+(?:[.,]0+)?)?$/.test(cell) ? "" : "filled"));
    const isAmount = column.isNumeric && column.distinct.size > MIN_GROUP_ROWS && !keys.has(column);
    return predictsLabel(filled, labels) || (isAmount && predictsLabel(quantileBins(values), labels));
  });
  return leakNotes(title, found);
}

export function leakNotes(title: string, found: readonly ColumnProfile[]): string[] {
  if (found.length === 0) return [];
  const names = found.slice(0, 10).map(showColumn).join(", ");
  return [
    `${title}: the label can be read off ${names}. Remove from the manifest whatever will not be known when you predict.`,
  ];
}
