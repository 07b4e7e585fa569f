import type { Labels, Vertices } from "@hopgraph/engine";
import { show, type TableSchema, targetClasses } from "@hopgraph/gsl";
import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { modelMismatch } from "../../checks.ts";
import { type ClassName, isClassScore } from "../../classes.ts";
import { hasLabel } from "../../infer/selection.ts";
import { multiLabelCrossEntropy, softmaxCrossEntropy } from "../../losses/cross-entropy.ts";
import { readOptions } from "../../option-schema.ts";
import { computeValues, floatMatrix, intVector } from "../../tensors/from-arrays.ts";
import type { MetricValues } from "../../train/training-spec.ts";
import type { TrainingExample } from "../examples.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import { type ClassPrediction, classColumns } from "./class-columns.ts";
import { byProbability, type ClassCodes, chosenClasses, type DecisionRule, ThresholdSearch } from "./class-decision.ts";
import { classNotes, labelsOf } from "./class-labels.ts";
import type { ClassDecisions, ClassDistribution } from "./class-objective.ts";
import { classCounts, decisionNotes, decisionsFor, missingScoresOf, weightsOf } from "./class-objective.ts";
import type { ClassOptions } from "./class-options.ts";
import { classBlocks } from "./class-report.ts";
import { ClassMetricAccumulator, type NodeEvaluation, toProbabilities, withUnknownClasses } from "./class-scores.ts";
import type { Assessment, HeadFactory, LabelHead, PredictionColumn, ScoredBatch, TrainingObjective } from "./head.ts";
import { OPTIONS_BY_HEAD } from "./head-options.ts";

/** An example's classes by name, since another graph may number them otherwise. */
type ClassNames = readonly ClassName[];

/** With more classes, an epoch's report leaves out the scores of each. */
const MOST_REPORTED = 100;

interface ClassOutputs {
  readonly classes: ClassNames;
  readonly isMulti: boolean;
  /** With several labels a row: set if a row may have none. */
  readonly allowsNone?: true;
}

/** One class for each example under a softmax, or any number of labels, each under a sigmoid. */
export class ClassificationHead implements LabelHead<ClassNames, NodeEvaluation, ClassPrediction> {
  readonly options = OPTIONS_BY_HEAD.classes;
  readonly size: number;
  /** By text, so that 1 and "1" are one class; and by each name as it is, which spares making its text. */
  readonly #codes: ReadonlyMap<ClassName, number>;

  constructor(
    readonly description: ClassOutputs,
    readonly decisions: ClassDecisions = {},
  ) {
    this.size = description.classes.length;
    const byText = new Map(description.classes.map((name, code) => [String(name), code]));
    const byName = description.classes.map((name) => [name, byText.get(String(name)) as number] as const);
    this.#codes = new Map<ClassName, number>([...byText, ...byName]);
  }

  static readonly of: HeadFactory<ClassificationHead> = (table, type, saved) => {
    if (saved?.numbers)
      throw modelMismatch("That model predicts numbers, not classes. Load it as a regressor, such as NodeRegressor.");
    if (saved?.classes)
      return new ClassificationHead({
        classes: saved.classes,
        isMulti: saved.isMulti ?? false,
        allowsNone: saved.allowsNone,
      });
    const label = labelsOf(table, type);
    const classes = targetClasses(label);
    return new ClassificationHead({
      classes,
      isMulti: label.multi,
      allowsNone: classes.length < label.classes.length || undefined,
    });
  };

  withDecisions(decisions: object = {}): this {
    return new ClassificationHead(this.description, decisions) as this;
  }

  decisionNotes(): string[] {
    return decisionNotes(this.decisions);
  }

