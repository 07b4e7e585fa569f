import type { Column } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { labelMerit } from "./label-column.ts";
import {
  DESTINATION,
  EDGE_TABLE,
  entityOf,
  hasWord,
  isSameEntity,
  kindOfEntity,
  SIDES,
  SOURCE,
  SUPERIOR,
  saysId,
  singular,
} from "./names.ts";
import { type Ids, namesIds, namesIdsOrCodes, referenceTo, shareIn } from "./references.ts";

export type Ends = readonly [Column, Column];

/** What a table's rows are. */
export type Role =
  { readonly key: Column; readonly ends?: undefined } | { readonly ends: Ends; readonly key?: undefined };

export function idsOf(table: Table, key: Column): Ids {
  const entities = [entityOf(table.words), entityOf(key.words)].filter(Boolean);
  const isPartial = !table.isWhole && (key.laterCount === 0 || key.filled >= MOST_KEYS);
  return { entities, values: key.distinct, areIntegers: key.kind === "integer", isPartial };
}

/** How far the id column of a long table is read. */
export const MOST_KEYS = 1_000_000;

/** Whether it is called `id`, or `user_id` in users.csv. */
function isOwnId(table: Table, { words }: Column): boolean {
  const entity = entityOf(words);
  const own = entityOf(table.words);
  if (hasWord(words, SOURCE) || hasWord(words, DESTINATION) || words.some((word) => /^\d+$/.test(word))) return false;
  if (entity === "") return saysId(words) || /^(?:node|vertex)$/.test(words.join());
  return isSameEntity(entity, own) && (saysId(words) || words.length === 1);
}

/** The columns that could be a table's ids, the likeliest first. */
export function keysOf(table: Table): Column[] {
  const merit = (column: Column): number => {
    if (column.isRowNumber || /^(?:index|idx)$/.test(column.words.join())) return 0.5;
    if (isOwnId(table, column)) return 4;
    return namesIdsOrCodes(column) ? 3 : Number(column.position === 0) + Number(column.kind === "text") / 4;
  };
  // A few repeats or gaps in a column called id are mistakes, which loading reports by row. In users.csv, any are.
  const isRegister =
    kindOfEntity(entityOf(table.words)) >= 0 &&
    table.words.length === 1 &&
    table.columns.length > 2 &&
    table.columns.filter(namesIdsOrCodes).length === 1;
  const isFlawed = (column: Column): boolean =>
    isOwnId(table, column) && (isRegister || column.distinct.size >= 0.9 * table.rows);
  return table.columns
    .filter((column) => column.holdsIds && (column.isUnique || isFlawed(column)))
    .sort((a, b) => merit(b) - merit(a));
}

const candidatesOf = ({ columns }: Table): Column[] =>
  columns.filter((column) => column.holdsIds && !column.isRowNumber);

/** Two columns whose names say that they are the ends of an edge. */
export function namedEnds(table: Table): Ends | undefined {
  const columns = candidatesOf(table).filter(({ words }) => words.length > 0);
  const rest = ({ words }: Column, role: ReadonlySet<string>): string => words.filter((word) => !role.has(word)).join();
  const having = (role: ReadonlySet<string>): Column[] =>
    columns.filter(({ words }) => words.some((word) => role.has(word)));
  const pairs = (first: ReadonlySet<string>, second: ReadonlySet<string>): Ends[] => {
    const seconds = having(second);
    return having(first).flatMap((a) =>
      seconds.filter((b) => a !== b && rest(a, first) === rest(b, second)).map((b) => [a, b] as const),
    );
  };
  const isIds = ([a, b]: Ends): boolean => namesIds(a) || a.kind === "text" || shareIn(b.distinct, a.distinct) > 0;
  const directed = pairs(SOURCE, DESTINATION)
    .filter((ends) => isIds(ends) && !/time|date|year/.test(ends[0].words.join()))
    // A visit's source and a model's target are a few values each, and share none.
    .filter(
      ([a, b]) =>
        table.rows < 20 || Math.max(a.distinct.size, b.distinct.size) > 8 || shareIn(b.distinct, a.distinct) > 0,
    )
    .sort((a, b) => Number(namesIds(b[0])) - Number(namesIds(a[0])) || b[0].distinct.size - a[0].distinct.size);
  const sided = SIDES.flatMap(([first, second]) => pairs(new Set([first]), new Set([second])));
  const isKeyed = table.columns.some(
    (column) => column.holdsIds && column.isUnique && (column.position === 0 || saysId(column.words)),
  );
  // Numbered features come in longer runs, and after an id.
  const isSidedEnds = ([a, b]: Ends): boolean =>
    saysId(a.words) || a === columns[0] || (!isKeyed && a.kind === "text" && shareIn(b.distinct, a.distinct) > 0.3);
  return directed[0] ?? sided.find(isSidedEnds);
}

/** Whether a column has more values than a year, a quantity or a status has. */
export const isVaried = ({ distinct }: Column, { rows }: Table): boolean => distinct.size > Math.min(12, rows / 10);

/** Under a header the order of columns says little, so those that hold other tables' ids, or many values, are preferred. */
function narrowed(table: Table, links: readonly Column[], theirs: readonly Ids[]): Column[] {
  const all = candidatesOf(table);
  if (!table.hasHeader || all[0]?.isUnique) return all;
  const isAmount = (column: Column): boolean =>
    column.kind === "integer" && !links.includes(column) && !isVaried(column, table);
  const others = all.filter((column) => !isAmount(column));
  const fitting = others.filter((column) => theirs.some((ids) => referenceTo(column, ids, true) > 1.5));
  return [fitting, others].find(({ length }) => length >= 2) ?? all;
}

