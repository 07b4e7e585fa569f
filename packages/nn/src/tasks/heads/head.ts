import type { Vertices } from "@hopgraph/engine";
import type { OutputColumn } from "@hopgraph/engine/internal";
import type { TableSchema } from "@hopgraph/gsl";
import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import type { OptionSchema } from "../../option-schema.ts";
import type { MetricValues, TrainingConclusion } from "../../train/training-spec.ts";
import type { TrainingExample } from "../examples.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import type { ModelDescription } from "../task-model.ts";

/** Vertices or edges, for their labels. */
export type LabelRows = Pick<Vertices, "label" | "numberLabel">;

/** A network's outputs for some examples, a row for each. */
export interface ScoredBatch<Target> {
  readonly outputs: Float32Array;
  readonly targets: readonly Target[];
}

/** How a model did on some examples. */
export interface Assessment<Scores extends MetricValues = MetricValues> {
  readonly scores: Scores;
  /** One of them, of which more is better. */
  readonly mainScore: number;
  /** Reasons not to trust the model or its scores. */
  readonly warnings: readonly string[];
}

/** What one run of training minimises. */
export interface TrainingObjective<Target> {
  loss(outputs: Tensor2D, targets: readonly Target[]): Scalar;
  /** What that loss is divided by, and so how much the batch counts against those of other ranks. */
  weightOf(targets: readonly Target[]): number;
  /** How many terms each example adds to the mean. */
  readonly termsPerExample: number;
  /** The validation score that picks the best epoch: of a network, and of a linear probe on embeddings of walks. */
  readonly monitor: Readonly<Record<"network" | "probe", string>>;
  /** The usual scores that the validation set cannot give, each with the reason. */
  readonly missingScores?: ReadonlyMap<string, string>;
  /** An epoch's scores. They include anything that is chosen on validation, such as a threshold. */
  validate(batches: AsyncIterable<ScoredBatch<Target>>): Promise<MetricValues>;
  /** JSON for `withDecisions`, given the best epoch's scores. */
  decisions(best?: MetricValues): object;
  /** With the kept weights, once training is over: fits what is too slow for every epoch. It takes the place of `decisions`. */
  conclude?(validation: () => AsyncIterable<ScoredBatch<Target>>): Promise<TrainingConclusion>;
  /** JSON that a resumed run must have the same. */
  readonly description: Readonly<Record<string, unknown>>;
}

export interface PredictionColumn<Prediction> extends OutputColumn {
  cell(prediction: Prediction): unknown;
}

/** Makes metrics, predictions and a report of a readout's rows. It does not know what entities the rows stand for. */
export interface PredictionHead<
  Target = unknown,
  Evaluation extends MetricValues = MetricValues,
  Prediction extends object = object,
> {
  evaluate(batches: AsyncIterable<ScoredBatch<Target>>): Promise<Assessment<Evaluation>>;
  /** It may overwrite `outputs`. */
  predict(outputs: Float32Array, rows: number): Prediction[];
  /** The columns of a file of predictions, after those that name the entity. */
  columns(options: WritePredictionsOptions): PredictionColumn<Prediction>[];
  /** The report's section on a test set, which `scope` describes. */
  reportBlocks(batches: AsyncIterable<ScoredBatch<Target>>, scope: string): Promise<ReportBlock[]>;
}

/** A head whose targets are a table's labels. It also decides the network's width, and the loss. */
export interface LabelHead<
  Target = unknown,
  Evaluation extends MetricValues = MetricValues,
  Prediction extends object = object,
> extends PredictionHead<Target, Evaluation, Prediction> {
  /** How many outputs a row has. */
  readonly size: number;
  /** JSON that is saved with the model, from which its `HeadFactory` makes it again. */
  readonly description: object;
  /** The options of `fit` that `objective` reads. A catch-up inherits them. */
  readonly options: OptionSchema;
  /** This head, with what a run has decided. */
  withDecisions(decisions?: object): this;
  /** Those decisions, for the user. */
  decisionNotes(): string[];
  /** Refuses a table whose labels it cannot learn or be scored on. */
  checkLabels(table: TableSchema, type: string): void;
  /** Refuses to resume a run, whose head is `earlier`, if it read the same labels in another way. */
  checkResumed?(earlier: this, type: string): void;
  /** This head, or a wider one if some targets need more outputs. */
  extendedTo(targets: readonly Target[]): this;
  /**
   * Before the first training: this head, or one that suits the training targets better. It may lack the outputs that none
   * of `all` the type's targets needs, or have learned their scale. `options` are those of `objective`.
   */
  fittedTo(targets: readonly Target[], all: () => Promise<Target[]>, type: string, options?: object): Promise<this>;
  /** What `train` says of the targets and their splits. */
  notes(type: string, examples: readonly TrainingExample<Target>[]): string[];
  /** The target that the graph stores in a row, if any. */
  targetAt(rows: LabelRows, row: number): Target | undefined;
  /** The baseline that gives every example one answer: its name, its outputs for a row, and the head that scores those. */
  constantBaseline(train: readonly Target[]): { name: string; outputs: Float32Array; head: LabelHead<Target> };
  objective(train: readonly Target[], validation: readonly Target[], options: object): TrainingObjective<Target>;
}

/** Makes the head for a table's labels, or the one that a saved model describes. */
export type HeadFactory<H extends LabelHead> = (
  table: TableSchema,
  type: string,
  saved?: Partial<ModelDescription>,
) => H;
