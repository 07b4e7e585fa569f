import type { Labels, Vertices } from "@hopgraph/engine";
import { show, type TableSchema, targetClasses } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { hasLabel } from "../../infer/selection.ts";
import { readOptions } from "../../option-schema.ts";
import type { TrainingExample } from "../examples.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import { type ClassDecisions, decisionNotes } from "./class-choices.ts";
import { type ClassPrediction, classColumns } from "./class-columns.ts";
import { byProbability, chosenClasses } from "./class-decision.ts";
import { classNotes, labelsOf } from "./class-labels.ts";
import { classObjective } from "./class-objective.ts";
import type { ClassOptions } from "./class-options.ts";
import { ProbabilityScores } from "./class-probabilities.ts";
import { classBlocks } from "./class-report.ts";
import { ClassScorer } from "./class-scorer.ts";
import type { NodeEvaluation } from "./class-scores.ts";
import { type ClassNames, type ClassOutputs, ClassSet } from "./class-set.ts";
import { goalWarnings } from "./class-threshold.ts";
import type { Assessment, HeadFactory, LabelHead, PredictionColumn, ScoredBatch, TrainingObjective } from "./head.ts";
import { OPTIONS_BY_HEAD } from "./head-options.ts";

/** One class for each example under a softmax, or any number of labels, each under a sigmoid. */
export class ClassificationHead implements LabelHead<ClassNames, NodeEvaluation, ClassPrediction> {
  readonly options = OPTIONS_BY_HEAD.classes;
  readonly size: number;
  readonly #set: ClassSet;
  readonly #scorer: ClassScorer;

  constructor(
    readonly description: ClassOutputs,
    readonly decisions: ClassDecisions = {},
  ) {
    this.size = description.classes.length;
    this.#set = new ClassSet(description);
    this.#scorer = new ClassScorer(this.#set, decisions);
  }

  static readonly of: HeadFactory<ClassificationHead> = (table, type, saved) => {
    if (saved?.numbers)
      throw modelMismatch("That model predicts numbers, not classes. Load it as a regressor, such as NodeRegressor.");
    if (saved?.classes)
      return new ClassificationHead({
        classes: saved.classes,
        isMulti: saved.isMulti ?? false,
        allowsNone: saved.allowsNone,
        calibrates: saved.calibrates,
      });
    const label = labelsOf(table, type);
    const classes = targetClasses(label);
    return new ClassificationHead({
      classes,
      isMulti: label.multi,
      allowsNone: classes.length < label.classes.length || undefined,
      calibrates: true,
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
    if ((multi && !this.description.isMulti) || !classes.some((name) => this.#set.has(name)))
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
    const added = [...new Set(targets.flat())].filter((name) => !this.#set.has(name));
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
    const { counts, rows, isMulti } = this.#set.distribution(train);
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
    const own = readOptions(this.options, options, true);
    return classObjective(this.#set, this.decisions, { train, validation }, own);
  }

  async evaluate(batches: AsyncIterable<ScoredBatch<ClassNames>>): Promise<Assessment<NodeEvaluation>> {
    const { goal, outcome } = this.decisions;
    const probabilities = new ProbabilityScores(this.description.isMulti);
    const { scores, mainScore, warnings } = (await this.#scorer.tally(batches, probabilities)).result;
    return {
      scores: { ...scores, ...probabilities.scores },
      mainScore,
      warnings: [...warnings, ...(goal ? goalWarnings(goal, outcome) : [])],
    };
  }

  predict(outputs: Float32Array, rows: number): ClassPrediction[] {
    const { classes, isMulti } = this.description;
    const { rule } = this.#scorer;
    // A catch-up may have added classes since the outputs were computed.
    const width = outputs.length / rows;
    this.#scorer.probabilities(outputs, width);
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
    return classBlocks(this.description.classes, this.#scorer, batches, scope);
  }

  #of(classes: ClassNames): this {
    return new ClassificationHead({ ...this.description, classes }, this.decisions) as this;
  }
}
