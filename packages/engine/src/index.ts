// The `hopgraph` entry point. Whatever is exported here is public, and kept for ever.

export type {
  AttrSchema,
  AttrType,
  DegreeField,
  Direction,
  EdgeChoice,
  EdgeSchema,
  ErrorCode,
  ExactPlan,
  ExactQuery,
  Fanout,
  FieldTest,
  GraphTypes,
  HopStrategy,
  Id,
  IdType,
  MatchTriple,
  NegativeStrategy,
  NodeSchema,
  Padding,
  PageRankOptions,
  Plan,
  PlanStep,
  Query,
  Question,
  QuestionBuilder,
  QuestionCondition,
  QuestionValue,
  Reduction,
  Schema,
  StoreName,
  Traversal,
  WindowAggregateOptions,
} from "@hopgraph/gsl";
export {
  and,
  between,
  degree,
  eq,
  gt,
  gte,
  HopgraphError,
  has,
  lt,
  lte,
  neq,
  not,
  or,
  type Predicate,
  within,
} from "@hopgraph/gsl";
export type { Aggregates } from "./batch/aggregates.ts";
export type { Attr, IdArray, Labels, NumberLabels } from "./batch/attributes.ts";
export type { Batch } from "./batch/batch.ts";
export type { EgoGraph, EgoHop } from "./batch/ego-graph.ts";
export type { Edges, Vertices } from "./batch/slot-view.ts";
export type { BatchGraph, SubGraph, SubGraphEdges, SubGraphNodes } from "./batch/sub-graph.ts";
export { type ExplainQuestionOptions, explainQuestion } from "./forecast/explain-question.ts";
export { questionBuilder } from "./forecast/question-builder.ts";
export type { QuestionExplanation } from "./forecast/question-explanation.ts";
export type { EdgeSplitOptions } from "./graph/edge-split.ts";
export type { EdgePart, EdgeSplit, Graph } from "./graph/graph.ts";
export { type GraphBuilder, graph } from "./graph/graph-builder.ts";
export { openGraph } from "./graph/open-graph.ts";
export type { Compression, CompressionOptions } from "./indexes/compression.ts";
export { type DraftOptions, draftManifest } from "./ingest/inference/draft-manifest.ts";
export type { ManifestDraft } from "./ingest/inference/manifest-draft.ts";
export type {
  AttrOptions,
  ColumnRef,
  EdgeOptions,
  FormatOptions,
  GraphManifest,
  LoadOptions,
  NodeOptions,
  OpenOptions,
  TableSource,
} from "./ingest/options.ts";
export type { EdgeLoadSummary, LoadSummary, Locality } from "./ingest/summary.ts";
export type { Picture } from "./pictures/picture.ts";
export { type PlotDegreesOptions, plotDegrees } from "./pictures/plot-degrees.ts";
export { plotPlan } from "./pictures/plot-plan.ts";
export { type PlotSampleOptions, plotSample } from "./pictures/plot-sample.ts";
export type { QueryRow } from "./query/json-rows.ts";
export type { QueryOptions, QueryResult } from "./query/query-result.ts";
export type { Order } from "./reorder/ordering.ts";
export type { Dataset } from "./runtime/dataset.ts";
export type { DatasetOptions } from "./runtime/dataset-options.ts";
export type { CustomStrategy, NeighbourCandidates } from "./sampling/custom-strategy.ts";
export type { SaveOptions } from "./stores/save-options.ts";
export type { TypeChanges, Update, UpdateResult, UpdateSource } from "./updates/options.ts";
