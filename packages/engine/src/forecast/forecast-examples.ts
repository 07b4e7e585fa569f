import type { Id, QuestionPlan } from "@hopgraph/gsl";

/** By the question's kind: whether a condition holds, a number, a class, or the distinct values of a ranking. */
export type ForecastTarget = boolean | number | string | readonly Id[];

/** One entity at one moment. */
export interface ForecastCase {
  /** Its position among the `TableRows` of the question's entity. */
  readonly row: number;
  readonly time: number;
}

export interface ForecastExample extends ForecastCase {
  readonly target: ForecastTarget;
}

export const SPLIT_NAMES = ["train", "validation", "test"] as const;
export type SplitName = (typeof SPLIT_NAMES)[number];

/** How examples are made and split. Moments are numbers or dates, as text too. */
export interface ForecastExampleOptions {
  /** `PREDICT` text. */
  readonly predict?: string;
  /** The path of a table of examples, which take the place of those that the question would make. */
  readonly examples?: string;
  readonly validationFrom?: number | string | Date;
  readonly testFrom?: number | string | Date;
  /** Whether a held-out split that the graph is too short for is just empty. Otherwise it is an error. */
  readonly mayLackHeldOut?: boolean;
}

/** A question and its examples, which are ordered by time and then by row. */
export interface ForecastExamples extends Readonly<Record<SplitName, readonly ForecastExample[]>> {
  readonly question: QuestionPlan;
  /** Where the later splits begin, as given or chosen. */
  readonly validationFrom?: number;
  readonly testFrom?: number;
  /** Sentences on what was chosen or left out, and on reasons not to trust a score. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** Where the later splits begin, if the user has said so. */
export interface SplitRequest extends Pick<ForecastExamples, "validationFrom" | "testFrom"> {
  readonly mayLackHeldOut?: boolean;
}
