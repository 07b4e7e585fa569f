// The `hopgraph/nn` entry point. Whatever is exported here is public, and kept for ever.

export type { Scalar, Tensor, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
export { tf } from "./backend/tf.ts";
export type { ClassName, ClassWeights } from "./classes.ts";
export type { ConvOptions } from "./conv/conv.ts";
export { Conv, type InputSize, type Messages } from "./conv/conv.ts";
export type { GatConvOptions } from "./conv/gat-conv.ts";
export { GatConv } from "./conv/gat-conv.ts";
export { GcnConv } from "./conv/gcn-conv.ts";
export { GinConv } from "./conv/gin-conv.ts";
export type { RelationConv } from "./conv/hetero-conv.ts";
export { HeteroConv } from "./conv/hetero-conv.ts";
export { HgtConv, type HgtRelationSpec } from "./conv/hgt-conv.ts";
export { Linear } from "./conv/linear.ts";
export { BatchNorm, LayerNorm } from "./conv/norm.ts";
export { pool } from "./conv/pool.ts";
export { RgcnConv } from "./conv/rgcn-conv.ts";
export type { Aggregator } from "./conv/sage-conv.ts";
export { SageConv } from "./conv/sage-conv.ts";
export type { TgatConvOptions } from "./conv/tgat-conv.ts";
export { TgatConv } from "./conv/tgat-conv.ts";
export { TimeEncoder } from "./conv/time-encoder.ts";
export type {
  AttributeReason,
  ExplainOptions,
  Explanation,
  LabelReason,
  NeighbourReason,
} from "./explain/explanation.ts";
export { plotExplanation } from "./explain/plot-explanation.ts";
export type { EmbeddingOptions } from "./features/embedding.ts";
export { Embedding } from "./features/embedding.ts";
export type { FeatureEncoderOptions } from "./features/feature-encoder.ts";
export { FeatureEncoder } from "./features/feature-encoder.ts";
export type { CatchUpResult } from "./incremental/catch-up.ts";
export type { UpdateStream, WindowReport } from "./incremental/stream.ts";
export type { Embeddings } from "./infer/embeddings.ts";
export type { LayerWiseOptions } from "./infer/layer-wise.ts";
export type { Selection } from "./infer/selection.ts";
export type { InferenceOptions } from "./infer/vertex-outputs.ts";
export { Layer, type LayerOptions } from "./layer.ts";
export type { ClassWeightOptions } from "./losses/cross-entropy.ts";
export { multiLabelCrossEntropy, softmaxCrossEntropy } from "./losses/cross-entropy.ts";
export type { InBatchSoftmaxOptions } from "./losses/in-batch-softmax.ts";
export { inBatchSoftmax } from "./losses/in-batch-softmax.ts";
export type { NegativeWeightOptions, SigmoidLossOptions, TripletLossOptions } from "./losses/link-losses.ts";
export { bpr, sigmoidCrossEntropy, tripletMargin, tripletSoftplus } from "./losses/link-losses.ts";
export type { ClassLabels } from "./metrics/classification.ts";
export { accuracy, macroF1, microF1 } from "./metrics/classification.ts";
export { hitsAtK, mrr, ndcgAtK, ranks, recallAtK } from "./metrics/ranking.ts";
export { auc, averagePrecision } from "./metrics/scores.ts";
export type { ModelName } from "./models/choose-model.ts";
export type { ConvSite, GnnDesign } from "./models/conv-stack.ts";
export { Gat } from "./models/gat.ts";
export { Gcn } from "./models/gcn.ts";
export { Gin } from "./models/gin.ts";
export { Gnn, type GnnOptions } from "./models/gnn.ts";
export { GraphSage } from "./models/graph-sage.ts";
export { Hgt } from "./models/hgt.ts";
export type { ModelInput } from "./models/model-input.ts";
export type { NetworkClass } from "./models/model-spec.ts";
export type { Node2vecOptions } from "./models/node2vec.ts";
export { Node2vec } from "./models/node2vec.ts";
export { Rgcn } from "./models/rgcn.ts";
export { Tgat } from "./models/tgat.ts";
export { addBias, columnSum } from "./ops/bias.ts";
export { dropout } from "./ops/dropout.ts";
export { pairDots, unitRows, weightedSum } from "./ops/pairs.ts";
export { gather, segmentMean, segmentSum } from "./ops/rows.ts";
export { segmentMax } from "./ops/segment-max.ts";
export { segmentSoftmax } from "./ops/segment-softmax.ts";
export { embeddingBag, firstRows, type Matrix, SparseMatrix, sparseMatMul, toDense } from "./ops/sparse.ts";
export { type PlotEmbeddingsOptions, plotEmbeddings } from "./pictures/plot-embeddings.ts";
export { plotTraining } from "./pictures/plot-training.ts";
export { type LoadPygOptions, loadPyg } from "./pyg/load-pyg.ts";
export { savePyg } from "./pyg/save-pyg.ts";
export { loadWeights, saveWeights } from "./saving/layer-weights.ts";
export { type Neighbour, VectorIndex, type VectorIndexOptions } from "./search/vector-index.ts";
export { attributeVectors, type Vectors } from "./search/vectors.ts";
export type { StateDict, StoredTensor } from "./state.ts";
export { type EdgeTask, type EdgeTaskOptions, edgeTask } from "./tasks/edge/edge-defaults.ts";
export type { ExplainedEdge } from "./tasks/edge/edge-explanation.ts";
export { EdgeClassifier, EdgeRegressor } from "./tasks/edge/edge-models.ts";
export type { EdgeCatchUpOptions, EdgeFitOptions, EdgeModelOptions } from "./tasks/edge/edge-options.ts";
export type { EdgeRange, EdgeSelection } from "./tasks/edge/edge-selection.ts";
export type { PredictedEdge } from "./tasks/edge/edge-task-model.ts";
export type { NewEdges } from "./tasks/edge/new-edges.ts";
export type { ForecastRequest } from "./tasks/forecast/forecast-cases.ts";
export { type Forecast, Forecaster } from "./tasks/forecast/forecaster.ts";
export { type GraphTaskOptions, graphTask } from "./tasks/graph/graph-defaults.ts";
export { GraphClassifier, type GraphModelOptions, GraphRegressor } from "./tasks/graph/graph-models.ts";
export type { NodeEvaluation } from "./tasks/heads/class-scores.ts";
export type { LinkEvaluation } from "./tasks/heads/link-head.ts";
export type { RegressionEvaluation } from "./tasks/heads/number-scores.ts";
export type { LinkTask, LinkTaskOptions } from "./tasks/link/link-defaults.ts";
export { linkTask } from "./tasks/link/link-defaults.ts";
export type {
  LinkCatchUpOptions,
  LinkFitOptions,
  LinkPredictorOptions,
  LinkStreamOptions,
  RecommendOptions,
} from "./tasks/link/link-options.ts";
export type { Pairs } from "./tasks/link/link-pairs.ts";
export { LinkPredictor } from "./tasks/link/link-predictor.ts";
export type { EdgeTypeScores, LinkWindowScores, Ranking } from "./tasks/link/link-scores.ts";
export { NodeClassifier, type Prediction } from "./tasks/node/node-classifier.ts";
export { NodeRegressor, type RegressionPrediction } from "./tasks/node/node-regressor.ts";
export type { WritePredictionsOptions } from "./tasks/prediction-table.ts";
export type { TaskName } from "./tasks/registry.ts";
export { randomSplit } from "./tasks/splits.ts";
export type { LoadModelOptions } from "./tasks/task-model.ts";
export type { NodeTask, NodeTaskOptions } from "./tasks/vertex/vertex-defaults.ts";
export { nodeTask } from "./tasks/vertex/vertex-defaults.ts";
export type {
  NodeCatchUpOptions,
  NodeClassifierOptions,
  NodeFitOptions,
  NodeStreamOptions,
} from "./tasks/vertex/vertex-options.ts";
export type { Block } from "./tensors/block.ts";
export type { EgoHopTensors, EgoTensors } from "./tensors/ego-tensors.ts";
export type { RowTensors } from "./tensors/row-tensors.ts";
export type { SubGraphEdgeTensors, SubGraphNodeTensors, SubGraphTensors } from "./tensors/sub-graph-tensors.ts";
export type { GraphTensors, ToTensorsOptions } from "./tensors/to-tensors.ts";
export { toTensors } from "./tensors/to-tensors.ts";
export { Adagrad } from "./train/adagrad.ts";
export { Adam } from "./train/adam.ts";
export type { DistributedOptions } from "./train/distributed/options.ts";
export { fit } from "./train/fit.ts";
export type { OptimizerOptions } from "./train/optimizer.ts";
export type {
  Course,
  EpochReport,
  FitOptions,
  FitResult,
  MetricValues,
  StepLoss,
  StepReport,
  TrainingSchedule,
  TrainingSpec,
} from "./train/training-spec.ts";
export type { Trial, TuningResult } from "./tuning/trial.ts";
export { type BackendChoice, type BackendOptions, backendName, useBackend } from "./use-backend.ts";
export { train } from "./workflows/train.ts";
export type { TrainOptions, TrainResult } from "./workflows/train-options.ts";
export { type TuneOptions, tune } from "./workflows/tune.ts";
export { writePredictions } from "./workflows/write-predictions.ts";
