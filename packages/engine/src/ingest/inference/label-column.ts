import { ITEM } from "../cells/cells.ts";
import type { TableOptions } from "../options.ts";
import { nameFinder } from "../sources/header.ts";
import type { Column } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { singular } from "./names.ts";

const LABEL =
  /^(?:(?:\w+ )?(?:label|target)|(?:node )?class|[ck]lasse|clase|etiqueta|[ée]tiquette|y|ground truth)(?: (?:id|name))?$/;
const OUTCOME =
  /^(?:(?:is|has|did) ?)?(?:fraud(?:ulent|e)?|betrug|churn(?:ed)?|spam(?:mer)?|bot|illicit|anomaly|defaulted|converted|outcome|laundering)(?: flag)?$/;
const GROUP = /^(?:category|topic|subject|community|group|club|cluster|genre|segment)$/;

const MOST_CLASSES = 1000;

/** Whether `given`, which is a name or a position, means this column. */
export const isCalled = (column: Column, given: string): boolean =>
  column.name === undefined ? String(column.position) === given : nameFinder([column.name])(given).length > 0;

/** What stands between a row's labels, where loading would not see it. */
function delimiterOf({ distinct, kind }: Column): string | undefined {
  const values = [...distinct];
  if (values.some((value) => value.includes("|") || value.startsWith(ITEM))) return undefined;
  if (values.some((value) => value.includes(";"))) return ";";
  const isList = (value: string): boolean =>
    value.includes(",") && value.split(",").every((item) => distinct.has(item.trim()));
  return (kind === "numbers" || kind === "text") && values.some(isList) ? "," : undefined;
}

/** Whether its values are classes: neither measurements nor a name for each row. */
export function holdsClasses(column: Column, { isWhole }: Table): boolean {
  const { kind, distinct, filled, refusal } = column;
  if (refusal || ["empty", "date", "number"].includes(kind)) return false;
  const between = kind === "numbers" ? /[\s,;|]+/ : (delimiterOf(column) ?? "|");
  const labels = [...distinct].flatMap((value) => value.replaceAll(ITEM, "|").split(between));
  const { size } = new Set(labels.filter(Boolean));
  const repeats = size <= filled / 2 || (filled <= 20 && (size < filled || filled <= 2));
  return size <= MOST_CLASSES && (size > 1 || !isWhole) && repeats;
}

/** How likely a column is the label: 4 if it is `given`, 3 or 2 if its name says so, 1 if it may be, and otherwise 0. */
export function labelMerit(column: Column, table: Table, given: string | false | undefined): number {
  if (given !== undefined) return given !== false && isCalled(column, given) ? 4 : 0;
  const name = column.words.map(singular).join(" ");
  const isLast = column === table.columns.at(-1);
  const isCoordinate = name === "y" && table.columns.some(({ words }) => words.join() === "x");
  const isOfLabels = isLast && table.words.some((word) => /^(?:label|class|target)$/.test(singular(word)));
  const isLoneOrText = table.columns.length === 2 || column.kind === "text";
  let merit = 0;
  if (LABEL.test(name) && !isCoordinate) merit = 3;
  else if (OUTCOME.test(name) || isOfLabels) merit = 2;
  else if (GROUP.test(name) || (!table.hasHeader && isLast && isLoneOrText)) merit = 1;
  return merit > 0 && holdsClasses(column, table) ? merit : 0;
}

export function labelOption(column: Column): TableOptions["label"] {
  const delimiter = delimiterOf(column);
  return delimiter ? { column: column.ref, delimiter } : column.ref;
}

/** Whether a column is the label under another name, as `class_name` is beside `class`, and so would give it away. */
export function repeatsLabel(column: Column, label: Column): boolean {
  const { size } = label.distinct;
  if (column.distinct.size !== size || label.filled < Math.max(20, 3 * size)) return false;
  const pairs = label.cells.flatMap((cell, row) => (cell === "" ? [] : [`${cell}\n${column.cells[row]}`]));
  return new Set(pairs).size === size;
}
