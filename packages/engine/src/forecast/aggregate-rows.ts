import { type AggregateOperand, type ColumnOperand, type Operand, operandsOf } from "@hopgraph/gsl";
import { argsort } from "../columns/argsort.ts";
import { pick } from "../columns/array-ops.ts";
import { type ColumnReader, columnReader, pathFollower, valueAt } from "./column-reader.ts";
import { compileCondition } from "./conditions.ts";
import type { TableCache } from "./table-cache.ts";

/** The rows that an aggregate may count, oldest first, each with the entity that it belongs to. */
export interface AggregateRows {
  readonly rows: Int32Array;
  readonly entities: Int32Array;
  /** For each row of the table; NaN if it has none. */
  readonly times: Float64Array;
  readonly column?: ColumnReader;
  /** Present if what is known of a row changes with time. Otherwise `rows` has only those that count. */
  readonly changing?: {
    counts(row: number, now: number): boolean;
    /** When all that is read of a row is known. */
    knownFrom(row: number): number;
  };
}

async function timesOf(cache: TableCache, { table, times }: AggregateOperand): Promise<Float64Array> {
  const own = await cache.rows(table);
  // Loading gives a row without a time the newest one, where it would pass for an event of the last window.
  const standIns = [table, ...times.map((time) => time.table)].flatMap((one) => cache.readingOf(one).newestTime ?? []);
  const known = (all: Float64Array): Float64Array =>
    standIns.length > 0 ? all.map((time) => (standIns.includes(time) ? Number.NaN : time)) : all;
  if (own.times) return known(own.times);
  const latest = new Float64Array(own.count).fill(Number.NaN);
  for (const time of times) {
    const { read } = await columnReader(cache, table, time);
    for (let row = 0; row < latest.length; row++) {
      const value = read(row) as number | undefined;
      if (value !== undefined && !(latest[row] > value)) latest[row] = value;
    }
  }
  return known(latest);
}

export async function aggregateRows(cache: TableCache, aggregate: AggregateOperand): Promise<AggregateRows> {
  const { table, filter, paths } = aggregate;
  const readers = new Map<Operand | undefined, ColumnReader>();
  for (const operand of [...operandsOf(filter), ...operandsOf(aggregate.column)])
    readers.set(operand, await columnReader(cache, table, operand as ColumnOperand));
  const column = readers.get(aggregate.column);
  const passes =
    filter &&
    compileCondition(filter, (operand) => {
      const reader = readers.get(operand) as ColumnReader;
      return (row, _, now) => valueAt(reader, row, now);
    });
  const counts = (row: number, now: number): boolean =>
    (!column || valueAt(column, row, now) !== undefined) && (!passes || passes(row, now, now) === true);
  const dated = [...readers.values()].flatMap(({ knownFrom }) => knownFrom ?? []);
  const times = await timesOf(cache, aggregate);
  const knownFrom = (row: number): number => dated.reduce((latest, own) => Math.max(latest, own(row)), times[row]);

  const followers = await Promise.all(paths.map((path) => pathFollower(cache, table, path)));
  const rows = new Int32Array(times.length * paths.length);
  const entities = new Int32Array(rows.length);
  let kept = 0;
  for (let row = 0; row < times.length; row++) {
    if (Number.isNaN(times[row]) || (dated.length === 0 && !counts(row, Number.POSITIVE_INFINITY))) continue;
    for (let at = 0, before = -1; at < followers.length; at++) {
      const entity = followers[at](row);
      // An undirected loop counts once.
      if (entity < 0 || entity === before) continue;
      rows[kept] = row;
      entities[kept++] = entity;
      before = entity;
    }
  }
  const order = argsort(new Float64Array(kept).map((_, at) => times[rows[at]]));
  const changing = dated.length > 0 ? { counts, knownFrom } : undefined;
  return { rows: pick(rows, order), entities: pick(entities, order), times, column, changing };
}
