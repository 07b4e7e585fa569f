import type { ColumnProfile } from "../column-profile.ts";
import { isOwnId } from "../key-columns.ts";
import { keyName, tableStem } from "./key-names.ts";
import type { RelatedTable } from "./related-table.ts";

/** A column that may be a table's primary key. A weak one is its id only if another table refers to it. */
export interface LikelyId {
  readonly column: ColumnProfile;
  readonly isWeak: boolean;
}

/** A column that is named as its table's id is one if this share of its values are distinct. The others are errors. */
const MIN_DISTINCT_SHARE = 0.9;

/** `stems` are those of all the tables' names. */
export function likelyId(own: RelatedTable, stems: ReadonlySet<string>): LikelyId | undefined {
  const { table } = own;
  const first = table.columns.find((column) => !column.isRowNumber);
  function score(column: ColumnProfile): number {
    if (!column.holdsIds || column.isRowNumber) return 0;
    const { stem, isIdNamed, isCount, full } = keyName(column, own);
    const isOwn = stem === tableStem(own) && !isCount && (isIdNamed || column === first);
    const namesOther = !isOwn && stems.has(stem);
    const isNamedId = isOwn || (isIdNamed && !namesOther && isOwnId(table, column) && !/^(?:index|idx)$/.test(full));
    const mayBeFlawed = isNamedId && column.distinct.size >= MIN_DISTINCT_SHARE * (column.filled + column.missing);
    if (!column.isUnique) return mayBeFlawed ? 3.5 : 0;
    if (isNamedId) return column === first ? 5 : 4;
    if (column !== first) return isIdNamed && !namesOther ? 2 : 0;
    const isCode = column.kind === "text" && column.cells.slice(0, 200).every((cell) => !cell.includes(" "));
    return isIdNamed || isCode ? 3 : 1;
  }
  const [best] = table.columns.map((column) => ({ column, score: score(column) })).sort((a, b) => b.score - a.score);
  return best.score > 0 ? { column: best.column, isWeak: best.score < 2 } : undefined;
}
