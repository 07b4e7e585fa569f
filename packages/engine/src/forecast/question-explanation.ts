import type { Id } from "@hopgraph/gsl";
import type { ForecastTarget } from "./forecast-examples.ts";

/** ISO 8601 text, or a number if the graph's times are plain numbers. */
type Moment = string | number;

export interface ExampleSummary {
  /** Of a vertex. For an edge it is the position among the edges, and `src` and `dst` are its ends. */
  readonly id: Id;
  readonly src?: Id;
  readonly dst?: Id;
  readonly time: Moment;
  readonly target: ForecastTarget;
}

export interface SplitSummary {
  readonly count: number;
  /** How many distinct moments its examples have, and the first and the last of them. */
  readonly momentCount: number;
  readonly first?: Moment;
  readonly last?: Moment;
  /** How many targets are true, how many classes there are, or the mean of a number or of a list's length. */
  readonly positives?: number;
  readonly classes?: number;
  readonly mean?: number;
  /** Absent for a row's own column, where each row has a moment of its own. */
  readonly moments?: readonly { readonly time: Moment; readonly count: number }[];
  readonly examples: readonly ExampleSummary[];
}

/**
 * What a forecast would learn from. It is plain JSON, and prints as tables in a terminal and in a notebook.
 *
 * @example
 * const { task, test } = await explainQuestion(g, { examples: "labels.csv" });
 * console.log(task, test.count, test.examples[0].target);
 */
export interface QuestionExplanation {
  /** As `PREDICT` text, unless there are only examples. */
  readonly question?: string;
  readonly task: "binary" | "multiclass" | "regression" | "ranking";
  /** The table whose rows are predicted for. */
  readonly entity: string;
  readonly target: string;
  /** How far apart the moments are, in milliseconds or the unit of the graph's times. */
  readonly window?: number;
  /** The length of a ranking. */
  readonly top?: number;
  /** Where the later splits begin, as given or chosen. */
  readonly validationFrom?: Moment;
  readonly testFrom?: Moment;
  /** Each split's `count`, its `moments`, and some `examples` with an `id`, a `time` and a `target`. */
  readonly train: SplitSummary;
  readonly validation: SplitSummary;
  readonly test: SplitSummary;
  /** What was assumed or left out, and reasons not to trust a score. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}
