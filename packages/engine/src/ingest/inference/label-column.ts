import { LIST_ITEM_MARK } from "../cells/cells.ts";
import type { TableOptions } from "../options.ts";
import { nameFinder } from "../sources/source-columns.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { singular } from "./name-hints.ts";

const LABEL =
  /^(?:(?:\w+ )?(?:label|target)|(?:node )?class|[ck]lasse|clase|etiqueta|[ée]tiquette|y|ground truth)(?: (?:id|name))?$/;
const OUTCOME =
  /^(?:(?:is|has|did) ?)?(?:fraud(?:ulent|e)?|betrug|churn(?:ed)?|spam(?:mer)?|bot|illicit|anomaly|defaulted|converted|outcome|laundering)(?: flag)?$/;
const GROUP = /^(?:category|topic|subject|community|group|club|cluster|genre|segment)$/;

const MAX_CLASSES = 1000;

/** Whether `given`, which is a name or a position, means this column. */
export const matchesColumnRef = (column: ColumnProfile, given: string): boolean =>
  column.name === undefined ? String(column.position) === given : nameFinder([column.name])(given).length > 0;

/** The delimiter between a row's labels, if loading would not detect it. */
function delimiterOf({ distinct, kind }: ColumnProfile): string | undefined {
  const values = [...distinct];
  if (values.some((value) => value.includes("|") || value.startsWith(LIST_ITEM_MARK))) return undefined;
  if (values.some((value) => value.includes(";"))) return ";";
  const isList = (value: string): boolean =>
    value.includes(",") && value.split(",").every((item) => distinct.has(item.trim()));
  return (kind === "numbers" || kind === "text") && values.some(isList) ? "," : undefined;
}

/** Whether its values are classes: neither measurements nor a name for each row. */
export function holdsClasses(column: ColumnProfile, { isWhole }: SampledTable): boolean {
  const { kind, distinct, filled, loadError } = column;
  if (loadError || ["empty", "date", "number"].includes(kind)) return false;
  const between = kind === "numbers" ? /[\s,;|]+/ : (delimiterOf(column) ?? "|");
  const labels = [...distinct].flatMap((value) => value.replaceAll(LIST_ITEM_MARK, "|").split(between));
  const { size } = new Set(labels.filter(Boolean));
  const repeats = size <= filled / 2 || (filled <= 20 && (size < filled || filled <= 2));
  return size <= MAX_CLASSES && (size > 1 || !isWhole) && repeats;
}

/** How likely a column is the label: 4 if it is `given`, 3 or 2 if its name says so, 1 if it may be, and otherwise 0. */
export function labelScore(column: ColumnProfile, table: SampledTable, given: string | false | undefined): number {
  if (given !== undefined) return given !== false && matchesColumnRef(column, given) ? 4 : 0;
  const name = column.words.map(singular).join(" ");
  const isLast = column === table.columns.at(-1);
  const isCoordinate = name === "y" && table.columns.some(({ words }) => words.join() === "x");
  const isOfLabels = isLast && table.words.some((word) => /^(?:label|class|target)$/.test(singular(word)));
  const isLoneOrText = table.columns.length === 2 || column.kind === "text";
  let score = 0;
  if (LABEL.test(name) && !isCoordinate) score = 3;
  else if (OUTCOME.test(name) || isOfLabels) score = 2;
  else if (GROUP.test(name) || (!table.hasHeader && isLast && isLoneOrText)) score = 1;
  return score > 0 && holdsClasses(column, table) ? score : 0;
}

export function labelOption(column: ColumnProfile): TableOptions["label"] {
  const delimiter = delimiterOf(column);
  return delimiter ? { column: column.ref, delimiter } : column.ref;
}

/** Whether a column maps one to one to the label, as `class_name` does to `class`, and so would leak it. */
export function duplicatesLabel(column: ColumnProfile, label: ColumnProfile): boolean {
  const { size } = label.distinct;
  if (column.distinct.size !== size || label.filled < Math.max(20, 3 * size)) return false;
  const pairs = label.cells.flatMap((cell, row) => (cell === "" ? [] : [`${cell}\n${column.cells[row]}`]));
  return new Set(pairs).size === size;
}
