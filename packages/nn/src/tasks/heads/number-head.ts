import type { NumberLabels } from "@hopgraph/engine";
import { show, type TableSchema } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import { hasLabel } from "../../infer/selection.ts";
import { type RegressionLossName, regressionLoss } from "../../losses/regression-losses.ts";
import { readOptions } from "../../option-schema.ts";
import type { TrainingExample } from "../examples.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import { columnNames } from "./column-names.ts";
import type {
  Assessment,
  HeadFactory,
  LabelHead,
  LabelRows,
  PredictionColumn,
  ScoredBatch,
  TrainingObjective,
} from "./head.ts";
import { OPTIONS_BY_HEAD } from "./head-options.ts";
import { numberColumnsOf, numberNotes } from "./number-labels.ts";
import type { NumberOptions } from "./number-options.ts";
import { numberBlocks } from "./number-report.ts";
import type { NumberScale, NumberTarget } from "./number-scales.ts";
import { centreOf, fromOutput, knownValues, scaleOf, toOutput } from "./number-scales.ts";
import { NumberMetricAccumulator, type RegressionEvaluation } from "./number-scores.ts";

export type { RegressionEvaluation };

/** What a regression says of one entity, in the label's units. */
export interface NumberPrediction {
  /** Of the only target, or the first. */
  readonly value: number;
  /** For each of the model's targets. */
  readonly values: readonly number[];
}

type Batches = AsyncIterable<ScoredBatch<NumberTarget>>;

/** Of one target. Several have different units, so only their loss weighs them alike. */
const MONITORS: Record<RegressionLossName, string> = { squared: "rmse", absolute: "mae", huber: "loss" };

/** One output for each target, which the network learns in units of that target's spread. */
export class RegressionHead implements LabelHead<NumberTarget, RegressionEvaluation, NumberPrediction> {
  readonly options = OPTIONS_BY_HEAD.numbers;
  readonly size: number;
  readonly names: readonly string[];
  readonly #loss: RegressionLossName;

  constructor(
    readonly description: { readonly numbers: readonly NumberScale[] },
    readonly decisions: NumberOptions = {},
  ) {
    this.size = description.numbers.length;
    this.names = description.numbers.map(({ name }) => name);
    this.#loss = decisions.regressionLoss ?? "squared";
  }

  static readonly of: HeadFactory<RegressionHead> = (table, type, saved) => {
    if (saved?.classes)
      throw modelMismatch("That model predicts classes, not numbers. Load it as a classifier, such as NodeClassifier.");
    const numbers = saved?.numbers ?? numberColumnsOf(table, type).map((name) => ({ name, mean: 0, scale: 1 }));
    return new RegressionHead({ numbers });
  };

  withDecisions(decisions: object = {}): this {
    return new RegressionHead(this.description, decisions) as this;
  }

  decisionNotes(): string[] {
    return [];
  }

  checkLabels(table: TableSchema, type: string): void {
    const [found, own] = [numberColumnsOf(table, type), this.names].map((names) => JSON.stringify(names));
    if (found !== own) throw modelMismatch(`The labels of ${show(type)} are ${found}, and this model predicts ${own}.`);
  }

  extendedTo(): this {
    return this;
  }

  async fittedTo(
    targets: readonly NumberTarget[],
    _all: unknown,
    type: string,
    { regressionLoss: loss = "squared" }: NumberOptions = {},
  ): Promise<this> {
    const numbers = this.names.map((name, column) => {
      const values = knownValues(targets, column);
      if (values.length === 0)
        throw modelMismatch(`No ${type} to train on has a value of ${show(name)}. Leave it out of the "label".`);
      const fitted = scaleOf(name, values, loss);
      if (Number.isFinite(fitted.mean + fitted.scale)) return fitted;
      throw modelMismatch(`The values of ${show(name)} are too large to compute with. Give them in a larger unit.`);
    });
    return new RegressionHead({ numbers }, this.decisions) as this;
  }

