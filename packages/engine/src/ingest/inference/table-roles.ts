import { groupBy } from "../../platform/group-by.ts";
import { splitKindOf } from "../fields/splits.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { fractionIn } from "./foreign-keys.ts";
import { isJoinedExports, isOwnId, keyCandidates } from "./key-columns.ts";
import { holdsFlags, labelScore, targetColumns } from "./label-column.ts";
import {
  DESTINATION_WORDS,
  EDGE_TABLE_WORDS,
  hasIdName,
  hasIdOrCodeName,
  hasIdWord,
  hasWord,
  kindOfEntity,
  PARENT_WORDS,
  SOURCE_WORDS,
  singular,
  UNORDERED_PAIRS,
} from "./name-hints.ts";
import type { TableLinks } from "./table-links.ts";

export type EndpointColumns = readonly [ColumnProfile, ColumnProfile];

/** Whether a table holds vertices, with a key column, or edges, with two endpoint columns. */
export type TableRole =
  | { readonly key: ColumnProfile; readonly ends?: undefined }
  | { readonly ends: EndpointColumns; readonly key?: undefined };

export type TableRoles = ReadonlyMap<SampledTable, TableRole>;

/** Whether a column holds splits or flags. As the end of an edge, a label or a split would be shown to the model. */
const marksRows = (column: ColumnProfile, { rows }: SampledTable): boolean =>
  column.name !== undefined &&
  !hasIdName(column) &&
  rows >= 20 &&
  column.distinct.size <= 4 &&
  (holdsFlags(column) || [...column.distinct].every(splitKindOf));

const idLikeColumns = (table: SampledTable): ColumnProfile[] =>
  table.columns.filter((column) => column.holdsIds && !column.isRowNumber && !marksRows(column, table));

/** Two columns whose names say that they are the ends of an edge. */
export function namedEnds(table: SampledTable): EndpointColumns | undefined {
  const columns = idLikeColumns(table).filter(({ words }) => words.length > 0);
  const rest = ({ words }: ColumnProfile, role: ReadonlySet<string>): string =>
    words.filter((word) => !role.has(word)).join();
  const having = (role: ReadonlySet<string>): ColumnProfile[] =>
    columns.filter(({ words }) => words.some((word) => role.has(word)));
  const pairs = (first: ReadonlySet<string>, second: ReadonlySet<string>): EndpointColumns[] => {
    const seconds = groupBy(having(second), (b) => rest(b, second));
    return having(first).flatMap((a) =>
      (seconds.get(rest(a, first)) ?? []).slice(0, 4).flatMap((b) => (a === b ? [] : [[a, b] as const])),
    );
  };
  const isIds = ([a, b]: EndpointColumns): boolean =>
    hasIdName(a) || a.kind === "text" || fractionIn(b.distinct, a.distinct) > 0;
  const directed = pairs(SOURCE_WORDS, DESTINATION_WORDS)
    .filter((ends) => isIds(ends) && !/time|date|year/.test(ends[0].words.join()))
    // Excludes pairs such as a visit's "source" and a model's "target": few values each, and none in common.
    .filter(
      ([a, b]) =>
        table.rows < 20 || Math.max(a.distinct.size, b.distinct.size) > 8 || fractionIn(b.distinct, a.distinct) > 0,
    )
    .sort((a, b) => Number(hasIdName(b[0])) - Number(hasIdName(a[0])) || b[0].distinct.size - a[0].distinct.size);
  const sided = UNORDERED_PAIRS.flatMap(([first, second]) => pairs(new Set([first]), new Set([second])));
  const isKeyed = table.columns.some(
    (column) => column.holdsIds && column.isUnique && (column.position === 0 || hasIdWord(column.words)),
  );
  // Numbered features come in longer runs, and after an id.
  const isSidedEnds = ([a, b]: EndpointColumns): boolean =>
    hasIdWord(a.words) ||
    a === columns[0] ||
    (!isKeyed && a.kind === "text" && fractionIn(b.distinct, a.distinct) > 0.3);
  return directed[0] ?? sided.find(isSidedEnds);
}

/** The ends that a table seems to have, whatever the other tables hold. */
export const apparentEnds = (table: SampledTable): readonly ColumnProfile[] =>
  namedEnds(table) ?? (table.hasHeader ? [] : table.columns.slice(0, 2));

/** Whether a column has more values than a year, a quantity or a status has. */
export const hasManyValues = ({ distinct }: ColumnProfile, { rows }: SampledTable): boolean =>
  distinct.size > Math.min(12, rows / 10);

/** With a header, column order says little, so foreign keys and columns with many values are preferred. */
function endpointCandidates(table: SampledTable, links: readonly ColumnProfile[], others: TableLinks): ColumnProfile[] {
  const all = idLikeColumns(table);
  if (!table.hasHeader || all[0]?.isUnique) return all;
  const linked = new Set(links);
  const isAmount = (column: ColumnProfile): boolean =>
    column.kind === "integer" && !linked.has(column) && !hasManyValues(column, table);
  const rest = all.filter((column) => !isAmount(column));
  const fitting = rest.filter((column) => others.refersToOther(table, column, true, 1.5));
  return [fitting, rest].find(({ length }) => length >= 2) ?? all;
}

