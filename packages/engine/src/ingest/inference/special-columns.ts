import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { holdsClasses } from "./label-column.ts";

const WEIGHTS = [
  /(?:^| )(?:weight|w)$/,
  /(?:^| )(?:rating|strength|score|star|stars|similarity)$/,
  /^(?:amount|count|value|quantity|qty|total)$/,
];
const RELATION =
  /^(?:(?:edge|link|rel|relation|relationship) )?(?:relation|relationship|rel|predicate|type|label|kind|r)(?: id)?$/;

const nameOf = ({ words }: ColumnProfile): string => words.join(" ");
const isComplete = ({ missing, loadError }: ColumnProfile): boolean => missing === 0 && !loadError;

/** An edge's weight. Sampling refuses negative ones, so a signed column stays an attribute. */
export function weightColumn(columns: readonly ColumnProfile[]): ColumnProfile | undefined {
  const usable = columns.filter(
    (column) => isComplete(column) && column.isNumeric && ![...column.distinct].some((value) => /^[-−(]/.test(value)),
  );
  const named = WEIGHTS.map((pattern) => usable.find((column) => pattern.test(nameOf(column)))).find(Boolean);
  return named ?? usable.find(({ name, position }) => name === undefined && position === 2 && columns.length === 1);
}

/** An edge's relation type, which knowledge graph models read. */
export function relationColumn(columns: readonly ColumnProfile[], table: SampledTable): ColumnProfile | undefined {
  const isRelation = (column: ColumnProfile): boolean =>
    column.name === undefined ? column.position === 1 : RELATION.test(nameOf(column));
  return columns.find((column) => isRelation(column) && holdsClasses(column, table));
}
