import { defineDisplay, type Id, type Question, type QuestionPlan, show } from "@hopgraph/gsl";
import { checkKeys } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import type { Graph } from "../graph/graph.ts";
import { compileQuestion } from "./compiled-question.ts";
import { explanationCard } from "./explanation-card.ts";
import type { ForecastExample } from "./forecast-examples.ts";
import { makeExamples } from "./make-examples.ts";
import type { ExampleSummary, QuestionExplanation, SplitSummary } from "./question-explanation.ts";
import { momentCounts } from "./split-summary.ts";
import { TableCache } from "./table-cache.ts";

/**
 * What `explainQuestion` takes. It needs `predict`, `examples` or both.
 *
 * @example
 * const options: ExplainQuestionOptions = { examples: "labels.csv", testFrom: "2024-06-01" };
 */
export interface ExplainQuestionOptions {
  /** `PREDICT` text, or a question from `questionBuilder`. */
  readonly predict?: string | Question;
  /** The path of a table with a key, a time, a target and a `split`, in place of the examples that a question makes. */
  readonly examples?: string;
  /** Where validation begins. Default: one window before the test. */
  readonly validationFrom?: number | string | Date;
  /** Where the test begins. Default: at the last whole window. */
  readonly testFrom?: number | string | Date;
  /** How many examples of each split to give, evenly spread. Default 3; `Infinity` gives all. */
  readonly show?: number;
}

const TASKS = { condition: "binary", number: "regression", class: "multiclass", ranking: "ranking" } as const;

function statistics({ kind }: QuestionPlan, examples: readonly ForecastExample[]): Partial<SplitSummary> {
  if (kind === "class") return { classes: new Set(examples.map(({ target }) => target)).size };
  const total = examples.reduce((sum, { target }) => sum + Number(Array.isArray(target) ? target.length : target), 0);
  if (kind === "condition") return { positives: total };
  return examples.length > 0 ? { mean: total / examples.length } : {};
}

/** Names an example by its row's id, or by the two keys of an edge. */
async function exampleNamer(
  cache: TableCache,
  { entity }: QuestionPlan,
): Promise<(row: number) => Pick<ExampleSummary, "id" | "src" | "dst">> {
  const { ids, columns } = await cache.rows(entity);
  if (ids) return (row) => ({ id: ids[row] });
  const [src, dst] = cache
    .table(entity)
    .keys.map(({ name }) => columns.get(name) as { codes: Int32Array; names: readonly Id[] });
  return (row) => ({ id: row, src: src.names[src.codes[row]], dst: dst.names[dst.codes[row]] });
}

/**
 * Makes the examples of a forecast without training on them, and gives its task, its moments, its counts and a few examples.
 *
 * @example
 * const explained = await explainQuestion(g, { predict: "PREDICT SUM(orders.price, 0, 28, days) FOR EACH customers.id" });
 * console.log(explained); // a table of the splits, and one of examples
 * explained.test.count;
 */
export async function explainQuestion(g: Graph, options: ExplainQuestionOptions): Promise<QuestionExplanation> {
  checkKeys(options ?? {}, ["predict", "examples", "validationFrom", "testFrom", "show"]);
  const { predict, show: most = 3, ...rest } = options ?? {};
  if (!(most >= 0 && Math.floor(most) === most))
    throw invalidArgument(`"show" must be a whole number of 0 or more, got ${show(most)}.`);
  const cache = new TableCache(g.newestStore());
  const { moments: format } = cache;
  const asked = { ...rest, predict: predict === undefined ? undefined : String(predict) };
  const made = await makeExamples(cache, asked, (resolved) => compileQuestion(cache, resolved));
  const { question, validationFrom, testFrom, notes, warnings } = made;
  const nameOf = await exampleNamer(cache, question);
  const moment = (time: number): string | number => (cache.hasDates ? format.text(time) : time);

  function summaryOf(all: readonly ForecastExample[]): SplitSummary {
    const length = Math.min(most, all.length);
    const chosen = Array.from({ length }, (_, at) => all[Math.floor(((at + 0.5) * all.length) / length)]);
    const moments = momentCounts(all);
    const ends = all.length > 0 && { first: moment(all[0].time), last: moment(all[all.length - 1].time) };
    const hasFewMoments = question.ownColumns.length === 0;
    return {
      count: all.length,
      momentCount: moments.length,
      ...ends,
      ...statistics(question, all),
      ...(hasFewMoments && { moments: moments.map(({ time, count }) => ({ time: moment(time), count })) }),
      examples: chosen.map(({ row, time, target }) => ({ ...nameOf(row), time: moment(time), target })),
    };
  }
  const explanation: QuestionExplanation = {
    ...(question.text !== undefined && { question: question.text }),
    task: TASKS[question.kind],
    entity: cache.table(question.entity).name,
    target: question.targetName,
    ...(question.horizon !== undefined && { window: question.horizon }),
    ...(question.ranking && { top: question.ranking.top }),
    ...(validationFrom !== undefined && { validationFrom: moment(validationFrom) }),
    ...(testFrom !== undefined && { testFrom: moment(testFrom) }),
    train: summaryOf(made.train),
    validation: summaryOf(made.validation),
    test: summaryOf(made.test),
    notes,
    warnings,
  };
  const window = question.horizon === undefined ? undefined : format.duration(question.horizon);
  return defineDisplay(explanation, (own) => explanationCard(own, window));
}
