import { draw } from "@hopgraph/engine/internal";
import { aucWarnings } from "../../metrics/guessing.ts";
import { auc, averagePrecision } from "../../metrics/scores.ts";
import type { Assessment, PredictionHead, ScoredBatch } from "./head.ts";
import { scoreHistograms } from "./link-histogram.ts";

/**
 * How well label edges are told from as many negatives.
 *
 * @example
 * const { auc } = await model.evaluate(split.test);
 */
export type LinkEvaluation = {
  readonly auc: number;
  readonly averagePrecision: number;
  /** How many edges were scored. */
  readonly count: number;
};

/** Of the scores of some edges, and of their negatives. */
export function assessPairs(edges: ArrayLike<number>, others: ArrayLike<number>): Assessment<LinkEvaluation> {
  const scores = { auc: auc(edges, others), averagePrecision: averagePrecision(edges, others), count: edges.length };
  return { scores, mainScore: scores.auc, warnings: aucWarnings(scores.auc, edges.length, others.length) };
}

async function scoresByTarget(
  batches: AsyncIterable<ScoredBatch<boolean>>,
): Promise<Record<"edges" | "others", number[]>> {
  const edges: number[] = [];
  const others: number[] = [];
  for await (const { outputs, targets } of batches)
    for (const [row, isEdge] of targets.entries()) (isEdge ? edges : others).push(outputs[row]);
  return { edges, others };
}

/**
 * One score for each pair, whose target is whether an edge joins it. The loss is the link model's, since several are
 * defined by theirs: UltraGCN by its weights, and the walk models by skip-gram.
 */
export const LINK_HEAD: PredictionHead<boolean, LinkEvaluation, { readonly score: number }> = {
  async evaluate(batches) {
    const { edges, others } = await scoresByTarget(batches);
    return assessPairs(edges, others);
  },
  predict: (outputs) => Array.from(outputs, (score) => ({ score })),
  columns: () => [{ name: "score", type: "float", cell: ({ score }) => score }],
  async reportBlocks(batches, scope) {
    const { edges, others } = await scoresByTarget(batches);
    if (edges.length === 0 || others.length === 0) return [];
    return [{ kind: "picture", picture: await draw(scoreHistograms(edges, others, scope)) }];
  },
};
