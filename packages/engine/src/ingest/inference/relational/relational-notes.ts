import { withCommas } from "@hopgraph/gsl";
import { repeatedRowsNotes } from "../check-tables.ts";
import type { ColumnProfile } from "../column-profile.ts";
import { showNames } from "../infer-columns.ts";
import { hasIdWord } from "../name-hints.ts";
import { holdsRowTimes, isClosing, isWrittenLater } from "../time-column.ts";
import { keyName, tableStem } from "./key-names.ts";
import { areSameColumns, nameOf, noneMarker, type RelatedTable, showKey, type TableKey } from "./related-table.ts";
import type { TableColumns } from "./table-columns.ts";

type ColumnsByTable = ReadonlyMap<RelatedTable, TableColumns>;

/** One note for a list of names, or none if it is empty. */
const noteOn = (names: readonly string[], text: (list: string) => string): string[] =>
  names.length > 0 ? [text(showNames(names))] : [];

function keysWhere(tables: ColumnsByTable, test: (key: TableKey) => boolean): string[] {
  return [...tables.keys()].flatMap(({ name, keys }) =>
    keys.filter(test).map(({ columns, target }) => `${name}.${showKey(columns)} to ${target.name}`),
  );
}

function attributesWhere(tables: ColumnsByTable, test: (column: ColumnProfile, type: string) => boolean): string[] {
  return [...tables].flatMap(([{ name }, { attributes }]) =>
    attributes.filter(({ column, type }) => test(column, type)).map(({ column }) => `${name}.${nameOf(column)}`),
  );
}

/** Whether 32 bits would change some value by a hundredth or more. */
const losesCents = ({ distinct }: ColumnProfile): boolean =>
  [...distinct].some((value) => Math.abs(Math.fround(Number(value)) - Number(value)) >= 0.01);

/** Whether all but a very few of its cells are numbers, so that those are more likely mistakes than categories. */
function hasStrayText({ cells, distinct }: ColumnProfile): boolean {
  const filled = cells.filter((cell) => distinct.has(cell));
  const strays = filled.filter((cell) => Number.isNaN(Number(cell))).length;
  return strays > 0 && strays <= filled.length / 50;
}

/** The columns that are named as the id of a table that has none. */
function brokenIds(own: RelatedTable): string[] {
  const isBroken = (column: ColumnProfile): boolean => {
    const { stem, isIdNamed } = keyName(column, own);
    return isIdNamed && hasIdWord(column.words) && ["", tableStem(own)].includes(stem) && !column.isUnique;
  };
  const inKeys = own.keys.flatMap(({ columns }) => columns);
  const found =
    own.id.length > 0 ? [] : own.table.columns.filter((column) => isBroken(column) && !inKeys.includes(column));
  return found.map((column) => `${own.name}.${nameOf(column)}`);
}

/** The notes on what only the user can decide. */
export function decisionNotes(tables: ColumnsByTable): string[] {
  const all = [...tables];
  const isTimed = all.some(([, { time }]) => time);
  const untimed = all.filter(([{ keys }, { time }]) => !time && keys.length > 0).map(([{ name }]) => name);
  const timedByChange = all.flatMap(([{ name }, { time }]) =>
    time && isWrittenLater(time.column) ? `${name}.${nameOf(time.column)}` : [],
  );
  const hasKeys = all.some(([{ keys }]) => keys.length > 0);
  return [
    ...(hasKeys
      ? []
      : ["No keys were found. Name each after its table, as in customer_id, or add the edges to the manifest."]),
    ...noteOn(
      keysWhere(tables, ({ basis }) => basis === "guessed"),
      (list) => `Check these keys, whose names do not prove them: ${list}.`,
    ),
    ...noteOn(
      isTimed ? untimed : [],
      (list) =>
        `No time in ${list}: these rows count from the time of the rows that they name, if any, so they could carry the future. If rows are added over time, give them a column of dates, or leave the table out.`,
    ),
    ...(isTimed ? [] : ["No table has a time, so a question can ask for a column, but not for a forecast."]),
    ...noteOn(
      timedByChange,
      (list) => `Rows count from ${list}, which may be later than they were made. Prefer a date of creation.`,
    ),
    ...noteOn(
      attributesWhere(tables, (column) => holdsRowTimes(column) && isClosing(column)),
      (list) => `Remove from the manifest any of these dates that is not known when its row is made: ${list}.`,
    ),
    ...noteOn(
      all.flatMap(([own]) => brokenIds(own)),
      (list) =>
        `These are not used as ids, since some repeat or are empty: ${list}. Remove any row that is there twice.`,
    ),
    ...all.flatMap(([{ id, name, table }]) => (id.length === 0 ? repeatedRowsNotes({ ...table, title: name }) : [])),
    ...noteOn(
      attributesWhere(tables, (column, type) => type === "string" && !hasIdWord(column.words) && hasStrayText(column)),
      (list) =>
        `A few cells that are not numbers make categories of ${list}. Correct them, or list them in format.missing.`,
    ),
    ...all.flatMap(([, { decisions }]) => decisions),
  ];
}

/** The notes on what was done. `added` is how many vertices each table gained from keys that name no row. */
export function otherNotes(tables: ColumnsByTable, added: ReadonlyMap<RelatedTable, number>): string[] {
  const all = [...tables.keys()];
  const linked = new Set(all.flatMap((own) => own.keys.flatMap(({ target }) => [own, target])));
  const hasDeclared = keysWhere(tables, ({ basis }) => basis === "declared").length > 0;
  return [
    ...noteOn(
      keysWhere(tables, ({ basis }) => hasDeclared && basis === "inferred"),
      (list) => `These keys are not declared, and were inferred: ${list}.`,
    ),
    ...noteOn(
      [...added].filter(([, count]) => count > 0).map(([{ name }, count]) => `${withCommas(count)} to ${name}`),
      (list) => `Some keys name no row, so vertices without attributes are added: ${list}.`,
    ),
    ...noteOn(
      keysWhere(tables, (key) => noneMarker(key) !== undefined),
      (list) => `A 0 or -1 that names no row makes no edge, nor will any other such key: ${list}.`,
    ),
    ...noteOn(
      keysWhere(tables, ({ references, target }) => !areSameColumns(references, target.id)),
      (list) =>
        `These keys refer to a column that is not the id, so they lead to its row by way of a vertex for each value: ${list}.`,
    ),
    ...noteOn(
      attributesWhere(tables, ({ words }, type) => type === "string" && hasIdWord(words)),
      (list) => `These look like keys, but fit no table, and are kept as categories: ${list}.`,
    ),
    ...noteOn(
      linked.size > 0 ? all.filter((own) => !linked.has(own)).map(({ name }) => name) : [],
      (list) => `No key leads to or from ${list}.`,
    ),
    ...noteOn(
      attributesWhere(tables, (column, type) => type === "float" && losesCents(column)),
      (list) => `A float keeps about seven digits, so some values are rounded in ${list}.`,
    ),
    ...[...tables.values()].flatMap(({ notes }) => notes),
  ];
}
