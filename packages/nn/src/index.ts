// The `hopgraph/nn` entry point. Whatever is exported here is public, and kept for ever.

export type { Scalar, Tensor, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
export { type BackendChoice, backendName, useBackend } from "./backend/backend.ts";
export { tf } from "./backend/tf.ts";
export { GcnConv } from "./conv/gcn-conv.ts";
export { Linear } from "./conv/linear.ts";
export { SageConv } from "./conv/sage-conv.ts";
export { FeatureEncoder } from "./features/feature-encoder.ts";
export { Layer } from "./layer.ts";
export { softmaxCrossEntropy } from "./losses/cross-entropy.ts";
export { Gcn } from "./models/gcn.ts";
export { GraphSage } from "./models/graph-sage.ts";
export type { ModelOptions } from "./models/model.ts";
export { addBias, columnSum } from "./ops/bias.ts";
export { dropout } from "./ops/dropout.ts";
export { gather, segmentMean, segmentSum } from "./ops/rows.ts";
export { embeddingBag, firstRows, type Matrix, SparseMatrix, sparseMatMul } from "./ops/sparse.ts";
export type { EgoTensors } from "./tensors/ego-tensors.ts";
export type { RowTensors } from "./tensors/row-tensors.ts";
export type { Block, SubGraphTensors } from "./tensors/sub-graph-tensors.ts";
export { toTensors } from "./tensors/to-tensors.ts";
export { Adam } from "./train/adam.ts";
export type { FitResult } from "./train/fit.ts";
export {
  type ClassifierOptions,
  type Evaluation,
  type FitOptions,
  NodeClassifier,
  type Prediction,
} from "./train/node-classifier.ts";
export { nodeTask } from "./train/node-task.ts";
export { randomSplit } from "./train/splits.ts";
