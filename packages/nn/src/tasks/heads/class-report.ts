import { withCommas } from "@hopgraph/gsl";
import type { ClassName } from "../../classes.ts";
import { formatScore, type ReportBlock } from "../report-blocks.ts";
import type { ClassConfusion } from "./class-scores.ts";

/** How a classifier does on each class of its test set, and against always guessing the commonest. */
export function classBlocks(
  classes: readonly ClassName[],
  isMulti: boolean,
  byClass: ReadonlyMap<number, ClassConfusion>,
  scope: string,
): ReportBlock[] {
  if (byClass.size === 0) return [];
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
      table: { head: ["class", "vertices", "precision", "recall", "F1", "most often taken for"], rows },
    },
  ];
}
