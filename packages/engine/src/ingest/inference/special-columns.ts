import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { holdsClasses } from "./label-column.ts";
import { SPLITS } from "./name-hints.ts";

const TIME = /(?:^| )(?:time|timestamp|datetime|date|ts|at|when|created|epoch|step|t)$|^(?:time|timestamp|unix|date)\b/;
const NUMERIC_TIME = /^(?:time(?: ?stamp| ?step)?|date|ts|t|step|year)$/;
const WEIGHTS = [
  /(?:^| )(?:weight|w)$/,
  /(?:^| )(?:rating|strength|score|star|stars|similarity)$/,
  /^(?:amount|count|value|quantity|qty|total)$/,
];
const RELATION =
  /^(?:(?:edge|link|rel|relation|relationship) )?(?:relation|relationship|rel|predicate|type|label|kind|r)(?: id)?$/;

const nameOf = ({ words }: ColumnProfile): string => words.join(" ");
const isComplete = ({ missing, loadError }: ColumnProfile): boolean => missing === 0 && !loadError;

/** Seconds since 1970, or finer, from 1973 on. */
export const holdsEpochs = ({ isNumeric, distinct }: ColumnProfile): boolean =>
  isNumeric && [...distinct].every((value) => /^\d{9}/.test(value));

/** The column that names `train` and other splits. */
export function splitColumn(columns: readonly ColumnProfile[]): ColumnProfile | undefined {
  return columns.find(({ kind, distinct, loadError }) => {
    if (kind !== "text" || distinct.size > 8 || loadError) return false;
    const splits = [...distinct].map((name) => name.toLowerCase()).filter((name) => SPLITS.has(name));
    return splits.some((name) => name.startsWith("train")) && splits.length > distinct.size / 2;
  });
}

/** The column of each row's creation time. A vertex's other dates, such as a birthday, do not qualify. */
export function timeColumn(columns: readonly ColumnProfile[], isEdge: boolean): ColumnProfile | undefined {
  const full = columns.filter(isComplete);
  const isNamed = (column: ColumnProfile): boolean =>
    TIME.test(nameOf(column)) && !/birth|update|modif|expir/.test(nameOf(column));
  const named = full.find((column) => isNamed(column) && (column.kind === "date" || holdsEpochs(column)));
  if (named || !isEdge) return named;
  const numeric = full.find((column) => column.isNumeric && NUMERIC_TIME.test(nameOf(column)));
  return numeric ?? full.find((column) => column.kind === "date" || (column.name === undefined && holdsEpochs(column)));
}

/** An edge's weight. Sampling refuses negative ones, so a signed column stays an attribute. */
export function weightColumn(columns: readonly ColumnProfile[]): ColumnProfile | undefined {
  const usable = columns.filter(
    (column) => isComplete(column) && column.isNumeric && ![...column.distinct].some((value) => /^[-−]/.test(value)),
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
