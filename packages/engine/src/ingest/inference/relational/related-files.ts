import { basename, dirname, sep } from "node:path";
import { splitKindOf } from "../../fields/splits.ts";
import type { LoadSession } from "../../sources/load-session.ts";
import { checkNoRoundedIds, checkNoSecondHeader } from "../check-tables.ts";
import type { ColumnProfile } from "../column-profile.ts";
import { bareName, type SampledTable } from "../find-tables.ts";
import { isOwnId } from "../key-columns.ts";
import { labelNameScore, targetColumns } from "../label-column.ts";
import { hasIdWord, splitWords } from "../name-hints.ts";
import { namedEnds } from "../table-roles.ts";
import { holdsRowTimes } from "../time-column.ts";
import { linkTables } from "./link-tables.ts";
import { distinctiveWords, type RelatedTable } from "./related-table.ts";

// Whether files are the tables of a database, or a graph that was written as vertices and edges.

/** With this many linked tables, a column that is named as a label no longer marks a data set for one task. */
const MANY_TABLES = 4;
/** An example has a key or two, a time, a target and a split. */
const MAX_EXAMPLE_COLUMNS = 5;

const END_NAME = /^(?:(?:src|dst|source|target|head|tail|from|to|start|end|node|id|[ab12uv]) ?)+$/;

function isWrittenAsGraph(table: SampledTable): boolean {
  if (!table.hasHeader || /^(?:nodes?|vertices|edges?|edgelist|graphs)$/.test(table.words.join(" "))) return true;
  const ends = table.columns.slice(0, 2);
  return (
    ends.every(({ words }) => END_NAME.test(words.join(" "))) &&
    namedEnds(table)?.every((end) => ends.includes(end)) === true
  );
}

const holdsSplits = ({ distinct }: ColumnProfile): boolean =>
  distinct.size <= 4 && [...distinct].every(splitKindOf) && [...distinct].some((name) => splitKindOf(name) === "train");
const hasSplits = (table: SampledTable): boolean => table.hasSplitNames || table.columns.some(holdsSplits);
const hasTimes = ({ columns }: SampledTable): boolean => columns.some(holdsRowTimes);

/** Whether its rows are examples with their targets, which in the graph would give a model the answers. */
function holdsExamples(table: SampledTable): boolean {
  const { words, parts, columns } = table;
  const isInFolder = parts.every(({ file }) => dirname(file.path).toLowerCase().split(sep).includes(words[0]));
  const isOfTask = words.length > 1 && /^(?:tasks|targets|labels)$/.test(words[0]) && isInFolder;
  const hasOwnId = columns.some((column) => column.isUnique && hasIdWord(column.words) && isOwnId(table, column));
  const isNarrow = columns.length <= MAX_EXAMPLE_COLUMNS;
  return hasTimes(table) && (isOfTask || (isNarrow && !hasOwnId && hasSplits(table)));
}

const holdsLabel = (table: SampledTable): boolean =>
  targetColumns(table, undefined).length > 0 ||
  table.columns.some((column) => labelNameScore(column, table) > 0) ||
  /^(?:label|class|target)/.test(table.words.join());

const holdsRatings = ({ table, id }: RelatedTable): boolean =>
  id.length === 0 && table.columns.length <= 4 && table.columns.some(({ words }) => words.join() === "rating");

function looksRelational(tables: readonly RelatedTable[], isLabelGiven: boolean): boolean {
  const linked = [
    ...new Set(tables.flatMap((own) => own.keys.flatMap(({ target }) => (target === own ? [] : [own, target])))),
  ];
  const referring = linked.filter(({ keys }) => keys.length > 0);
  const sampled = tables.map(({ table }) => table);
  // Vertices, and lists of pairs of them.
  const isPairs = ({ keys }: RelatedTable): boolean =>
    keys.length === 2 && !referring.some((own) => keys.some(({ target }) => target === own));
  if (referring.every(isPairs) && !sampled.some(hasTimes)) return false;
  if (
    linked.length <= MANY_TABLES &&
    referring.some(holdsRatings) &&
    referring.every(({ table, id }) => id.length === 0 || !hasTimes(table))
  )
    return false;
  if (linked.length >= MANY_TABLES) return true;
  if (isLabelGiven || sampled.some((table) => holdsLabel(table) || hasSplits(table))) return false;
  if (linked.length > 2) return true;
  // Of two tables, a graph would lose the dates of the first, or the rows of a second that has neither an id nor two ends.
  const isLog = ({ table, id, keys }: RelatedTable): boolean =>
    id.length === 0 &&
    keys.length === 1 &&
    hasTimes(table) &&
    table.columns.filter(({ words }) => words.includes("id")).length <= 1;
  const hasDates = ({ table }: RelatedTable): boolean => table.columns.some(({ kind }) => kind === "date");
  return referring.some(isLog) || (linked.length === 2 && linked.every(hasDates) && !referring.some(isPairs));
}

function relatedTables(tables: readonly SampledTable[]): RelatedTable[] {
  const names = tables.map(({ parts, words }) =>
    parts.length === 1 && !/^(?:part|chunk|shard|data)[\W_\d]/i.test(basename(parts[0].file.path))
      ? bareName(basename(parts[0].file.path))
      : words.join("_"),
  );
  const words = distinctiveWords(names.map(splitWords));
  return tables.map((table, at) => ({ table, name: names[at] || "table", words: words[at], id: [], keys: [] }));
}

/** The files as linked tables, if they look like a database or `relational` says that they are one. */
export async function relatedFiles(
  sampled: readonly SampledTable[],
  { relational, isLabelGiven }: { readonly relational?: boolean; readonly isLabelGiven: boolean },
  session: LoadSession,
  notes: string[],
): Promise<RelatedTable[] | undefined> {
  const examples = sampled.filter(holdsExamples);
  const kept = sampled.filter((table) => !examples.includes(table));
  const isGraph = kept.length < 2 || kept.some((table) => table.hasSplitNames || isWrittenAsGraph(table));
  if (relational === false || kept.length === 0 || (isGraph && !relational)) return undefined;
  const tables = relatedTables(kept);
  await linkTables(tables, session);
  if (!relational && !looksRelational(tables, isLabelGiven)) return undefined;
  for (const table of kept) {
    checkNoSecondHeader(table);
    checkNoRoundedIds(table);
  }
  if (examples.length > 0) {
    const titles = examples.map(({ title }) => title).join(", ");
    notes.push(
      `Left out ${titles}: the rows are examples with their targets. Give such a file to train as --examples.`,
    );
  }
  return tables;
}
