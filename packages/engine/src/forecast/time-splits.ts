import { invalidArgument, invalidData } from "../checks/errors.ts";
import { firstAbove, firstAtLeast } from "../columns/binary-search.ts";
import type { ForecastExample, ForecastExamples, SplitName, SplitRequest } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";

export type Splits = Pick<ForecastExamples, SplitName | "validationFrom" | "testFrom">;

const SHARES = { train: 0.7, validation: 0.15, test: 0.15 } as const;

/** The start of the moment that is nearest to a position, kept within `least … most` if some moment begins there. */
function cutNear(times: Float64Array, position: number, least: number, most: number): number {
  const time = times[Math.min(Math.floor(position), times.length - 1)];
  const before = firstAtLeast(times, 0, times.length, time);
  const after = firstAbove(times, 0, times.length, time);
  return Math.max(least, Math.min(most, position - before <= after - position ? before : after));
}

/** Splits examples that are in order of time where the user says, or else 70, 15 and 15 in a hundred. No moment is cut. */
export function splitByTime(examples: readonly ForecastExample[], request: SplitRequest, format: MomentFormat): Splits {
  const times = Float64Array.from(examples, ({ time }) => time);
  const { length } = times;
  const startOf = (time: number): number => firstAtLeast(times, 0, length, time);
  const previous = (at: number): number => (at > 0 ? startOf(times[at - 1]) : 0);
  const next = (at: number): number => (at < length ? firstAbove(times, 0, length, times[at]) : length);
  const span = `The examples run from ${format.text(times[0])} to ${format.text(times[length - 1])}.`;
  if (next(0) === length)
    throw invalidData(`All the examples are of one moment, ${format.text(times[0])}, so they cannot be split by time.`);

  let validationAt = request.validationFrom === undefined ? undefined : startOf(request.validationFrom);
  let testAt = request.testFrom === undefined ? undefined : startOf(request.testFrom);
  if (validationAt === undefined) {
    const position = testAt === undefined ? SHARES.train * length : (testAt * SHARES.train) / (1 - SHARES.test);
    validationAt = Math.min(cutNear(times, position, next(0), previous(testAt ?? previous(length))), testAt ?? length);
    testAt ??= cutNear(
      times,
      (1 - SHARES.test) * length,
      Math.min(next(validationAt), previous(length)),
      previous(length),
    );
  }
  testAt ??= Math.max(
    validationAt,
    cutNear(times, (validationAt + length) / 2, Math.min(next(validationAt), previous(length)), previous(length)),
  );

  const testFrom = request.testFrom ?? times[testAt] ?? request.validationFrom;
  const validationFrom = request.validationFrom ?? Math.min(times[validationAt] ?? testFrom, testFrom);
  if (validationAt === 0)
    throw invalidArgument(
      `No example to train on is earlier than ${format.text(validationFrom)}. ${span} Begin the later splits within that time.`,
    );
  if (testAt === length && !request.mayLackHeldOut)
    throw invalidArgument(
      `No example is left for a test from ${format.text(testFrom)}. ${span} Begin the later splits within that time.`,
    );
  return {
    train: examples.slice(0, validationAt),
    validation: examples.slice(validationAt, testAt),
    test: examples.slice(testAt),
    validationFrom,
    testFrom,
  };
}
