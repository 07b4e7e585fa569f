import { countBy, groupBy } from "../../platform/group-by.ts";
import { inferAttrType } from "./attribute-type.ts";
import { type ColumnProfile, normalizeId } from "./column-profile.ts";
import { showColumn } from "./infer-columns.ts";
import { duplicatesLabel } from "./label-column.ts";
import type { KeyedTable } from "./vertex-types.ts";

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

/** Notes on the columns of a type's tables that may hold its label in another form, as a reason for fraud does. */
export function labelLeakNotes(
  tables: readonly KeyedTable[],
  label: ColumnProfile,
  ends: readonly ColumnProfile[],
): string[] {
  const owner = tables.find(({ table }) => table.columns.includes(label));
  if (!owner) return [];
  const labelOf = new Map(owner.key.cells.map((id, row) => [normalizeId(id), label.cells[row]]));
  return tables.flatMap(({ table, key }) => {
    const all = key.cells.map((id) => labelOf.get(normalizeId(id)) ?? "");
    const rows = [...all.keys()].filter((row) => all[row] !== "" && !label.markers.includes(all[row]));
    if (rows.length < 4 * MIN_GROUP_ROWS) return [];
    const labels = rows.map((row) => all[row]);
    const isLeftOut = (column: ColumnProfile): boolean =>
      !ends.includes(column) &&
      (typeof inferAttrType(column, table) === "string" || (table === owner.table && duplicatesLabel(column, label)));
    const found = table.columns.filter((column) => {
      if (column === key || column === label) return false;
      const values = rows.map((row) => column.cells[row]);
      const filled = values.map((cell) => (/^(?:0+(?:[.,]0+)?)?$/.test(cell) ? "" : "filled"));
      const isAmount = column.isNumeric && column.distinct.size > MIN_GROUP_ROWS && !ends.includes(column);
      const views = [values, filled, ...(isAmount ? [quantileBins(values)] : [])];
      return views.some((view) => predictsLabel(view, labels)) && !isLeftOut(column);
    });
    if (found.length === 0) return [];
    const names = found.slice(0, 10).map(showColumn).join(", ");
    return `${table.title}: the label can be read off ${names}. Remove from the manifest whatever will not be known when you predict.`;
  });
}
