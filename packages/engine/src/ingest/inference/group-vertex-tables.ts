import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { fractionIn } from "./foreign-keys.ts";
import { isSameEntity, singular } from "./name-hints.ts";
import { idSampleOf } from "./table-roles.ts";

/** A vertex table, and its column of ids. */
export interface KeyedTable {
  readonly table: SampledTable;
  readonly key: ColumnProfile;
}

const entitiesOf = ({ table, key }: KeyedTable): readonly string[] => idSampleOf(table, key).entities;

/** Whether its name describes its contents, as labels.csv does, and names no entity. */
const isSideTable = (own: KeyedTable): boolean =>
  entitiesOf(own).length === 0 && !own.table.words.some((word) => /^(?:node|vertex|entity)$/.test(singular(word)));

/** Whether a table has the other's key as a column beside its own, as papers have the `class_id` of classes.csv. */
const refersTo = ({ table, key }: KeyedTable, other: KeyedTable): boolean =>
  other.key.words.length > 1 &&
  table.columns.some((column) => column !== key && column.words.join() === other.key.words.join());

/** Scores two tables as describing the same vertices; 0 if they seem not to. */
function sameVerticesScore(a: KeyedTable, b: KeyedTable): number {
  if (a.table.parts.some((part) => b.table.parts.includes(part))) return Number.POSITIVE_INFINITY;
  if (refersTo(a, b) || refersTo(b, a)) return 0;
  const inB = fractionIn(a.key.distinct, b.key.distinct);
  const inA = fractionIn(b.key.distinct, a.key.distinct);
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

/** Groups tables that describe the same vertices, as features.csv and labels.csv do. The longest comes first. */
export function groupVertexTables(tables: readonly KeyedTable[]): KeyedTable[][] {
  const groups: KeyedTable[][] = [];
  const isUnnamed = (own: KeyedTable): number => Number(entitiesOf(own).length === 0);
  // Tables that name an entity go first, so that they start the groups which the unnamed ones are compared with.
  for (const own of tables.toSorted((a, b) => isUnnamed(a) - isUnnamed(b) || b.table.rows - a.table.rows)) {
    const scores = groups.map(([first]) => sameVerticesScore(own, first));
    const best = Math.max(0, ...scores);
    if (best > 0) groups[scores.indexOf(best)].push(own);
    else groups.push([own]);
  }
  return groups.map((group) =>
    group.sort((a, b) => b.key.filled - a.key.filled || b.table.columns.length - a.table.columns.length),
  );
}
