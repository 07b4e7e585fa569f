import { readFlag } from "../fields/label-flags.ts";
import { nameFinder } from "../sources/source-columns.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { classProblem } from "./draft-label.ts";
import type { SampledTable } from "./find-tables.ts";
import { singular } from "./name-hints.ts";

const LABEL =
  /^(?:(?:\w+ )?(?:label|target)|(?:node )?class|[ck]lasse|clase|etiqueta|[ée]tiquette|y|ground truth)(?: (?:id|name))?$/;
const OUTCOME =
  /^(?:(?:is|has|did) ?)?(?:fraud(?:ulent|e)?|betrug|churn(?:ed)?|spam(?:mer)?|bot|illicit|anomaly|defaulted|converted|outcome|laundering)(?: flag)?$/;
const GROUP = /^(?:category|topic|subject|community|group|club|cluster|genre|segment)$/;

const MAX_UNNAMED_LENGTH = 200;

/** Whether `given`, which is a name or a position, means this column. */
export const matchesColumnRef = (column: ColumnProfile, given: string): boolean =>
  column.name === undefined ? String(column.position) === given : nameFinder([column.name])(given).length > 0;

/** Whether its values are classes: neither measurements nor a name for each row. */
export const holdsClasses = (column: ColumnProfile, { isWhole }: SampledTable): boolean =>
  classProblem(column, isWhole) === undefined;

export const holdsFlags = ({ distinct }: ColumnProfile): boolean =>
  distinct.size > 0 && distinct.size <= 8 && [...distinct].every((cell) => readFlag(cell) !== undefined);

/** The columns that together are the label: `a,b,c` as given, or flags or fractions such as `label_a` and `label_b`. */
export function targetColumns({ columns }: SampledTable, given: string | false | undefined): ColumnProfile[] {
  const named = columns.filter(({ words }) => /^(?:(?:label|target)s? .|y \d)/.test(words.join(" ")));
  const flags = named.filter(holdsFlags);
  // Beside x1 and x2, y1 and y2 are coordinates, and one "target" beside others is the label itself.
  const areAmounts = !columns.some(({ words }) => /^(?:x \d+|label|target)$/.test(words.join(" ")));
  const amounts = areAmounts ? named.filter(({ kind, words }) => kind === "number" && /^\d+$/.test(words[1])) : [];
  const names = given ? given.split(",").map((name) => name.trim()) : [];
  const found =
    given === undefined
      ? flags.length > 1
        ? flags
        : amounts
      : names.flatMap((name) => columns.find((column) => matchesColumnRef(column, name)) ?? []);
  return found.length >= Math.max(2, names.length) ? found : [];
}

/** 3 if a column is named as labels are, 2 if as an outcome is, and otherwise 0. */
export function labelNameScore(column: ColumnProfile, { columns }: SampledTable): number {
  const name = column.words.map(singular).join(" ");
  const isCoordinate = name === "y" && columns.some(({ words }) => words.join() === "x");
  return LABEL.test(name) && !isCoordinate ? 3 : OUTCOME.test(name) ? 2 : 0;
}

/** How likely a column is the label: 4 if it is `given`, 3 or 2 if its name says so, 1 if it may be, and otherwise 0. */
export function labelScore(column: ColumnProfile, table: SampledTable, given: string | false | undefined): number {
  if (given !== undefined) return given !== false && matchesColumnRef(column, given) ? 4 : 0;
  const isLast = column === table.columns.findLast(({ position }) => position < table.parts[0].width);
  const isOfLabels = isLast && table.words.some((word) => /^(?:label|class|target)$/.test(singular(word)));
  // Without a name to go by, a long list of numbers is a vector of features.
  const isLoneOrText =
    (table.columns.length === 2 || column.kind === "text") && column.cells[0]?.length < MAX_UNNAMED_LENGTH;
  const isGroup = GROUP.test(column.words.map(singular).join(" ")) || (!table.hasHeader && isLast && isLoneOrText);
  const score = labelNameScore(column, table) || (isOfLabels ? 2 : Number(isGroup));
  return score > 0 && holdsClasses(column, table) ? score : 0;
}
