import { counted, show, withCommas } from "@hopgraph/gsl";
import { invalidData, limitExceeded } from "../checks/errors.ts";
import type { CompiledQuestion } from "./compiled-question.ts";
import { casesAt } from "./entities.ts";
import type { ForecastExample, ForecastExamples, SplitRequest } from "./forecast-examples.ts";
import type { MomentFormat } from "./moment-format.ts";
import { targetWarnings } from "./target-warnings.ts";
import { type TargetSpan, windowMoments } from "./window-moments.ts";

/** Of one split: the most examples, which take about 50 bytes each, and the most pairs of an entity and a moment to try. */
const MOST_EXAMPLES = 10_000_000;
const MOST_TRIALS = 1_000_000_000;

/** Filters do not count: a window without a row that passes is a true zero, and one past the table's end is unknown. */
export function targetSpan({ windows }: CompiledQuestion): TargetSpan {
  const spans = windows.map(({ aggregate, source: { times } }) => {
    let first = Number.POSITIVE_INFINITY;
    let last = Number.NEGATIVE_INFINITY;
    for (let row = 0; row < times.length; row++) {
      if (times[row] < first) first = times[row];
      if (times[row] > last) last = times[row];
    }
    if (first > last)
      throw invalidData(`${show(aggregate.table.name)} has no rows with times, so there is nothing to learn from.`);
    return { name: show(aggregate.table.name), first, last };
  });
  return {
    name: [...new Set(spans.map(({ name }) => name))].join(" and "),
    first: Math.max(...spans.map(({ first }) => first)),
    last: Math.min(...spans.map(({ last }) => last)),
  };
}

/** An example for each entity at each moment. */
export function windowExamples(
  question: CompiledQuestion,
  request: SplitRequest,
  format: MomentFormat,
): ForecastExamples {
  const { resolved, starts, target, where } = question;
  const { plan, entity } = resolved;
  const moments = windowMoments(targetSpan(question), plan.horizon as number, request, format);
  const notes: string[] = [];
  let unknown = 0;

  /** From the latest moment back, for as long as the limits allow. */
  function examplesAt(times: readonly number[], isHeldOut: boolean): ForecastExample[] {
    const groups: ForecastExample[][] = [];
    let total = 0;
    for (const time of times.toReversed()) {
      if (total >= MOST_EXAMPLES || groups.length * starts.length >= MOST_TRIALS) {
        const size = `${counted(starts.length, "row")} of ${show(entity.name)} at ${counted(times.length, "moment")}`;
        if (isHeldOut) throw limitExceeded(`${size} are too many to hold out. Use a longer window, or later splits.`);
        notes.push(
          `${size} are too many to train on, so only the latest ${withCommas(groups.length)} moments are used.`,
        );
        break;
      }
      const examples: ForecastExample[] = [];
      for (const { row } of casesAt(plan, starts, where, time)) {
        const value = target(row, time, Number.POSITIVE_INFINITY);
        if (value === undefined) unknown++;
        else examples.push({ row, time, target: value });
      }
      groups.push(examples);
      total += examples.length;
    }
    return groups.reverse().flat();
  }

  const train = examplesAt(moments.train, false);
  if (train.length === 0) {
    const cause =
      unknown > 0
        ? "every window is empty, or its target unknown"
        : `no row of ${show(entity.name)} ${where ? "exists and passes WHERE" : "exists yet"}`;
    const span = [moments.train[0], moments.train[moments.train.length - 1]].map((time) => format.text(time));
    throw invalidData(`There are no training examples: at the moments from ${span.join(" to ")}, ${cause}.`);
  }
  const validation = examplesAt(moments.validation, true);
  const test = examplesAt(moments.test, true);
  if (unknown > 0) notes.push(`Left out for an empty window or an unknown target: ${counted(unknown, "example")}.`);
  return {
    question: plan,
    ...moments,
    train,
    validation,
    test,
    notes,
    warnings: targetWarnings(question, moments, format),
  };
}