/** The two columns likeliest to be ends where names do not pair them. */
function likelyEnds(table: Table, links: readonly Column[], theirs: readonly Ids[]): Ends | undefined {
  if (links.length >= 2) return [links[0], links[1]];
  const candidates = narrowed(table, links, theirs);
  const [a, b, c] = candidates.filter(
    (column) => !(column.isUnique && isOwnId(table, column) && candidates.length > 2),
  );
  // In a triple, the relation stands between the ends.
  const overlap = c ? shareIn(c.distinct, a.distinct) : 0;
  const isVariedThird = c?.position === 2 && c.distinct.size > Math.max(10, 2 * b.distinct.size);
  if (isVariedThird && c.kind === a.kind && overlap > 0.3) return [a, c];
  if (a?.kind === "text" && overlap > 0 && shareIn(b.distinct, a.distinct) === 0) return [a, c];
  // Zeros and ones are a matrix, or flags.
  if (!b || (table.rows >= 20 && a.distinct.size <= 2 && b.distinct.size <= 2)) return undefined;
  if (links.length === 1 && links[0] !== a && links[0] !== b) return [a, links[0]];
  return table.hasHeader || (a.position === 0 && b.position === 1) ? [a, b] : undefined;
}

/** Whether two unnamed columns look like ends, though the first has no repeats. */
function lookLikeEnds(table: Table, [a, b]: Ends, isAlone: boolean): boolean {
  if (isAlone) return table.columns.length <= 4;
  const isVaried = b.distinct.size > 0.3 * table.rows && b.distinct.size > 2;
  return isVaried && a.kind === b.kind && table.columns.length <= 4 && shareIn(b.distinct, a.distinct) >= 0.5;
}

/** Whether rows with ids of their own and two foreign keys are things, as products are, and not events, as orders are. */
function holdsThings({ words, columns }: Table, ends: Ends): boolean {
  const isNamed = columns.some(
    (column) => column.kind === "text" && /^(?:name|title)$/.test(column.words.at(-1) ?? ""),
  );
  const isKnown =
    kindOfEntity(words.at(-1) ?? "") >= 0 && !ends.some((end) => hasWord(end.words, new Set(words.map(singular))));
  return isNamed || isKnown || ends.some((end) => hasWord(end.words, SUPERIOR));
}

/** Whether a table holds vertices or edges, and by which columns. `told` is what the user said of it. */
export function roleOf(
  table: Table,
  tables: readonly Table[],
  label: string | false | undefined,
  told?: "nodes" | "edges",
): Role | undefined {
  const others = tables.filter((other) => other !== table);
  const isUsed = (key: Column): boolean =>
    others.some((other) => {
      const ends = namedEnds(other) ?? (other.hasHeader ? [] : other.columns.slice(0, 2));
      const isRepeated = (column: Column): boolean => !column.isUnique || ends.includes(column);
      return other.columns.some(
        (column) => isRepeated(column) && referenceTo(column, idsOf(table, key), ends.includes(column)) >= 3.5,
      );
    });
  const keys = keysOf(table);
  // Edges may name people by their names or addresses, though the table also numbers them.
  const used = keys.slice(0, 4).find((own) => (own === keys[0] || own.kind === "text") && isUsed(own));
  const key = used ?? keys.at(0);
  const isOwn = keys.length > 0 && isOwnId(table, keys[0]);

  const theirs = others.flatMap((other) => {
    const [own] = keysOf(other);
    return own ? [idsOf(other, own)] : [];
  });
  const links = candidatesOf(table).filter(
    (column) =>
      !(column === keys[0] && isOwn) && (namesIds(column) || theirs.some((ids) => referenceTo(column, ids, false) > 0)),
  );
  // A serial number such as order_id is no end, if two other columns can be.
  const repeated = links.filter((column) => !column.isUnique);
  const named = namedEnds(table);
  const ends = named ?? likelyEnds(table, repeated.length >= 2 ? repeated : links, theirs);
  const asNodes = key && { key };
  const asEdges = ends && { ends };
  if (told) return told === "nodes" ? (asNodes ?? { key: candidatesOf(table)[0] ?? table.columns[0] }) : asEdges;
  if (!key || !ends) return asNodes ?? asEdges;

  const isKeyAnEnd = ends.includes(key);
  if (hasWord(table.words, EDGE_TABLE) || (named && isKeyAnEnd)) return asEdges;
  if (!table.hasHeader) return key.position > 0 || lookLikeEnds(table, ends, others.length === 0) ? asEdges : asNodes;
  // Only vertices can be classified, so labelled payments are vertices, joined to their payers and payees.
  const isLabelled = [...table.columns, ...(table.wider?.more ?? [])].some(
    (column) => column !== key && !ends.includes(column) && labelMerit(column, table, label) >= 2,
  );
  if (isLabelled || (used && (isOwn || table.columns.length > 3))) return asNodes;
  if (named) return asEdges;
  if (isKeyAnEnd) {
    const other = ends[0] === key ? ends[1] : ends[0];
    const isPair = (links.includes(other) || others.length === 0) && labelMerit(other, table, label) < 2;
    return !isOwn && isPair && table.columns.length <= 3 ? asEdges : asNodes;
  }
  const isIdentified = isOwn || namesIdsOrCodes(key) || key.position === 0;
  const isEvents = repeated.length >= 2 && !holdsThings(table, ends);
  return isEvents || !isIdentified || (key.isRowNumber && table.columns.length <= 4) ? asEdges : asNodes;
}
