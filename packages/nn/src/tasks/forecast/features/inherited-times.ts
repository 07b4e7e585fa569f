import type { RelationalGraph } from "@hopgraph/engine/internal";
import type { ForeignKey, RelationalTable } from "@hopgraph/gsl";

/** How a table without times, such as the lines of invoices, gets them from the rows that it names. */
export interface Dating {
  /** The key that most often names the latest of them: the invoice, and not the product. */
  readonly key: ForeignKey;
  /** For each row, the time of that latest one; NaN if it names none. */
  readonly times: Float64Array;
}

export async function datingOf(
  graph: RelationalGraph,
  table: RelationalTable,
  until: number,
): Promise<Dating | undefined> {
  if (table.time !== undefined) return undefined;
  const { count, columns } = await graph.rows(table);
  const times = new Float64Array(count).fill(Number.NaN);
  const latestKeys = new Int32Array(count);
  let first: number | undefined;
  for (const [at, { name, route }] of table.keys.entries()) {
    const named = (await graph.rows({ of: "nodes", type: route.from })).times;
    if (!named) continue;
    first ??= at;
    const { codes } = columns.get(name) as { codes: Int32Array };
    for (let row = 0; row < count; row++) {
      const time = named[codes[row]] ?? Number.NaN;
      if (Number.isNaN(time) || time <= times[row]) continue;
      times[row] = time;
      latestKeys[row] = at;
    }
  }
  if (first === undefined) return undefined;
  const wins = table.keys.map(() => 0);
  for (let row = 0; row < count; row++) if (times[row] <= until) wins[latestKeys[row]]++;
  return { key: table.keys[wins.reduce((best, own, at) => (own > wins[best] ? at : best), first)], times };
}
