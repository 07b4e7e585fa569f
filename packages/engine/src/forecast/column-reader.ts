import type { ColumnOperand, Id, KeyPath, RelationalTable } from "@hopgraph/gsl";
import type { TableCache } from "./table-cache.ts";
import type { TableColumn } from "./table-rows.ts";

/** Undefined is SQL's NULL. */
export type Value = number | string | undefined;

export interface ColumnReader {
  read(row: number): Value;
  /** The time before which a row's value is not known: that of a row on the way to it, or the date that it is. */
  readonly knownFrom?: (row: number) => number;
  /** The values that it can have, if they are few. */
  readonly names?: readonly Id[];
}

type Categories = Extract<TableColumn, { kind: "category" }>;

/** For each step of a path: the rows that its key names, and their times. */
async function stepsOf(
  cache: TableCache,
  from: RelationalTable,
  path: KeyPath,
  withTimes: boolean,
): Promise<{ codes: Int32Array; times?: Float64Array }[]> {
  const steps = [];
  let table = from;
  for (const { name, route } of path) {
    const { codes } = (await cache.rows(table)).columns.get(name) as Categories;
    table = cache.table({ of: "nodes", type: route.from });
    steps.push({ codes, times: withTimes && table.time !== undefined ? (await cache.rows(table)).times : undefined });
  }
  return steps;
}

/** Gives the row at the end of a path, or -1 if a key on the way is empty. */
export async function pathFollower(
  cache: TableCache,
  from: RelationalTable,
  path: KeyPath,
): Promise<(row: number) => number> {
  const steps = await stepsOf(cache, from, path, false);
  return (first) => {
    let row = first;
    for (let at = 0; at < steps.length && row >= 0; at++) row = steps[at].codes[row];
    return row;
  };
}

async function ownReader(cache: TableCache, { table, name, role }: ColumnOperand): Promise<ColumnReader> {
  const { ids, times, columns } = await cache.rows(table);
  if (role === "id") return { read: (row) => ids?.[row] as Value };
  const column =
    role === "time" ? { kind: "number" as const, values: times as Float64Array } : (columns.get(name) as TableColumn);
  if (column.kind === "category") {
    const { codes, names } = column;
    return { read: (row) => (codes[row] < 0 ? undefined : (names[codes[row]] as Value)), names };
  }
  const { values } = column as { values: Float64Array };
  const read = (row: number): number | undefined => (Number.isNaN(values[row]) ? undefined : values[row]);
  if (column.kind !== "date" || !cache.hasDates) return { read };
  return { read, knownFrom: (row) => read(row) ?? Number.NEGATIVE_INFINITY };
}

/** Reads a column for the rows of `from`, through the keys that lead to it. */
export async function columnReader(
  cache: TableCache,
  from: RelationalTable,
  column: ColumnOperand,
): Promise<ColumnReader> {
  const own = await ownReader(cache, column);
  if (column.path.length === 0) return own;
  const follow = await pathFollower(cache, from, column.path);
  const steps = await stepsOf(cache, from, column.path, true);
  function knownFrom(first: number): number {
    let latest = Number.NEGATIVE_INFINITY;
    let row = first;
    for (const { codes, times } of steps) {
      row = codes[row];
      if (row < 0) return latest;
      if (times && times[row] > latest) latest = times[row];
    }
    return Math.max(latest, own.knownFrom?.(row) ?? latest);
  }
  return {
    names: own.names,
    knownFrom: own.knownFrom || steps.some(({ times }) => times) ? knownFrom : undefined,
    read(first) {
      const row = follow(first);
      return row < 0 ? undefined : own.read(row);
    },
  };
}

/** What is known of a column at `now`. */
export const valueAt = ({ read, knownFrom }: ColumnReader, row: number, now: number): Value =>
  knownFrom && knownFrom(row) > now ? undefined : read(row);
