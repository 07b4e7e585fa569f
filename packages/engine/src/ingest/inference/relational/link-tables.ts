import { groupBy } from "../../../platform/group-by.ts";
import type { LoadSession } from "../../sources/load-session.ts";
import { readMoreKeys } from "../key-columns.ts";
import { inferCompositeKeys } from "./composite-keys.ts";
import { inferKeys } from "./infer-keys.ts";
import { tableStem } from "./key-names.ts";
import { type LikelyId, likelyId } from "./likely-id.ts";
import { areSameColumns, type RelatedTable, showKey, type TableKey } from "./related-table.ts";

/** Each takes the memory of up to a million cells. */
const MAX_REREAD_COLUMNS = 8;

async function checkedId(
  own: RelatedTable,
  stems: ReadonlySet<string>,
  session: LoadSession,
): Promise<LikelyId | undefined> {
  if (own.id.length > 1) return undefined;
  const found = own.id.length === 1 ? { column: own.id[0], isWeak: false } : likelyId(own, stems);
  if (!found) return undefined;
  await readMoreKeys(own.table, [found.column], session);
  // A column that is unique in the sample may not stay so.
  return own.id.length === 1 || likelyId(own, stems)?.column === found.column ? found : checkedId(own, stems, session);
}

/** The columns that most keys refer to, so that those are edges to the table itself. A tie goes to its primary key. */
function chooseId(own: RelatedTable, likely: LikelyId | undefined, incoming: readonly TableKey[]): RelatedTable["id"] {
  const primary = own.id.length > 0 ? own.id : likely ? [likely.column] : [];
  const usable = incoming.filter(
    ({ references }) => areSameColumns(references, primary) || references.every(({ missing }) => missing === 0),
  );
  const rank = (keys: TableKey[]): number => keys.length + Number(areSameColumns(keys[0].references, primary)) / 2;
  const [most] = [...groupBy(usable, ({ references }) => showKey(references)).values()].sort(
    (a, b) => rank(b) - rank(a),
  );
  if (most) return most[0].references;
  if (own.id.length > 0) return own.id.every((column) => column.holdsIds && column.missing === 0) ? own.id : [];
  return likely && !likely.isWeak && likely.column.isUnique ? primary : [];
}

/** Gives the tables the keys that they do not declare, and then their ids. */
export async function linkTables(tables: readonly RelatedTable[], session: LoadSession): Promise<void> {
  // The first rows of a sorted table, or of one that gained a column later, say nothing of some columns.
  for (const { table } of tables) {
    const constant = table.columns.filter(({ distinct }) => distinct.size <= 1);
    await readMoreKeys(table, constant.slice(0, MAX_REREAD_COLUMNS), session);
  }
  const stems = new Set(tables.map(tableStem));
  const likely = new Map<RelatedTable, LikelyId | undefined>();
  for (const own of tables) likely.set(own, await checkedId(own, stems, session));
  inferKeys(tables, new Map([...likely].flatMap(([own, id]) => (id ? [[own, id.column] as const] : []))));
  inferCompositeKeys(tables, (own) => likely.get(own)?.isWeak === false);
  const incoming = groupBy(
    tables.flatMap(({ keys }) => keys),
    ({ target }) => target,
  );
  const positionOf = ({ columns }: TableKey): number => columns[0].position + columns.length / 100;
  for (const own of tables) {
    own.id = chooseId(own, likely.get(own), incoming.get(own) ?? []);
    for (const { columns, references } of own.keys)
      for (const [at, column] of columns.entries())
        column.keepAsIds(column.markers.filter((marker) => references[at].distinct.has(marker)));
    // Databases list their keys in various orders.
    own.keys = own.keys.toSorted((a, b) => positionOf(a) - positionOf(b));
  }
}
