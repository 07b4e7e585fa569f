import { counted } from "@hopgraph/gsl";
import { type ForecastExample, type ForecastExamples, SPLIT_NAMES } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";

/** The distinct times of examples that are in order, each with how many there are. */
export function momentCounts(examples: readonly ForecastExample[]): { time: number; count: number }[] {
  const moments: { time: number; count: number }[] = [];
  for (const { time } of examples) {
    if (moments.at(-1)?.time !== time) moments.push({ time, count: 0 });
    moments[moments.length - 1].count++;
  }
  return moments;
}

const TITLES = { train: "Training", validation: "Validation", test: "The test" } as const;

/** A sentence for each split that has examples. */
export function splitNotes(examples: ForecastExamples, format: MomentFormat): string[] {
  return SPLIT_NAMES.filter((split) => examples[split].length > 0).map((split) => {
    const moments = momentCounts(examples[split]);
    const [first, last] = [moments[0], moments[moments.length - 1]].map(({ time }) => format.text(time));
    const when = moments.length === 1 ? first : `${counted(moments.length, "moment")}, from ${first} to ${last}`;
    return `${TITLES[split]} has ${counted(examples[split].length, "example")} at ${when}.`;
  });
}
