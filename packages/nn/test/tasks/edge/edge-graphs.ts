import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { range } from "../../../../../test/support/graphs.ts";

export const QUICK = { hidden: 8, workers: 0, learningRate: 0.02, batchSize: 128, baselines: false };

/** Random edges among `n` vertices, a few to a moment, with the label that `labelOf` gives. */
export function randomEdges(n, count, labelOf, seed = 0) {
  const rng = new Rng(seed);
  return range(count).map((row) => {
    const edge = { src: rng.below(n), dst: rng.below(n), at: Math.floor(row / 3), size: rng.below(10) };
    return { ...edge, y: labelOf(edge, rng) };
  });
}

/** A builder, to which more types can be added. */
export const labelledGraph = (n, edges, options = {}) =>
  graph()
    .node("v", { source: range(n).map((id) => ({ id })) })
    .edge("e", { source: edges, from: "v", to: "v", label: "y", ...options });

export const NUMBER = { column: "y", type: "number" };
