import type { Column } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { isSameEntity, singular } from "./names.ts";
import { shareIn } from "./references.ts";
import { idsOf } from "./table-roles.ts";

/** A vertex table, and its column of ids. */
export interface Keyed {
  readonly table: Table;
  readonly key: Column;
}

const entitiesOf = ({ table, key }: Keyed): readonly string[] => idsOf(table, key).entities;

/** Whether its name says that it describes vertices, as labels.csv does, and not what they are. */
const isSideTable = (own: Keyed): boolean =>
  entitiesOf(own).length === 0 && !own.table.words.some((word) => /^(?:node|vertex|entity)$/.test(singular(word)));

/** Whether a table has the other's key as a column beside its own, as papers have the `class_id` of classes.csv. */
const refersTo = ({ table, key }: Keyed, other: Keyed): boolean =>
  other.key.words.length > 1 &&
  table.columns.some((column) => column !== key && column.words.join() === other.key.words.join());

/** How surely two tables have rows for the same vertices; 0 if they seem not to. */
function sameness(a: Keyed, b: Keyed): number {
  if (a.table.parts.some((part) => b.table.parts.includes(part))) return Number.POSITIVE_INFINITY;
  if (refersTo(a, b) || refersTo(b, a)) return 0;
  const inB = shareIn(a.key.distinct, b.key.distinct);
  const inA = shareIn(b.key.distinct, a.key.distinct);
  const own = entitiesOf(a);
  const other = entitiesOf(b);
  const isNamedAlike = own.some((entity) => other.some((name) => isSameEntity(entity, name)));
  // Integers match by chance, so then the names must allow it too.
  const isSame =
    a.key.kind === "text" || isNamedAlike
      ? Math.max(inA, inB) >= 0.5
      : (isSideTable(a) && inB >= 0.8) ||
        (isSideTable(b) && inA >= 0.8) ||
        (own.length * other.length === 0 && Math.min(inA, inB) >= 0.98);
  return isSame ? inA + inB + Number(isNamedAlike) : 0;
}

/** Tables in groups that have the same vertices, as features.csv and labels.csv do. The longest leads its group. */
export function sameVertices(tables: readonly Keyed[]): Keyed[][] {
  const groups: Keyed[][] = [];
  const isUnnamed = (own: Keyed): number => Number(entitiesOf(own).length === 0);
  // Those that do not say what their vertices are choose among those that do, and one of those leads the comparison.
  for (const own of tables.toSorted((a, b) => isUnnamed(a) - isUnnamed(b) || b.table.rows - a.table.rows)) {
    const scores = groups.map(([first]) => sameness(own, first));
    const best = Math.max(0, ...scores);
    if (best > 0) groups[scores.indexOf(best)].push(own);
    else groups.push([own]);
  }
  return groups.map((group) =>
    group.sort((a, b) => b.key.filled - a.key.filled || b.table.columns.length - a.table.columns.length),
  );
}