/** The two columns likeliest to be ends where names do not pair them. */
function likelyEnds(
  table: SampledTable,
  links: readonly ColumnProfile[],
  others: TableLinks,
): EndpointColumns | undefined {
  if (links.length >= 2) return [links[0], links[1]];
  const candidates = endpointCandidates(table, links, others);
  const [a, b, c] = candidates.filter(
    (column) => !(column.isUnique && isOwnId(table, column) && candidates.length > 2),
  );
  // In a triple, the relation stands between the ends.
  const overlap = c ? fractionIn(c.distinct, a.distinct) : 0;
  const isVariedThird = c?.position === 2 && c.distinct.size > Math.max(10, 2 * b.distinct.size);
  if (isVariedThird && c.kind === a.kind && overlap > 0.3) return [a, c];
  if (a?.kind === "text" && overlap > 0 && fractionIn(b.distinct, a.distinct) === 0) return [a, c];
  // Zeros and ones are a matrix, or flags.
  if (!b || (table.rows >= 20 && a.distinct.size <= 2 && b.distinct.size <= 2)) return undefined;
  if (links.length === 1 && links[0] !== a && links[0] !== b) return [a, links[0]];
  return table.hasHeader || (a.position === 0 && b.position === 1) ? [a, b] : undefined;
}

/** Whether two unnamed columns look like ends, though the first has no repeats. */
function lookLikeEnds(table: SampledTable, [a, b]: EndpointColumns, isAlone: boolean): boolean {
  if (isAlone) return table.columns.length <= 4;
  const isVaried = b.distinct.size > 0.3 * table.rows && b.distinct.size > 2;
  return isVaried && a.kind === b.kind && table.columns.length <= 4 && fractionIn(b.distinct, a.distinct) >= 0.5;
}

/** Whether rows with their own ids and two foreign keys are entities, like products, and not events, like orders. */
function holdsEntities({ words, columns }: SampledTable, ends: EndpointColumns): boolean {
  const isNamed = columns.some(
    (column) => column.kind === "text" && /^(?:name|title)$/.test(column.words.at(-1) ?? ""),
  );
  const isKnown =
    kindOfEntity(words.at(-1) ?? "") >= 0 && !ends.some((end) => hasWord(end.words, new Set(words.map(singular))));
  return isNamed || isKnown || ends.some((end) => hasWord(end.words, PARENT_WORDS));
}

/** Infers whether a table holds vertices or edges, and in which columns. `declared` is the user's override. */
export function inferRole(
  table: SampledTable,
  others: TableLinks,
  label: string | false | undefined,
  declared?: "nodes" | "edges",
): TableRole | undefined {
  // Lists of ids in files named for splits are vertices even if they share some, which loading then reports.
  if (table.splits && table.columns.length === 1 && !declared) return { key: table.columns[0] };
  const isUsed = (key: ColumnProfile, share: number): boolean => others.isReferredTo(table, key, share);
  const keys = keyCandidates(table);
  // Edges may name people by their names or addresses, though the table also numbers them.
  const used = keys
    .slice(0, 4)
    .find((own) => (own === keys[0] ? isUsed(own, 0) : own.kind === "text" && isUsed(own, 0.5)));
  const key = used ?? keys.at(0);
  const isOwn = keys.length > 0 && isOwnId(table, keys[0]);

  const links = idLikeColumns(table).filter(
    (column) => !(column === keys[0] && isOwn) && (hasIdName(column) || others.refersToOther(table, column, false, 0)),
  );
  // A serial number such as order_id is not an endpoint, if two other columns can be.
  const repeated = links.filter((column) => !column.isUnique);
  const named = namedEnds(table);
  const ends = named ?? likelyEnds(table, repeated.length >= 2 ? repeated : links, others);
  const asNodes = key && { key };
  const asEdges = ends && { ends };
  if (declared)
    return declared === "nodes" ? (asNodes ?? { key: idLikeColumns(table)[0] ?? table.columns[0] }) : asEdges;
  // As vertices, loading reports the first repeated id.
  const first = idLikeColumns(table)[0];
  const isSuspect = !named && table.hasHeader && table.parts.length === 1 && !hasWord(table.words, EDGE_TABLE_WORDS);
  if (isSuspect && ends && !(key && isOwn) && isJoinedExports(table, first, ends[0] === first ? ends[1] : ends[0]))
    return { key: first };
  if (!key || !ends) return asNodes ?? asEdges;

  const isKeyAnEnd = ends.includes(key);
  if (hasWord(table.words, EDGE_TABLE_WORDS) || (named && isKeyAnEnd)) return asEdges;
  if (!table.hasHeader) return key.position > 0 || lookLikeEnds(table, ends, others.isSingleTable) ? asEdges : asNodes;
  // Labelled payments with ids are vertices, joined to their payers and payees. A time that never repeats is no id.
  const isIdentified = isOwn || hasIdOrCodeName(key) || key.position === 0;
  if (typeof label === "string" && !isIdentified && !used && !isKeyAnEnd && key.kind === "integer") return asEdges;
  const hasTargets = targetColumns(table, label).length > 0;
  const isLabelled = [...table.columns, ...(table.wider?.more ?? [])].some(
    (column) => column !== key && !named?.includes(column) && labelScore(column, table, label) >= 2,
  );
  if (isLabelled || hasTargets || (used && (isOwn || table.columns.length > 3))) return asNodes;
  if (named) return asEdges;
  if (isKeyAnEnd) {
    const other = ends[0] === key ? ends[1] : ends[0];
    const isPair = (links.includes(other) || others.isSingleTable) && labelScore(other, table, label) < 2;
    return !isOwn && isPair && table.columns.length <= 3 ? asEdges : asNodes;
  }
  const isEvents = repeated.length >= 2 && !holdsEntities(table, ends);
  return isEvents || !isIdentified || (key.isRowNumber && table.columns.length <= 4) ? asEdges : asNodes;
}
