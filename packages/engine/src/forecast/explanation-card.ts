import { type DisplayCard, withCommas } from "@hopgraph/gsl";
import { type ForecastTarget, SPLIT_NAMES } from "./forecast-examples.ts";
import type { QuestionExplanation, SplitSummary } from "./question-explanation.ts";

const LONGEST_LIST = 6;

const TASK_NAMES = {
  binary: "binary classification",
  multiclass: "classification",
  regression: "regression",
  ranking: "ranking",
} as const;

/** Seven digits are all that a 32-bit float has. */
const numberText = (value: number, digits = 7): string =>
  String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));

function targetText(target: ForecastTarget): string {
  if (typeof target !== "object") return typeof target === "number" ? numberText(target) : String(target);
  const rest = target.length > LONGEST_LIST ? ` and ${withCommas(target.length - LONGEST_LIST)} more` : "";
  return target.slice(0, LONGEST_LIST).join(", ") + rest;
}

function targetsText({ count, positives, classes, mean }: SplitSummary, isList: boolean): string {
  if (count === 0) return "";
  if (positives !== undefined) return `${((100 * positives) / count).toFixed(1)}% true`;
  if (mean === undefined) return `${withCommas(classes ?? 0)} classes`;
  return `mean ${isList ? "length " : ""}${numberText(mean, 4)}`;
}

export function explanationCard(explained: QuestionExplanation, window?: string): DisplayCard {
  const { question, task, entity, target, top, notes, warnings } = explained;
  const when = window === undefined ? "as of its own time" : `at moments ${window} apart`;
  const splits = SPLIT_NAMES.map((name) => {
    const { count, momentCount, first = "", last = "" } = explained[name];
    const targets = targetsText(explained[name], task === "ranking");
    return [name, withCommas(count), withCommas(momentCount), String(first), String(last), targets];
  });
  const examples = SPLIT_NAMES.flatMap((name) =>
    explained[name].examples.map(({ id, src, dst, time, target: value }) => [
      name,
      src === undefined ? String(id) : `${src} to ${dst}`,
      String(time),
      targetText(value),
    ]),
  );
  return {
    title: question ?? `Examples of ${target}`,
    parts: [
      `Task: ${TASK_NAMES[task]}${top === undefined ? "" : ` of the top ${top}`}, for each row of ${entity}, ${when}.`,
      { head: ["split", "examples", "moments", "first", "last", "targets"], rows: splits },
      { head: ["split", entity, "moment", "target"], rows: examples },
      ...notes.map((note) => `note: ${note}`),
      ...warnings.map((warning) => `warning: ${warning}`),
    ],
  };
}
