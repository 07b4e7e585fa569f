import { arange, type RelationalGraph } from "@hopgraph/engine/internal";
import type { ForeignKey, RelationalTable } from "@hopgraph/gsl";

/** How a table without times, such as the lines of invoices, gets them from the rows that it names. */
export interface Dating {
  /** The key that most often names the latest of them: the invoice, and not the product. */
  readonly key: ForeignKey;
  /** For each row, the time of that latest one; NaN if it names none. */
  readonly times: Float64Array;
  /** Whether that key does so for all rows of the training period, but for a few that may be errors. */
  readonly isReliable: boolean;
}

const LEAST_DATED = 0.999;

export async function datingOf(
  graph: RelationalGraph,
  table: RelationalTable,
  until: number,
): Promise<Dating | undefined> {
  if (table.time !== undefined) return undefined;
  const { count, columns } = await graph.rows(table);
  const candidates = new Map<ForeignKey, (row: number) => number | undefined>();
  for (const key of table.keys) {
    const named = (await graph.rows({ of: "nodes", type: key.route.from })).times;
    const { codes } = columns.get(key.name) as { codes: Int32Array };
    if (named) candidates.set(key, (row) => named[codes[row]]);
  }
  if (candidates.size === 0) return undefined;
  const times = new Float64Array(count).fill(Number.NaN);
  for (const timeAt of candidates.values())
    for (let row = 0; row < count; row++) {
      const time = timeAt(row) ?? Number.NaN;
      if (!Number.isNaN(time) && !(time <= times[row])) times[row] = time;
    }
  const dated = arange(count).filter((row) => times[row] <= until);
  const wins = [...candidates].map(([key, timeAt]) => ({
    key,
    rows: dated.filter((row) => timeAt(row) === times[row]).length,
  }));
  const best = wins.reduce((most, own) => (own.rows > most.rows ? own : most));
  return { key: best.key, times, isReliable: best.rows >= LEAST_DATED * dated.length };
}
