import { counted } from "@hopgraph/gsl";
import { countBy } from "../platform/group-by.ts";
import type { ForecastExample } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";
import { momentCounts } from "./split-summary.ts";
import type { Splits } from "./time-splits.ts";

/** The share of the gaps between moments that must be equal, for that gap to be taken as the window. */
const USUAL_SHARE = 0.25;

/** The commonest gap between the moments of examples that are in order of time, if it is common enough. */
export function usualSpacing(examples: readonly ForecastExample[]): number | undefined {
  const moments = momentCounts(examples);
  const gaps = moments.slice(1).map(({ time }, at) => time - moments[at].time);
  const [[gap, count] = [undefined, 0]] = [...countBy(gaps, (own) => own)].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return count >= USUAL_SHARE * gaps.length ? gap : undefined;
}

/** Says so if a split's examples, or the windows after them, reach past the start of a later split. */
export function overlapWarnings(splits: Splits, window: number, format: MomentFormat): string[] {
  const pairs = [
    ["training", splits.train, "held-out", [splits.validation[0], splits.test[0]]],
    ["validation", splits.validation, "test", [splits.test[0]]],
  ] as const;
  return pairs.flatMap(([name, earlier, laterName, firsts]) => {
    const start = Math.min(...firsts.map((first) => first?.time ?? Number.POSITIVE_INFINITY));
    const late = earlier.filter(({ time }) => time >= start).length;
    const reaching = earlier.filter(({ time }) => time + window > start).length;
    if (late + reaching === 0) return [];
    const problem =
      late > 0
        ? `${counted(late, `${name} example is`, `${name} examples are`)} no earlier than`
        : `The windows of ${counted(reaching, `${name} example`)} end after`;
    return `${problem} the first ${laterName} one, of ${format.text(start)}. The model learns from what comes after that moment, so the scores may flatter it.`;
  });
}
