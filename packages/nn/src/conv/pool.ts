import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument, checkChoice } from "../checks.ts";
import { segmentMean, segmentSum } from "../ops/rows.ts";
import { segmentMax } from "../ops/segment-max.ts";
import type { SubGraphTensors } from "../tensors/sub-graph-tensors.ts";

const REDUCTIONS = { sum: segmentSum, mean: segmentMean, max: segmentMax };

/**
 * From a row for each vertex of one type to a row for each subgraph: one, unless they are disjoint.
 *
 * @example
 * const graphs = pool(conv.forward(x, input.block(Infinity)), input, "mean"); // [numGraphs, width]
 */
export function pool(
  h: Tensor2D,
  input: SubGraphTensors,
  reduction: "sum" | "mean" | "max" = "mean",
  type?: string,
): Tensor2D {
  const reduce = REDUCTIONS[checkChoice("reduction", reduction, ["sum", "mean", "max"])];
  const { count, graphIndex } =
    type === undefined ? input.vertices : input.nodes[checkChoice("vertex type", type, Object.keys(input.nodes))];
  if (h.shape[0] !== count)
    throw badArgument(`Pooling needs all ${count} vertices, got ${h.shape[0]}. Run the layers on block(Infinity).`);
  return tf.tidy(() => reduce<Tensor2D>(h, graphIndex ?? tf.zeros([count], "int32"), input.numGraphs ?? 1));
}
