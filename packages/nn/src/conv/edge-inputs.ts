import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { concatColumns } from "../ops/concat.ts";
import { segmentMean } from "../ops/rows.ts";
import { type WeightedReduction, weightFeatures } from "../tensors/edge-weights.ts";
import { floatMatrix } from "../tensors/from-arrays.ts";
import { type ConvOptions, type Messages, needEdges } from "./conv.ts";
import type { Linear } from "./linear.ts";

/** What a model tells our layers of a site, beside their options. */
interface SiteFlags {
  /** `GcnConv` and `RgcnConv` are to ignore `edgeSize`, as they do in a model without `edgeAttributes`. */
  readonly isBlindToEdges?: boolean;
  /** Sums damp large weights. */
  readonly dampsWeights?: boolean;
}

export const weightedSumOf = (options: object): WeightedReduction =>
  (options as SiteFlags).dampsWeights ? "damped" : "sum";

/** The `edgeSize` of a `GcnConv` or an `RgcnConv`. */
export const edgeSizeUnlessBlind = (options: ConvOptions): number =>
  (options as SiteFlags).isBlindToEdges ? 0 : (options.edgeSize ?? 0);

/** A layer's result from its vertices, plus `W mean{eᵢⱼ}` if it has such a `linear`, and then any activation. */
export function withEdgeMeans(
  linear: Linear | undefined,
  messages: Messages,
  ofVertices: (activation?: DropoutMask) => Tensor2D,
): Tensor2D {
  const { block, activation } = messages;
  if (!linear) return ofVertices(activation);
  const means = segmentMean<Tensor2D>(needEdges(messages), block.ends().receivers, block.shape[0]);
  return linear.addTo(ofVertices(), means, activation);
}

/** The width of `attentionFeatures`. */
export const attentionEdgeSize = ({ edgeSize = 0, weighted }: ConvOptions): number =>
  edgeSize + Number(Boolean(weighted));

/** What attention reads of each edge, if anything: its features, and then its weight. */
export function attentionFeatures(
  { edgeSize, weighted }: ConvOptions,
  messages: Pick<Messages, "block" | "edges">,
): Tensor2D | undefined {
  const features = edgeSize ? [needEdges(messages)] : [];
  if (weighted) features.push(floatMatrix(weightFeatures(messages.block), 1));
  return features.length > 0 ? concatColumns(features) : undefined;
}
