import type { Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { badArgument, checkChoice } from "../../checks.ts";
import { Layer } from "../../layer.ts";
import { bpr, sigmoidCrossEntropy, tripletMargin, tripletSoftplus } from "../../losses/link-losses.ts";
import { gather, rangeTensor } from "../../ops/rows.ts";
import { choice, nonNegativeNumber, type OptionsOf, positiveNumber } from "../../option-schema.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import type { Gnn, GnnOptions } from "../gnn.ts";
import type { ModelInput } from "../model-input.ts";

const PAIR_LOSSES = { sigmoid: sigmoidCrossEntropy, bpr, margin: tripletMargin, softplus: tripletSoftplus };

export type PairLossName = keyof typeof PAIR_LOSSES;

export const PAIR_LOSS_OPTIONS = {
  /** Cross entropy on positives and negatives, in-batch softmax, BPR, triplet margin or triplet softplus. */
  loss: choice(["sigmoid", "softmax", "bpr", "margin", "softplus"], ["Training", "for links"]),
  /** Of the triplet losses. */
  margin: nonNegativeNumber(["Training", "of the triplet losses"]),
};

export const DECODER_OPTIONS = {
  /** How two embeddings give a score. Default: `mlp` if temporal, `cosine` within a type that has attributes, else `dot`. */
  decoder: choice(["dot", "cosine", "mlp"], ["Model", "how two embeddings give a score"]),
  /** Divides dot products and cosines. Default 1, and 0.25 for `cosine`. */
  temperature: positiveNumber(["Training", "divides dot products and cosines"]),
};

export type LinkModelOptions = GnnOptions & OptionsOf<typeof PAIR_LOSS_OPTIONS & typeof DECODER_OPTIONS>;

/** What a link model is made for. */
export interface LinkModelContext {
  readonly edge: string;
  /** Of sources, then destinations. */
  readonly types: readonly [string, string];
  readonly input: ModelInput;
  /** Whether each pair has one subgraph of its own, with distances. */
  readonly hasDistances: boolean;
}

/** 0 for sources, 1 for destinations. */
export type EdgeEndIndex = 0 | 1;

/** Scores pairs of vertices. */
export abstract class LinkModel extends Layer {
  /** The network behind its embeddings, if they can be computed layer by layer. */
  readonly gnn?: Gnn;
  /** How a search of `vectors` finds the destinations that score highest, if one can. */
  readonly metric?: "ip" | "l2" | "cosine";

  /** A logit for every pair, positives first. */
  abstract scores(batch: LinkBatchTensors): Tensor1D;

  abstract loss(batch: LinkBatchTensors): Scalar;

  /** The embeddings of the seeds, in a model that has any. */
  vectors?(input: GraphTensors, side: EdgeEndIndex): Tensor2D;

  /** In a model with relations: the vectors to search with, given one end of each edge and its relation. */
  queryVectors?(vectors: Tensor2D, relations: EmbeddingKeys, side: EdgeEndIndex): Tensor2D;

  /** Refuses a relation that it was not trained on. */
  checkRelations?(relations: EmbeddingKeys): void;

  /** Computes any statistics of the training graph that the loss needs. */
  prepare?(graph: Graph): Promise<void>;

  /** In a model with a memory: adds the edges before `time` to it, and clears it. */
  advanceMemory?(graph: Graph, time: number): Promise<void>;
  resetMemory?(): void;
}

export const hasMargin = (loss: string): boolean => loss === "margin" || loss === "softplus";

export function checkMargin(loss: string, margin?: number): void {
  if (margin !== undefined && !hasMargin(loss))
    throw badArgument(
      `"margin" is for the losses "margin" and "softplus", not ${show(loss)}. Set "loss", or leave it out.`,
    );
}

/** The loss of a model that has no in-batch softmax. */
export function checkPairLoss(model: string, { loss = "sigmoid", margin }: LinkModelOptions): PairLossName {
  checkChoice(`loss for ${model},`, loss, Object.keys(PAIR_LOSSES));
  checkMargin(loss, margin);
  return loss as PairLossName;
}

/** The loss of some `scores`, as `LinkModel.scores` gives them. */
export function pairLoss(name: PairLossName, scores: Tensor1D, batch: LinkBatchTensors, margin?: number): Scalar {
  const { count, mask } = batch;
  const positive = gather(scores, rangeTensor(count));
  const negative = gather(scores, rangeTensor(mask.length, count));
  return PAIR_LOSSES[name](positive, negative, { negativeWeights: mask, margin });
}

export const flat = (column: Tensor2D): Tensor1D => tf.reshape(column, [column.shape[0]]);
