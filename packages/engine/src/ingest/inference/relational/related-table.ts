import { ColumnProfile, normalizeId } from "../column-profile.ts";
import type { SampledTable } from "../find-tables.ts";

/** Columns that name a row of some table. */
export interface TableKey {
  readonly columns: readonly ColumnProfile[];
  readonly target: RelatedTable;
  /** The columns of the target that they match. */
  readonly references: readonly ColumnProfile[];
  /** `guessed` if the name says little, or if another table fits as well. */
  readonly basis: "declared" | "inferred" | "guessed";
}

/** A table of a database, or a file among others that make one. */
export interface RelatedTable {
  readonly table: SampledTable;
  /** As in SQL, or its file's name without extensions. */
  readonly name: string;
  /** The words of that name, without those that all the tables have. */
  readonly words: readonly string[];
  /** The columns that tell its rows apart; none if it has no primary key. */
  id: readonly ColumnProfile[];
  keys: readonly TableKey[];
  /** The columns that the database declares to hold fractions, though the sample may show none. */
  readonly fractional?: ReadonlySet<ColumnProfile>;
}

export const nameOf = ({ name, position }: ColumnProfile): string => name || `column_${position}`;

/** `a`, or `(a, b)`. */
export const showKey = (columns: readonly ColumnProfile[]): string =>
  columns.length === 1 ? nameOf(columns[0]) : `(${columns.map(nameOf).join(", ")})`;

export const areSameColumns = (a: readonly ColumnProfile[], b: readonly ColumnProfile[]): boolean =>
  a.length === b.length && a.every((column, at) => column === b[at]);

/** The sampled values of a key as one column, which is empty where any part is. */
export function combinedColumn(columns: readonly ColumnProfile[]): ColumnProfile {
  if (columns.length === 1) return columns[0];
  const cells = columns[0].cells.map((_, row) => {
    const parts = columns.map(({ cells, markers }) => (markers.includes(cells[row]) ? "" : normalizeId(cells[row])));
    return parts.includes("") ? "" : `key ${parts.join("\n")}`;
  });
  return ColumnProfile.unnamed(-1, cells);
}

/** The value of a key that stands for no row, as 0 or -1 often does, if it is the only one that names none. */
export function noneMarker({ columns, references, target }: TableKey): string | undefined {
  const ids = references[0].distinct;
  if (columns.length > 1 || !(target.table.isWhole || references[0].extraCellCount > 0)) return undefined;
  const unknown = [...columns[0].distinct].filter((id) => !ids.has(id));
  return unknown.length === 1 && ["0", "-1"].includes(unknown[0]) ? unknown[0] : undefined;
}

/** Words that say what kind of table it is, and not what its rows are. */
const TABLE_WORDS = /^(?:tbl|tb|t|dbo|dim|fact|fct|stg|raw|table|dataset|data|export)$/;

/** Each name without the words that every name starts with, as in `shop_users` and `shop_orders`, and without `tbl`, `dim` or a year. */
export function distinctiveWords(names: readonly (readonly string[])[]): (readonly string[])[] {
  const isShared = (at: number): boolean =>
    names.length > 2 && names.every((words) => words.length > at + 1 && words[at] === names[0][at]);
  let shared = 0;
  while (isShared(shared)) shared++;
  return names.map((words) => {
    const own = words.slice(shared).filter((word) => !TABLE_WORDS.test(word) && !/^\d{4}$/.test(word));
    return own.length > 0 ? own : words;
  });
}
