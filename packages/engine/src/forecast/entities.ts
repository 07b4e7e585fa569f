import { counted, type QuestionPlan, type RelationalTable, show, withCommas } from "@hopgraph/gsl";
import type { Test } from "./conditions.ts";
import type { ForecastCase } from "./forecast-examples.ts";
import type { TableCache } from "./table-cache.ts";
import type { TableColumn } from "./table-rows.ts";

function isBlank(column: TableColumn, row: number): boolean {
  if (column.kind === "category") return column.codes[row] < 0;
  if (column.kind === "list") return column.offsets[row] === column.offsets[row + 1];
  return Number.isNaN(column.values[column.kind === "vector" ? row * column.size : row]);
}

/** When each row of a table begins to exist. It is NaN for a vertex that only a dangling key names, which is no row of it. */
export async function startTimes(cache: TableCache, table: RelationalTable): Promise<Float64Array> {
  const { times, count, columns, rowOf } = await cache.rows(table);
  if (times) return times;
  const starts = new Float64Array(count).fill(Number.NEGATIVE_INFINITY);
  // An update may have brought its row since.
  for (const row of cache.readingOf(table).added?.ids.map(rowOf) ?? [])
    if (row >= 0 && [...columns.values()].every((column) => isBlank(column, row))) starts[row] = Number.NaN;
  return starts;
}

/** The entities that exist and pass `where` at a time; for a row's own column, the rows from then on, each at its own time. */
export function casesAt(
  plan: QuestionPlan,
  starts: Float64Array,
  where: Test | undefined,
  time: number,
): ForecastCase[] {
  const isOwnColumn = plan.ownColumns.length > 0;
  const cases: ForecastCase[] = [];
  for (let row = 0; row < starts.length; row++) {
    const own = isOwnColumn ? starts[row] : time;
    const isThere = isOwnColumn ? own >= time : starts[row] <= time;
    if (isThere && (!where || where(row, own, own) === true)) cases.push({ row, time: own });
  }
  return isOwnColumn ? cases.sort((a, b) => a.time - b.time) : cases;
}

export function danglingNotes({ name }: RelationalTable, starts: Float64Array): string[] {
  const count = starts.reduce((sum, start) => sum + Number(Number.isNaN(start)), 0);
  return count > 0
    ? [`Left out for having no row in ${show(name)}, though keys name them: ${counted(count, "id")}.`]
    : [];
}

/** An entity that is known only because a row names it is sure to have that row, even at a moment before it. */
export function unlistedWarnings(cache: TableCache, table: RelationalTable): string[] {
  const { count = 0, ids = [] } = cache.readingOf(table).added ?? {};
  const isFromEdges = cache.readingOf(table).isFromEdges === true;
  if (table.time !== undefined || (!isFromEdges && count === ids.length)) return [];
  const which = isFromEdges ? "The ids" : `${withCommas(count - ids.length)} ids`;
  return [
    `${which} of ${show(table.name)} are known only from the rows that name them, and count at moments before those rows too. Keep to those with a past, as in WHERE COUNT(table.*, -INF, 0) > 0.`,
  ];
}
