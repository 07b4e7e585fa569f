import type { SampledTable } from "./find-tables.ts";
import { showColumn } from "./infer-columns.ts";
import type { TableRole } from "./table-roles.ts";

/** A table and its role. Columns that only some splits have become a second table, if there is a key to join on. */
export function withWiderSplits(table: SampledTable, role: TableRole, notes: string[]): [SampledTable, TableRole][] {
  if (!table.wider) return [[table, role]];
  const { table: longer, more } = table.wider;
  const name = role.key?.name?.toLowerCase();
  const key = longer.columns.find((column) => name !== undefined && column.name?.toLowerCase() === name);
  if (!key) {
    notes.push(`${longer.title}: left out ${more.map(showColumn).join(", ")}, which the other splits lack.`);
    return [[table, role]];
  }
  // The one column that a test file withholds is the label, whatever it is called.
  const words = more.length === 1 ? [...longer.words, "label"] : longer.words;
  // A split without labels cannot be scored, so vertices get none.
  return [
    [{ ...table, splits: undefined }, role],
    [{ ...longer, words, splits: undefined, columns: [key, ...more] }, { key }],
  ];
}
