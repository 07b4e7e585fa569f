import type { Graph } from "@hopgraph/engine";
import { type ForecastExampleOptions, type ForecastExamples, RelationalGraph } from "@hopgraph/engine/internal";
import { withCommas } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { randomPart } from "../report-blocks.ts";
import { type ForecastOptions, gapLength } from "./forecast-options.ts";
import { ForecastView } from "./forecast-view.ts";
import { withStalePasts } from "./stale-examples.ts";

/** A question's examples, and the graph as they see it. */
export interface ForecastData {
  readonly view: ForecastView;
  readonly examples: ForecastExamples;
}

/** The options as a checkpoint keeps them: a built question as its text, and dates as ISO text. */
export function withPlainForecastOptions<Options extends ForecastOptions>(options: Options): Options {
  const { predict, validationFrom, testFrom, freezeAt } = options;
  const dates = Object.entries({ validationFrom, testFrom, freezeAt }).flatMap(([name, value]) =>
    value instanceof Date ? [[name, value.toJSON() ?? "Invalid Date"]] : [],
  );
  return { ...options, ...Object.fromEntries(dates), ...(predict !== undefined && { predict: String(predict) }) };
}

/** Their features take up to 512 MB. A ranking has features for each of a hundred candidates. */
const MOST_TRAINED = { labels: 2 ** 20, ranking: 2 ** 17 };

function withinLimit(examples: ForecastExamples): ForecastExamples {
  const { question, train, notes } = examples;
  const most = MOST_TRAINED[question.ranking ? "ranking" : "labels"];
  if (train.length <= most) return examples;
  const note = `The model learns from a random ${withCommas(most)} of the training examples.`;
  return { ...examples, train: randomPart(train, most), notes: [...notes, note] };
}

export async function forecastData(g: Graph, options: ForecastOptions, mayLackHeldOut = false): Promise<ForecastData> {
  const { predict, examples: path, validationFrom, testFrom, freezeAt, gap } = options;
  if (predict === undefined && path === undefined)
    throw badArgument(
      'A forecast needs a question in the option "predict", such as PREDICT COUNT(orders.*, 0, 30, days) FOR EACH customers.id, or a table of "examples".',
    );
  const tables = new RelationalGraph(g);
  if (typeof gap === "string" && !tables.hasDates && Number.isNaN(Number(gap)))
    throw badArgument(`The graph's times are plain numbers, so give "gap" as a number in their unit.`);
  const limits = {
    freezeAt: freezeAt === undefined ? undefined : tables.timeOf(freezeAt),
    gap: gap === undefined ? undefined : gapLength(gap),
  };
  const examples = await tables.examples({
    predict,
    examples: path,
    validationFrom,
    testFrom,
    mayLackHeldOut,
  } as ForecastExampleOptions);
  const kept = withinLimit(examples);
  return {
    view: await ForecastView.open(tables, examples.question, limits),
    examples: limits.freezeAt === undefined ? kept : withStalePasts(kept, limits.freezeAt),
  };
}
