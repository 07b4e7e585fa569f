import type { Picture } from "@hopgraph/engine";
import { shortened, show, withCommas } from "@hopgraph/gsl";
import { type ClassCurve, plotCalibration, plotPrecisionRecall } from "../../pictures/plot-probabilities.ts";
import { formatScore, type ReportBlock } from "../report-blocks.ts";
import { ClassCurves } from "./class-curves.ts";
import { ProbabilityScores } from "./class-probabilities.ts";
import type { ClassBatches, ClassScorer } from "./class-scorer.ts";
import type { ClassConfusion } from "./class-scores.ts";
import type { ClassNames } from "./class-set.ts";

type Confusion = ReadonlyMap<number, ClassConfusion>;

/** How a classifier does on each class of its test set, and against always guessing the commonest. */
function classTable(classes: ClassNames, isMulti: boolean, byClass: Confusion, scope: string): ReportBlock[] {
  const nameOf = (code: number): string => String(classes[code]);
  const ranked = [...byClass].sort(([a, m], [b, n]) => n.actual - m.actual || a - b);
  const rows = ranked.map(([code, { actual, predicted, right, takenFor }]) => {
    const [mistake] = [...takenFor].sort(([, m], [, n]) => n - m);
    const scores = [right / predicted, right / actual, (2 * right) / (actual + predicted)].map(formatScore);
    const mistaken = mistake ? `${nameOf(mistake[0])} (${withCommas(mistake[1])})` : "";
    return [nameOf(code), withCommas(actual), ...scores, mistaken];
  });
  const [[commonest, { actual }]] = ranked;
  const total = ranked.reduce((sum, [, counts]) => sum + counts.actual, 0);
  const guess = isMulti
    ? ""
    : ` Always guessing the commonest class, ${nameOf(commonest)}, would have an accuracy of ${formatScore(actual / total)}.`;
  return [
    { kind: "text", text: scope + guess },
    {
      kind: "table",
      table: { head: ["class", "examples", "precision", "recall", "F1", "most often taken for"], rows },
    },
  ];
}

/** With two classes it is of the `positive` one alone. */
function curvePicture(
  classes: ClassNames,
  { isPooled, curves }: ClassCurves,
  byClass: Confusion,
  positive?: number,
): Promise<Picture> {
  const total = (key: "actual" | "predicted" | "right", code?: number): number =>
    [...byClass].reduce((sum, [own, counts]) => sum + (code === undefined || own === code ? counts[key] : 0), 0);
  const curveOf = (code?: number): ClassCurve => {
    const [right, actual, predicted] = (["right", "actual", "predicted"] as const).map((key) => total(key, code));
    return {
      name: code === undefined ? "all classes" : String(classes[code]),
      points: curves[code ?? 0].points,
      chosen: predicted > 0 && actual > 0 ? [right / actual, right / predicted] : undefined,
    };
  };
  const caption = (which: string): string => `${which}, as the threshold on the probability falls from left to right.`;
  if (isPooled)
    return plotPrecisionRecall([curveOf()], caption(`The ${withCommas(classes.length)} classes, counted together`));
  if (positive !== undefined)
    return plotPrecisionRecall(
      [curveOf(positive)],
      caption("The positive class"),
      total("actual", positive) / total("actual"),
    );
  const present = [...classes.keys()].filter((code) => total("actual", code) > 0);
  return plotPrecisionRecall(present.map(curveOf), caption("Each class against the rest"));
}

/** The report's section on a classifier's test set. */
export async function classBlocks(
  classes: ClassNames,
  scorer: ClassScorer,
  batches: ClassBatches,
  scope: string,
): Promise<ReportBlock[]> {
  const { isMulti } = scorer.rule;
  const positive = !isMulti && classes.length === 2 ? (scorer.positive ?? 1) : undefined;
  const curves = new ClassCurves(classes.length);
  const probabilities = new ProbabilityScores(isMulti, positive);
  const { confusion } = await scorer.tally(batches, curves, probabilities);
  if (confusion.size === 0) return [];
  const others = isMulti ? "every label" : "the likeliest class";
  const judged = positive === undefined ? others : `the class ${shortened(show(classes[positive]), 32)}`;
  const pictures = [
    await curvePicture(classes, curves, confusion, positive),
    await plotCalibration(
      probabilities.reliability,
      `Whether the probability of ${judged} comes true as often as it says.`,
    ),
  ];
  return [
    ...classTable(classes, isMulti, confusion, scope),
    ...pictures.map((picture) => ({ kind: "picture", picture }) as const),
  ];
}
