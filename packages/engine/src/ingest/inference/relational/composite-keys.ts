import type { ColumnProfile } from "../column-profile.ts";
import { fractionIn } from "../foreign-keys.ts";
import { keyName } from "./key-names.ts";
import { combinedColumn, type RelatedTable, type TableKey } from "./related-table.ts";

const MAX_PARTS = 4;
/** The share of a key's values that must name a row. */
const MIN_SHARE = 0.9;

/** A table's first columns, two to `MAX_PARTS` of them, as long as they could be parts of an id. */
function leadingColumns({ table }: RelatedTable): ColumnProfile[][] {
  const first = table.columns.filter((column) => !column.isRowNumber).slice(0, MAX_PARTS);
  const end = first.findIndex((column) => !column.holdsIds || column.missing > 0);
  const usable = end < 0 ? first : first.slice(0, end);
  return usable.map((_, last) => usable.slice(0, last + 1)).slice(1);
}

/** The columns of `own` that are named as these are, perhaps after a prefix. */
function namesakes(columns: readonly ColumnProfile[], of: RelatedTable, own: RelatedTable): ColumnProfile[] {
  return columns.flatMap((column) => {
    const { full } = keyName(column, of);
    const alike = own.table.columns.filter((other) => other.holdsIds && keyName(other, own).full.endsWith(full));
    return alike.find((other) => keyName(other, own).full === full) ?? alike.slice(0, 1);
  });
}

/**
 * Adds the keys of several columns: where a table without an id is unique in its first columns, as `order_id, line_no`,
 * and another has columns of the same names and values. Two tables that only pair the same two others are not linked.
 */
export function inferCompositeKeys(tables: readonly RelatedTable[], hasId: (table: RelatedTable) => boolean): void {
  for (const target of tables.filter((table) => !hasId(table))) {
    const inKeys = new Set(target.keys.flatMap(({ columns }) => columns));
    const options = target.id.length > 1 ? [target.id] : leadingColumns(target);
    const others = tables.filter((own) => own !== target && !own.keys.some((key) => key.target === target));
    const sharing = others.filter(
      (own) => options[0] && namesakes(options[0], target, own).length === options[0].length,
    );
    const references = sharing.length > 0 ? options.find((columns) => combinedColumn(columns).isUnique) : undefined;
    if (!references || references.every((column) => inKeys.has(column))) continue;
    // A quantity beside two keys may happen to make the rows unique.
    if (
      references.filter((column) => inKeys.has(column)).length > 1 &&
      !keyName(references[references.length - 1], target).isIdNamed
    )
      continue;
    const ids = combinedColumn(references);
    for (const own of sharing) {
      const columns = namesakes(references, target, own);
      if (new Set(columns).size < references.length || target.keys.some((key) => key.target === own)) continue;
      const values = combinedColumn(columns);
      if (values.isUnique && values.filled > ids.filled) continue;
      // Of a long table only the first rows are known, so there it is enough that some match.
      const share = fractionIn(values.distinct, ids.distinct);
      if (share < MIN_SHARE && (target.table.isWhole || share === 0)) continue;
      // A row that names a line of an order names the order through it.
      const isImplied = ({ columns: [column], basis }: TableKey): boolean =>
        basis !== "declared" && inKeys.has(references[columns.indexOf(column)]);
      own.keys = [...own.keys.filter((key) => !isImplied(key)), { columns, target, references, basis: "inferred" }];
    }
  }
}