  checkLabels(table: TableSchema, type: string): void {
    const { classes, multi } = labelsOf(table, type);
    if ((multi && !this.description.isMulti) || !classes.some((name) => this.#codes.has(String(name))))
      throw modelMismatch(`The labels of ${show(type)} are not the classes that this model was trained on.`);
  }

  checkResumed({ description: earlier }: this, type: string): void {
    const areBitSets = ({ classes, isMulti, allowsNone }: ClassOutputs): boolean =>
      isMulti && !allowsNone && String(classes) === "0,1";
    if (areBitSets(earlier) && !areBitSets(this.description))
      throw modelMismatch(
        `That run read each label of ${show(type)} as a set of the classes 0 and 1, and this graph does not. If a label has a 0 or 1 for each target, that run learned nothing of them: start afresh. If it is a set, set the label's "flags" to false.`,
      );
  }

  extendedTo(targets: readonly ClassNames[]): this {
    const added = [...new Set(targets.flat())].filter((name) => !this.#codes.has(String(name)));
    return added.length === 0
      ? this
      : this.#of([...this.description.classes, ...added.sort((a, b) => (a < b ? -1 : 1))]);
  }

  /** Numbered classes have every number below the greatest, so labels of 1 and 2 would be three classes. */
  async fittedTo(targets: readonly ClassNames[], all: () => Promise<ClassNames[]>, type: string): Promise<this> {
    const { classes, isMulti } = this.description;
    if (isMulti || (this.size > 1 && new Set(targets.flat()).size === this.size)) return this;
    const used = new Set((await all()).flat());
    const kept = classes.filter((name) => used.has(name));
    if (used.size === 1)
      throw modelMismatch(
        `Every labelled ${type} has the class ${show([...used][0])}, so there is nothing to tell apart. If an empty label means the other class, fill it in.`,
      );
    return kept.length < this.size && kept.length > 0 ? this.#of(kept) : this;
  }

  targetAt({ label }: Pick<Vertices, "label">, row: number): ClassNames | undefined {
    if (!hasLabel({ label }, row)) return undefined;
    const { codes, offsets, classes } = label as Labels;
    if (!offsets) return [classes[codes[row]]];
    const named = targetClasses({ classes, multi: true });
    const own = [...codes.subarray(offsets[row], offsets[row + 1])].sort((a, b) => a - b);
    return own.flatMap((code) => named[code] ?? []);
  }

  /** Its probabilities are the classes' shares of the training set. */
  constantBaseline(train: readonly ClassNames[]): { name: string; outputs: Float32Array; head: LabelHead<ClassNames> } {
    const { counts, rows, isMulti } = this.#distribution(train);
    const logit = (count: number): number => Math.log((count + 0.5) / (isMulti ? rows - count + 0.5 : rows));
    const head = this.withDecisions({ positiveClass: this.decisions.positiveClass });
    return { name: "commonestClass", outputs: Float32Array.from(counts, logit), head };
  }

  notes(type: string, examples: readonly TrainingExample<ClassNames>[]): string[] {
    return classNotes(type, examples, this.description.isMulti);
  }

  objective(
    train: readonly ClassNames[],
    validation: readonly ClassNames[],
    options: ClassOptions,
  ): TrainingObjective<ClassNames> {
    readOptions(this.options, options, true);
    const { isMulti, allowsNone } = this.description;
    const distribution = this.#distribution(train);
    const classWeights = options.classWeights && weightsOf(distribution, options.classWeights);
    const decided = decisionsFor(distribution, options);
    const hasRare = decided.rareClasses?.length !== 0;
    const missingScores = missingScoresOf(this.#distribution(validation));
    const forRare = this.size > 2 ? "macroF1" : missingScores.has("averagePrecision") ? "loss" : "averagePrecision";
    const monitor = isMulti ? "microF1" : hasRare ? forRare : "accuracy";
    // A catch-up with nothing to choose a threshold on keeps the one that the model has.
    const isSameRule = String(decided.rareClasses) === String(this.decisions.rareClasses);
    const standing = {
      ...decided,
      threshold: decided.threshold ?? (isSameRule ? this.decisions.threshold : undefined),
    };
    return {
      loss: (outputs, targets) => this.#loss(outputs, targets, classWeights),
      weightOf: (targets) =>
        classWeights && !isMulti
          ? this.#codesOf(targets).reduce((sum, [code]) => sum + classWeights[code], 0)
          : targets.length,
      termsPerExample: isMulti ? this.size : 1,
      monitor: { network: monitor, probe: isMulti && !allowsNone ? "rankedMicroF1" : monitor },
      missingScores,
      validate: (batches) =>
        this.withDecisions(standing).#validate(batches, hasRare && decided.threshold === undefined),
      decisions: (best) => ({ ...standing, threshold: best?.threshold ?? standing.threshold }),
      description: { classWeights, positiveClass: options.positiveClass, threshold: options.threshold },
    };
  }

  async evaluate(batches: AsyncIterable<ScoredBatch<ClassNames>>): Promise<Assessment<NodeEvaluation>> {
    return (await this.#tally(batches)).result;
  }

  predict(outputs: Float32Array, rows: number): ClassPrediction[] {
    const { classes, isMulti } = this.description;
    const rule = this.#rule();
    // A catch-up may have added classes since the outputs were computed.
    const width = outputs.length / rows;
    toProbabilities(outputs, width, isMulti);
    return Array.from({ length: rows }, (_, row) => {
      const probabilities = outputs.slice(row * width, (row + 1) * width);
      const codes = chosenClasses(probabilities, rule);
      const first = codes[0] ?? byProbability(probabilities)[0];
      const labels = isMulti && { labels: codes.map((code) => classes[code]) };
      return { label: classes[first], probability: probabilities[first], ...labels, probabilities };
    });
  }

  columns({ probabilities }: WritePredictionsOptions): PredictionColumn<ClassPrediction>[] {
    return classColumns(this.description.classes, this.description.isMulti, probabilities);
  }

  async reportBlocks(batches: AsyncIterable<ScoredBatch<ClassNames>>, scope: string): Promise<ReportBlock[]> {
    const { classes, isMulti } = this.description;
    return classBlocks(classes, isMulti, (await this.#tally(batches)).confusion, scope);
  }

  #of(classes: ClassNames): this {
    return new ClassificationHead({ ...this.description, classes }, this.decisions) as this;
  }

  #codeOf(name: ClassName): number {
    return (this.#codes.get(name) ?? this.#codes.get(String(name))) as number;
  }

  #codesOf(targets: readonly ClassNames[]): ClassCodes[] {
    return targets.map((names) => names.map((name) => this.#codeOf(name)));
  }

  #distribution(targets: readonly ClassNames[]): ClassDistribution {
    return { ...this.description, counts: classCounts(this.size, this.#codesOf(targets)), rows: targets.length };
  }

  #rule({ rareClasses = [], threshold } = this.decisions): DecisionRule {
    const { isMulti, allowsNone = false } = this.description;
    const rare = new Set(threshold === undefined ? [] : rareClasses.map((name) => this.#codeOf(name)));
    return { isMulti, allowsNone, rare, threshold: threshold ?? 0.5 };
  }

  async #tally(
    batches: AsyncIterable<ScoredBatch<ClassNames>> | Iterable<ScoredBatch<ClassNames>>,
  ): Promise<ClassMetricAccumulator> {
    const { positiveClass } = this.decisions;
    const positive = positiveClass === undefined ? undefined : this.#codeOf(positiveClass);
    const tally = new ClassMetricAccumulator(this.description.classes, this.#rule(), positive);
    for await (const { outputs, targets } of batches) {
      const codes = this.#codesOf(targets);
      const scores = withUnknownClasses(outputs, targets.length, this.size);
      const [loss] = computeValues(() => this.#loss(floatMatrix(scores, this.size), targets));
      tally.add(scores, codes, loss);
    }
    return tally;
  }

  /** An epoch's scores, at the threshold that suits them best if one is to be chosen. */
  async #validate(batches: AsyncIterable<ScoredBatch<ClassNames>>, choosesThreshold: boolean): Promise<MetricValues> {
    const { size, decisions } = this;
    const search = new ThresholdSearch(this.#rule({ ...decisions, threshold: 0.5 }));
    const kept: ScoredBatch<ClassNames>[] = [];
    for await (const batch of choosesThreshold ? batches : []) {
      const probabilities = toProbabilities(batch.outputs.slice(), size, this.description.isMulti);
      for (const [row, codes] of this.#codesOf(batch.targets).entries())
        search.add(probabilities.subarray(row * size, (row + 1) * size), codes);
      kept.push(batch);
    }
    const head = this.withDecisions({ ...decisions, threshold: search.best ?? decisions.threshold });
    const { scores } = (await head.#tally(choosesThreshold ? kept : batches)).result;
    const isReported = (name: string): boolean => name !== "count" && (size <= MOST_REPORTED || !isClassScore(name));
    return Object.fromEntries(Object.entries(scores).filter(([name]) => isReported(name)));
  }

  #loss(outputs: Tensor2D, targets: readonly ClassNames[], classWeights?: readonly number[]): Scalar {
    if (!this.description.isMulti) {
      const codes = new Int32Array(targets.length);
      for (let row = 0; row < codes.length; row++) codes[row] = this.#codeOf(targets[row][0]);
      return softmaxCrossEntropy(outputs, intVector(codes), { classWeights });
    }
    // Dense, since the loss takes a sparse row with no entry for one that has no label.
    const labels = new Float32Array(outputs.size);
    for (const [row, names] of targets.entries())
      for (const name of names) labels[row * this.size + this.#codeOf(name)] = 1;
    return multiLabelCrossEntropy(outputs, floatMatrix(labels, this.size), { classWeights });
  }
}
