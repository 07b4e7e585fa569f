import type { Labels } from "@hopgraph/engine";
import { counted, withCommas } from "@hopgraph/gsl";
import { labelledIds, type Selection } from "../../infer/selection.ts";
import type { Block } from "../../report/page.ts";
import { fixed } from "../../report/scores.ts";
import { valuesOf } from "../../tensors/owned.ts";
import type { NodeClassifier } from "../node/node-classifier.ts";
import { randomIds } from "../random-ids.ts";
import { chosenClasses, labelsAt, toProbabilities } from "./class-scores.ts";

const MOST_VERTICES = 5000;

interface Counts {
  actual: number;
  predicted: number;
  right: number;
  /** How often each other class was given in its place. */
  readonly takenFor: Map<number, number>;
}

/** How a classifier does on each class of its test set, and against always guessing the commonest. */
export async function classBlocks(model: NodeClassifier, tested: Selection, signal?: AbortSignal): Promise<Block[]> {
  const { runner, type, isMulti } = model;
  const g = model.graph.pin();
  const drawn = await randomIds(g, type, tested, MOST_VERTICES);
  const ids = await labelledIds(g, type, drawn.ids);
  if (ids.length === 0) return [];
  const byClass = new Map<number, Counts>();
  const countsOf = (code: number): Counts => {
    if (!byClass.has(code)) byClass.set(code, { actual: 0, predicted: 0, right: 0, takenFor: new Map() });
    return byClass.get(code) as Counts;
  };
  // The batches that `evaluate` makes, so that the table adds up to its scores.
  for await (const { input, seeds } of runner.batches(g, runner.query, ids, { shuffle: false, signal })) {
    const width = model.classes.length;
    const all = toProbabilities(
      valuesOf(() => model.network.forward(input)),
      width,
      isMulti,
    );
    for (let row = 0; row < seeds.length; row++) {
      const actual = labelsAt(seeds.label as Labels, row);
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

  const nameOf = (code: number): string => String(model.classes[code] ?? g.schema.nodes[type].label?.classes[code]);
  const ranked = [...byClass].sort(([a, m], [b, n]) => n.actual - m.actual || a - b);
  const rows = ranked.map(([code, { actual, predicted, right, takenFor }]) => {
    const [mistake] = [...takenFor].sort(([, m], [, n]) => n - m);
    const scores = [right / predicted, right / actual, (2 * right) / (actual + predicted)].map(fixed);
    return [
      nameOf(code),
      withCommas(actual),
      ...scores,
      mistake ? `${nameOf(mistake[0])} (${withCommas(mistake[1])})` : "",
    ];
  });
  const [[commonest, { actual }]] = ranked;
  const right = ranked.reduce((sum, [, counts]) => sum + counts.right, 0);
  const scope = `On ${drawn.ids.length < drawn.of ? "a random " : "the "}${counted(ids.length, "test vertex", "test vertices")}.`;
  const guess = isMulti
    ? ""
    : ` Always guessing the commonest class, ${nameOf(commonest)}, would have an accuracy of ${fixed(actual / ids.length)}.`;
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
