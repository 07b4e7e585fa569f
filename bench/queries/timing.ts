import type { QueryResult } from "hopgraph";
import { median } from "../median.ts";

export type Answer = () => number | Promise<number>;

export async function rowsOf(result: QueryResult): Promise<number> {
  let rows = 0;
  for await (const table of result) rows += table.numRows;
  return rows;
}

/** Median milliseconds of ways to answer one question, which take turns and must all give `rows`. Slow ones run less often. */
export async function race(answers: readonly Answer[], rows: number, question: string): Promise<number[]> {
  const times = answers.map((): number[] => []);
  for (let round = 0; round < 9; round++) {
    for (const [i, answer] of answers.entries()) {
      if (round > 1 && times[i].reduce((sum, ms) => sum + ms) > 40) continue;
      const started = performance.now();
      const given = await answer();
      times[i].push(performance.now() - started);
      if (given !== rows) throw new Error(`Answer ${i} has ${given} rows, not ${rows}: ${question}`);
    }
  }
  return times.map((all) => median(all.slice(1)));
}
