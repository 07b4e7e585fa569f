import { type ForecastExample, groupBy } from "@hopgraph/engine/internal";
import { counted, withCommas } from "@hopgraph/gsl";
import type { MetricValues } from "../../train/training-spec.ts";
import { formatScore, type ReportBlock, randomPart } from "../report-blocks.ts";
import type { ForecastData } from "./forecast-data.ts";
import type { Forecaster } from "./forecaster.ts";

const MOST_TESTED = 20_000;
const MOST_PERIODS = 40;
/** For examples that each have a time of their own. */
const USUAL_PERIODS = 10;
const SHOWN = ["auc", "averagePrecision", "accuracy", "mae", "rmse", "r2", "map", "recall", "ndcg"];

/** The examples of each moment; or, if there are many moments, of runs of them that have about as many examples. */
function periodsOf(examples: readonly ForecastExample[]): ForecastExample[][] {
  const moments = [...groupBy(examples, ({ time }) => time).values()];
  if (moments.length <= MOST_PERIODS) return moments;
  let before = 0;
  const periods = groupBy(moments, ({ length }) => {
    before += length;
    return Math.floor((USUAL_PERIODS * (before - length)) / examples.length);
  });
  return [...periods.values()].map((own) => own.flat());
}

/** The scores at each moment, which show whether a model ages, and then the head's own section. */
export async function forecastBlocks(
  model: Forecaster,
  { view, examples }: ForecastData,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const { taskReadout: readout, question } = model;
  const { test } = examples;
  const tested = randomPart(test, MOST_TESTED);
  const scored: { moment: string; count: number; scores: MetricValues }[] = [];
  for (const period of periodsOf(tested)) {
    const ends = new Set([period[0], period[period.length - 1]].map(({ time }) => view.tables.timeText(time)));
    const { scores } = await readout.evaluate(view, period, signal);
    scored.push({ moment: [...ends].join(" to "), count: period.length, scores });
  }
  const names = SHOWN.filter(
    (name) => scored.some(({ scores }) => name in scores) && (name !== "recall" || "map" in scored[0].scores),
  );
  const rows = scored.map(({ moment, count, scores }) => [
    moment,
    withCommas(count),
    ...names.map((name) => formatScore(scores[name])),
  ]);
  const scope = `On ${tested === test ? "the" : "a random"} ${counted(tested.length, "test example")}.`;
  return [
    ...(question === undefined ? [] : [{ kind: "code", text: question } as const]),
    { kind: "table", table: { head: ["moment", "examples", ...names], rows } },
    ...(await readout.reportBlocks(view, tested, scope, signal)),
  ];
}
