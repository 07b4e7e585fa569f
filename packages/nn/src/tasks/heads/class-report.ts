import { withCommas } from "@hopgraph/gsl";
import type { ClassName } from "../../classes.ts";
import { formatScore, type ReportBlock } from "../report-blocks.ts";
import { type ClassCodes, chosenClasses, toProbabilities } from "./class-scores.ts";
import type { ScoredBatch } from "./head.ts";

interface ClassConfusionCounts {
  actual: number;
  predicted: number;
  right: number;
  /** How often each other class was given in its place. */
  readonly takenFor: Map<number, number>;
}

/** How a classifier does on each class of its test set, and against always guessing the commonest. */
export async function classBlocks(
  classes: readonly ClassName[],
  isMulti: boolean,
  batches: AsyncIterable<ScoredBatch<ClassCodes>>,
  scope: string,
): Promise<ReportBlock[]> {
  const byClass = new Map<number, ClassConfusionCounts>();
  const countsOf = (code: number): ClassConfusionCounts => {
    if (!byClass.has(code)) byClass.set(code, { actual: 0, predicted: 0, right: 0, takenFor: new Map() });
    return byClass.get(code) as ClassConfusionCounts;
  };
  for await (const { outputs, targets } of batches) {
    const width = outputs.length / targets.length;
    const all = toProbabilities(outputs, width, isMulti);
    for (const [row, actual] of targets.entries()) {
      const predicted = chosenClasses(all.subarray(row * width, (row + 1) * width), isMulti);
      for (const code of predicted) countsOf(code).predicted++;
      for (const code of actual) {
        const own = countsOf(code);
        own.actual++;
        if (predicted.includes(code)) own.right++;
        else if (!isMulti) own.takenFor.set(predicted[0], (own.takenFor.get(predicted[0]) ?? 0) + 1);
      }
    }
  }

  const nameOf = (code: number): string => String(classes[code]);
  const ranked = [...byClass].sort(([a, m], [b, n]) => n.actual - m.actual || a - b);
  const rows = ranked.map(([code, { actual, predicted, right, takenFor }]) => {
    const [mistake] = [...takenFor].sort(([, m], [, n]) => n - m);
    const scores = [right / predicted, right / actual, (2 * right) / (actual + predicted)].map(formatScore);
    const mistaken = mistake ? `${nameOf(mistake[0])} (${withCommas(mistake[1])})` : "";
    return [nameOf(code), withCommas(actual), ...scores, mistaken];
  });
  const [[commonest, { actual }]] = ranked;
  const right = ranked.reduce((sum, [, counts]) => sum + counts.right, 0);
  const total = ranked.reduce((sum, [, counts]) => sum + counts.actual, 0);
  const guess = isMulti
    ? ""
    : ` Always guessing the commonest class, ${nameOf(commonest)}, would have an accuracy of ${formatScore(actual / total)}.`;
  return [
    { kind: "text", text: scope + guess },
    ...(!isMulti && right <= actual
      ? [{ kind: "warning", text: "The model is no more accurate than that guess." } as const]
      : []),
    {
      kind: "table",
      table: { head: ["class", "vertices", "precision", "recall", "F1", "most often taken for"], rows },
    },
  ];
}
