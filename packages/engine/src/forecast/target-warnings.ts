import { counted, show, withCommas } from "@hopgraph/gsl";
import { firstAbove } from "../columns/binary-search.ts";
import type { CompiledQuestion } from "./compiled-question.ts";
import type { MomentFormat } from "./moment-format.ts";

type Moments = Readonly<Record<"train" | "validation" | "test", readonly number[]>>;

/** A held-out split is suspect if its windows average under this share of the rows of a usual one. One may be a holiday. */
const LEAST_SHARE = 0.2;
const RECENT_WINDOWS = 12;

/** Reasons why the targets may not be what happened: rows without times, and windows after the data has all but ended. */
export function targetWarnings(
  { resolved, windows }: CompiledQuestion,
  moments: Moments,
  format: MomentFormat,
): string[] {
  const horizon = resolved.plan.horizon as number;
  const warnings = windows.flatMap(({ aggregate, source }) => {
    const name = show(aggregate.table.name);
    const times = source.times.filter((time) => !Number.isNaN(time)).sort();
    const rowsAfter = (time: number): number =>
      firstAbove(times, 0, times.length, time + horizon) - firstAbove(times, 0, times.length, time);
    const recent = moments.train.map(rowsAfter).filter(Boolean).slice(-RECENT_WINDOWS);
    const usual = recent.sort((a, b) => a - b)[recent.length >> 1];
    const heldOut = (["validation", "test"] as const).map((split) => {
      const rows = moments[split].reduce((sum, time) => sum + rowsAfter(time), 0);
      return { split, rows: Math.round(rows / moments[split].length) };
    });
    const sparse = heldOut.find(({ rows }) => rows < LEAST_SHARE * usual);
    const undated = source.times.length - times.length;
    return [
      undated > 0 &&
        `No window counts ${counted(undated, "row")} of ${name}, for want of a time, so the targets may be too low.`,
      sparse !== undefined &&
        `From ${format.text(moments[sparse.split][0])}, a ${sparse.split} window has ${counted(sparse.rows, "row")} of ${name} on average, where a usual one has ${withCommas(usual)}, so those scores say little. If the data ends earlier, or a stray date lies after its end, remove those rows or choose the splits yourself.`,
    ];
  });
  return [...new Set(warnings.filter((warning) => warning !== false))];
}
