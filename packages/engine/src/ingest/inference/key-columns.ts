import type { LoadSession } from "../sources/load-session.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import type { VertexIdSample } from "./foreign-keys.ts";
import { entityOf, hasEndpointWord, hasIdOrCodeName, hasIdWord, isSameEntity, kindOfEntity } from "./name-hints.ts";
import { readMore } from "./sample-file.ts";

export function idSampleOf(table: SampledTable, key: ColumnProfile): VertexIdSample {
  const entities = [entityOf(table.words), entityOf(key.words)].filter(Boolean);
  const isPartial = !table.isWhole && (key.extraCellCount === 0 || key.filled >= MAX_KEYS);
  return { entities, values: key.distinct, areIntegers: key.kind === "integer", isPartial };
}

/** How far the id column of a long table is read. */
const MAX_KEYS = 1_000_000;

/** Other tables may refer to any id of a long table, and a column that is unique in the sample may not stay so. */
export async function readMoreKeys(
  table: SampledTable,
  columns: readonly ColumnProfile[],
  session: LoadSession,
): Promise<void> {
  const keys = columns.filter(({ extraCellCount }) => extraCellCount === 0);
  if (table.isWhole || keys.length === 0) return;
  const later = keys.map((): string[] => []);
  for (const part of table.parts) {
    const known = part.columns.find(Boolean)?.length ?? 0;
    const room = MAX_KEYS - table.rows - later[0].length;
    if (part.isWhole || room <= 0) continue;
    const read = await readMore(part, { refs: keys.map(({ ref }) => ref), rows: known + room }, session);
    for (const [at, cells] of read.columns.entries())
      for (const cell of cells?.slice(known) ?? []) later[at].push(cell);
  }
  for (const [at, key] of keys.entries()) key.add(later[at]);
}

/** Whether it is called `id`, or `user_id` in users.csv. */
export function isOwnId(table: SampledTable, { words }: ColumnProfile): boolean {
  const entity = entityOf(words);
  const own = entityOf(table.words);
  if (hasEndpointWord(words) || words.some((word) => /^\d+$/.test(word))) return false;
  if (entity === "") return hasIdWord(words) || /^(?:node|vertex)$/.test(words.join());
  return isSameEntity(entity, own) && (hasIdWord(words) || words.length === 1);
}

/** The columns that could be a table's ids, the likeliest first. */
export function keyCandidates(table: SampledTable): ColumnProfile[] {
  const score = (column: ColumnProfile): number => {
    if (column.isRowNumber || /^(?:index|idx)$/.test(column.words.join())) return 0.5;
    if (isOwnId(table, column)) return 4;
    return hasIdOrCodeName(column) ? 3 : Number(column.position === 0) + Number(column.kind === "text") / 4;
  };
  // A few duplicates or blanks in an id column are data errors, which loading reports. In users.csv, any number are.
  const isEntityTable =
    (kindOfEntity(entityOf(table.words)) >= 0 || /^(?:nodes|vertices)$/.test(table.words.join())) &&
    table.words.length === 1 &&
    table.columns.length > 2 &&
    table.columns.filter(hasIdOrCodeName).length === 1;
  const isImperfectKey = (column: ColumnProfile): boolean =>
    isOwnId(table, column) && (isEntityTable || column.distinct.size >= 0.9 * table.rows);
  return table.columns
    .filter((column) => column.holdsIds && (column.isUnique || isImperfectKey(column)))
    .sort((a, b) => score(b) - score(a));
}

/** In a column of text that never repeats, "null" or "nan" is an id like the others, and its row is a vertex. */
export function keepIdsThatLookMissing(table: SampledTable): void {
  for (const column of table.columns) {
    const { kind, markers, missing, distinct, filled, position, words } = column;
    const isUnique = kind === "text" && missing === markers.length && distinct.size === filled;
    const mayBeKey = ((position === 0 || hasIdWord(words)) && !hasEndpointWord(words)) || isOwnId(table, column);
    if (isUnique && mayBeKey) column.keepAsIds(markers);
  }
}

/** The most exports that are looked for in one table, and the fewest rows of each. */
const EXPORTS = { most: 5, rows: 5 };

/**
 * Whether a table is exports of the same vertices joined end to end, and not edges from `id` to `other`: its ids come in
 * a few runs without repeats, and either they are its own, or a repeated one has the same other value again.
 */
export function isJoinedExports(table: SampledTable, id: ColumnProfile, other: ColumnProfile): boolean {
  const last = new Map<string, number>();
  const starts = [0];
  let repeats = 0;
  let alike = 0;
  for (const [row, cell] of id.cells.entries()) {
    const before = last.get(cell);
    last.set(cell, row);
    if (before === undefined) continue;
    repeats++;
    alike += Number(other.cells[before] === other.cells[row]);
    const start = starts[starts.length - 1];
    if (before < start) continue;
    if (row - start < EXPORTS.rows || starts.push(row) > EXPORTS.most) return false;
  }
  if (repeats === 0) return false;
  const isAlike = alike > 0.8 * repeats;
  const isOtherAnId = hasIdOrCodeName(other);
  if (isOwnId(table, id)) return isAlike || table.columns.length > 2 || !isOtherAnId;
  return isAlike && id.position === 0 && !isOtherAnId && other.distinct.size < id.distinct.size / 2;
}
