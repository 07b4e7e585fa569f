import { type ForecastExample, type ForecastExamples, Rng } from "@hopgraph/engine/internal";
import type { StaleCase } from "./forecast-view.ts";

/** A small training set is repeated up to this size, so that an example is seen with several ages of its past. */
const REPEATED = { examples: 20_000, mostCopies: 4 };

/**
 * Under a freeze, a test example sees a past that ends long before its moment. A model that had learned from fresh pasts alone
 * would trust such a one too much. So each example before the freeze has its past cut short as a random test example's is.
 */
export function withStalePasts(examples: ForecastExamples, freezeAt: number): ForecastExamples {
  const ages = examples.test.map(({ time }) => Math.max(0, time - freezeAt));
  if (!ages.some((age) => age > 0)) return examples;
  const rng = new Rng(0);
  const stale = (example: ForecastExample): ForecastExample & StaleCase =>
    example.time > freezeAt ? example : { ...example, staleness: ages[rng.below(ages.length)] };
  const { train, validation, notes } = examples;
  const copies = Math.min(REPEATED.mostCopies, Math.ceil(REPEATED.examples / train.length));
  const note =
    "In training and validation, each example's past ends as long before its moment as the freeze makes a test example's.";
  return {
    ...examples,
    train: train.flatMap((example) => Array.from({ length: copies }, () => stale(example))),
    validation: validation.map(stale),
    notes: [...notes, note],
  };
}