  notes(type: string, examples: readonly TrainingExample<NumberTarget>[]): string[] {
    return numberNotes(type, examples, this.names);
  }

  targetAt({ numberLabel }: LabelRows, row: number): NumberTarget | undefined {
    if (!hasLabel({ label: undefined, numberLabel }, row)) return undefined;
    const { values, size } = numberLabel as NumberLabels;
    return Array.from(values.subarray(row * size, (row + 1) * size));
  }

  /** Under a loss that resists outliers it is the median, since the mean would be too easy to beat. */
  constantBaseline(train: readonly NumberTarget[]): { name: string; outputs: Float32Array; head: RegressionHead } {
    const numbers = this.description.numbers.map((own, column) => {
      const values = knownValues(train, column);
      return values.length > 0 ? { ...own, mean: centreOf(values, this.#loss) } : own;
    });
    const head = new RegressionHead({ numbers }, this.decisions);
    return { name: this.#loss === "squared" ? "mean" : "median", outputs: new Float32Array(this.size), head };
  }

  objective(
    train: readonly NumberTarget[],
    validation: readonly NumberTarget[],
    options: object,
  ): TrainingObjective<NumberTarget> {
    const { regressionLoss: loss = "squared" }: NumberOptions = readOptions(this.options, options, true);
    const { numbers } = this.description;
    for (const [column, { name, mean, scale }] of numbers.entries()) {
      if (scale === 0 && knownValues(train, column).some((value) => value !== mean))
        throw modelMismatch(
          `Every ${show(name)} was ${mean} when this model was first trained, so it has no scale for other values. Train a new one.`,
        );
    }
    const decided = { regressionLoss: loss };
    const monitor = this.size > 1 ? "loss" : MONITORS[loss];
    const varies = numbers.some((_, column) => new Set(knownValues(validation, column)).size > 1);
    return {
      loss: (outputs, targets) => regressionLoss(outputs, this.#toOutputs(targets), loss),
      weightOf: (targets) => numbers.reduce((sum, _, column) => sum + knownValues(targets, column).length, 0),
      termsPerExample: this.size,
      monitor: { network: monitor, probe: monitor },
      missingScores: new Map(varies ? [] : [["r2", 'the validation labels do not vary. Monitor "rmse".']]),
      validate: async (batches) => {
        const { count: _, ...scores } = (await this.withDecisions(decided).evaluate(batches)).scores;
        return scores;
      },
      decisions: () => decided,
      description: decided,
    };
  }

  async evaluate(batches: Batches): Promise<Assessment<RegressionEvaluation>> {
    return (await this.#tally(batches)).result;
  }

  predict(outputs: Float32Array, rows: number): NumberPrediction[] {
    return Array.from({ length: rows }, (_, row) => {
      const values = this.description.numbers.map((own, column) => fromOutput(outputs[row * this.size + column], own));
      return { value: values[0], values };
    });
  }

  columns({ probabilities }: WritePredictionsOptions): PredictionColumn<NumberPrediction>[] {
    if (probabilities) throw badArgument('"probabilities" is for classes, and this model predicts numbers.');
    const names = this.size > 1 ? columnNames("value", this.names) : ["value"];
    return names.map((name, column) => ({ name, type: "double", cell: ({ values }) => values[column] }));
  }

  async reportBlocks(batches: Batches, scope: string): Promise<ReportBlock[]> {
    return numberBlocks((await this.#tally(batches)).columns, scope);
  }

  #toOutputs(targets: readonly NumberTarget[]): Float64Array {
    const { numbers } = this.description;
    const outputs = new Float64Array(targets.length * this.size);
    for (let row = 0, at = 0; row < targets.length; row++)
      for (let column = 0; column < this.size; column++)
        outputs[at++] = toOutput(targets[row][column], numbers[column]);
    return outputs;
  }

  async #tally(batches: Batches): Promise<NumberMetricAccumulator> {
    const tally = new NumberMetricAccumulator(this.description.numbers, this.#loss);
    for await (const batch of batches) tally.add(batch);
    return tally;
  }
}
