import { type HopgraphError, withCommas } from "@hopgraph/gsl";
import { invalidArgument, invalidData, limitExceeded } from "../checks/errors.ts";
import type { SplitName, SplitRequest } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";

/** The times within which every table of a target has rows. */
export interface TargetSpan {
  readonly name: string;
  readonly first: number;
  readonly last: number;
}

export interface WindowMoments extends Readonly<Record<SplitName, readonly number[]>> {
  readonly validationFrom: number;
  readonly testFrom: number;
}

const MOST_MOMENTS = 1_000_000;

/** The moments of each split, ascending and one window apart. No window reaches into a later split, or past the rows. */
export function windowMoments(
  span: TargetSpan,
  window: number,
  request: SplitRequest,
  format: MomentFormat,
): WindowMoments {
  const { first, last } = span;
  const { testFrom = last - window, validationFrom = testFrom - window } = request;
  const length = format.duration(window);
  const facts = `The rows of ${span.name} run from ${format.text(first)} to ${format.text(last)}, and a window is ${length} long.`;
  const refusal = (problem: string, remedy: string): HopgraphError => invalidArgument(`${problem} ${facts} ${remedy}`);
  if ((last - first) / window > MOST_MOMENTS)
    throw limitExceeded(`${facts} That makes more than ${withCommas(MOST_MOMENTS)} moments. Use a longer window.`);

  // With fractions, either form alone can miss a window that ends exactly at `end`.
  const endsBy = (moment: number, end: number): boolean => moment + window <= end || moment <= end - window;
  const within = (origin: number, from: number, to: number, end: number): number[] => {
    const moments: number[] = [];
    const lowest = Math.max(from, Math.floor((first - origin) / window) - 1);
    const highest = Math.min(to, Math.ceil((last - origin) / window));
    for (let step = 0; step <= Math.min(highest - lowest, MOST_MOMENTS + 3); step++) {
      const moment = origin + (lowest + step) * window;
      if (moment >= first && endsBy(moment, end)) moments.push(moment);
    }
    return moments;
  };
  const train = within(validationFrom, Number.NEGATIVE_INFINITY, -1, last);
  const validation = within(validationFrom, 0, Number.POSITIVE_INFINITY, Math.min(testFrom, last));
  const test = within(testFrom, 0, Number.POSITIVE_INFINITY, last);

  if (train.length === 0) {
    const problem = `No whole window of training lies before validation, which begins at ${format.text(validationFrom)}.`;
    if (request.validationFrom === undefined && request.testFrom === undefined)
      throw invalidData(`Training, validation and the test need a whole window each. ${facts} Use a shorter window.`);
    throw refusal(
      problem,
      `Use a shorter window, or give a "${request.validationFrom === undefined ? "testFrom" : "validationFrom"}" that is later.`,
    );
  }
  if (test.length === 0 && !request.mayLackHeldOut)
    throw refusal(
      `No whole window is left for a test from ${format.text(testFrom)}.`,
      `Set "testFrom" to ${format.text(last - window)} or earlier.`,
    );
  const isWanted = request.validationFrom === undefined || request.validationFrom !== request.testFrom;
  if (validation.length === 0 && isWanted && !request.mayLackHeldOut)
    throw refusal(
      `No whole window lies between validation, from ${format.text(validationFrom)}, and the test, from ${format.text(testFrom)}.`,
      `Set "validationFrom" to ${format.text(testFrom - window)} or earlier.`,
    );
  return { train, validation, test, validationFrom, testFrom };
}
