import type { Vertices } from "@hopgraph/engine";
import { isRecord, type LabelSchema, show, type TableSchema } from "@hopgraph/gsl";
import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { checkChoice, modelMismatch } from "../../checks.ts";
import type { ClassName, ClassWeights } from "../../classes.ts";
import { hasLabel } from "../../infer/selection.ts";
import { multiLabelCrossEntropy, softmaxCrossEntropy } from "../../losses/cross-entropy.ts";
import { SparseMatrix } from "../../ops/sparse.ts";
import { type OptionsOf, option, parseNumber } from "../../option-schema.ts";
import { computeValues, floatMatrix, intVector } from "../../tensors/from-arrays.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import { classBlocks } from "./class-report.ts";
import type { ClassCodes, NodeEvaluation } from "./class-scores.ts";
import { ClassMetricAccumulator, chosenClasses, toProbabilities, withUnknownClasses } from "./class-scores.ts";
import type { HeadFactory, LabelHead, PredictionColumn, ScoredBatch, TrainingObjective } from "./head.ts";

function parseClassWeights(list: string): object | "balanced" | undefined {
  if (list === "balanced") return list;
  const entries = list.split(",").map((part) => /^(.*)=([^=]*)$/.exec(part) ?? []);
  const weights = entries.map(([, name, weight = ""]) => [name, parseNumber(weight)]);
  return weights.some(([, weight]) => weight === undefined) ? undefined : Object.fromEntries(weights);
}

export const CLASS_OPTIONS = {
  /** How much the examples of each class count. When catching up, the default is that of the last run. */
  classWeights: {
    ...option<ClassWeights>(
      '"balanced" or a weight for each class',
      (given) => given === "balanced" || isRecord(given),
      ["Training", '"balanced", or a list such as fraud=20,ok=1', "<weights>"],
    ),
    parse: parseClassWeights,
  },
};

/** What a classifier says of one entity. */
export interface ClassPrediction {
  /** The likeliest class, and its probability. */
  readonly label: ClassName;
  readonly probability: number;
  /** Where there may be several labels: `label`, and all others that are likelier than not. */
  readonly labels?: readonly ClassName[];
  /** For each of the model's `classes`. */
  readonly probabilities: Float32Array;
}

function labelsOf({ label }: TableSchema, type: string): LabelSchema {
  if (!label?.count)
    throw modelMismatch(`${show(type)} has no labels to learn. Name its "label" column when you load it.`);
  const { classes, count } = label;
  const hasFractions = classes.some((value) => typeof value === "number" && value % 1 > 0);
  if (classes.length > Math.max(1000, count / 2) || (classes.length > 20 && hasFractions))
    throw modelMismatch(
      `${show(type)} has ${classes.length} distinct labels, which look like amounts or names, not classes. Put them in bins first.`,
    );
  return label;
}

/** Letter case does not tell columns apart, so of the classes "Yes" and "yes" the second gets a number. */
function probabilityNames(classes: readonly (number | string)[]): string[] {
  const taken = new Set<string>();
  return classes.map((own) => {
    let name = `probability_${own}`;
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `probability_${own}_${n}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

/** One class for each example under a softmax, or any number of labels, each under a sigmoid. */
export class ClassificationHead implements LabelHead<ClassCodes, NodeEvaluation, ClassPrediction> {
  readonly options = CLASS_OPTIONS;
  readonly size: number;
  readonly description: object;

  constructor(
    readonly classes: readonly ClassName[],
    readonly isMulti: boolean,
  ) {
    this.size = classes.length;
    this.description = { classes, isMulti };
  }

  static readonly of: HeadFactory<ClassificationHead> = (table, type, saved) =>
    new ClassificationHead(
      saved?.classes ?? labelsOf(table, type).classes,
      saved?.isMulti ?? labelsOf(table, type).multi,
    );

  extendedTo(table: TableSchema, type: string): this {
    const { classes, multi } = labelsOf(table, type);
    if (multi !== this.isMulti || classes.some((name, code) => name !== (this.classes[code] ?? name)))
      throw modelMismatch(`The labels of ${show(type)} are not the classes that this model was trained on.`);
    return classes.length > this.size ? (new ClassificationHead(classes, multi) as this) : this;
  }

  targetAt({ label }: Pick<Vertices, "label">, row: number): ClassCodes | undefined {
    if (!label || !hasLabel(label, row)) return undefined;
    const { codes, offsets } = label;
    return offsets ? [...codes.subarray(offsets[row], offsets[row + 1])].sort((a, b) => a - b) : [codes[row]];
  }

  objective(all: readonly ClassCodes[], options: OptionsOf<typeof CLASS_OPTIONS>): TrainingObjective<ClassCodes> {
    const { isMulti } = this;
    const classWeights = options.classWeights && this.#weights(all, options.classWeights);
    return {
      loss: (outputs, targets) => this.#loss(outputs, targets, classWeights),
      weightOf: (targets) =>
        classWeights && !isMulti ? targets.reduce((sum, [code]) => sum + classWeights[code], 0) : targets.length,
      termsPerExample: isMulti ? this.size : 1,
      monitor: isMulti ? { network: "microF1", probe: "rankedMicroF1" } : { network: "accuracy", probe: "accuracy" },
      description: { classWeights },
    };
  }

  async evaluate(batches: AsyncIterable<ScoredBatch<ClassCodes>>): Promise<NodeEvaluation> {
    const tally = new ClassMetricAccumulator(this.size, this.isMulti);
    for await (const { outputs, targets } of batches) {
      const scores = withUnknownClasses(outputs, targets.length, this.size);
      const [loss] = computeValues(() => this.#loss(floatMatrix(scores, this.size), targets));
      tally.add(scores, targets, loss);
    }
    return tally.result;
  }

  mainScore({ auc, microF1 }: NodeEvaluation): number {
    return auc ?? microF1;
  }

  predict(outputs: Float32Array, rows: number): ClassPrediction[] {
    const { classes, isMulti } = this;
    // A catch-up may have added classes since the outputs were computed.
    const width = outputs.length / rows;
    toProbabilities(outputs, width, isMulti);
    return Array.from({ length: rows }, (_, row) => {
      const probabilities = outputs.slice(row * width, (row + 1) * width);
      const codes = chosenClasses(probabilities, isMulti);
      const labels = isMulti && { labels: codes.map((code) => classes[code]) };
      return { label: classes[codes[0]], probability: probabilities[codes[0]], ...labels, probabilities };
    });
  }

  columns(options: WritePredictionsOptions): PredictionColumn<ClassPrediction>[] {
    const type = this.isMulti ? "texts" : this.classes.every(Number.isInteger) ? "int" : "text";
    return [
      {
        name: "label",
        type,
        cell: ({ label, labels }) => labels?.map(String) ?? (type === "int" ? label : String(label)),
      },
      { name: "probability", type: "float", cell: ({ probability }) => probability },
      ...probabilityNames(options.probabilities ? this.classes : []).map(
        (name, code): PredictionColumn<ClassPrediction> => ({
          name,
          type: "float",
          cell: (row) => row.probabilities[code],
        }),
      ),
    ];
  }

  reportBlocks(batches: AsyncIterable<ScoredBatch<ClassCodes>>, scope: string): Promise<ReportBlock[]> {
    return classBlocks(this.classes, this.isMulti, batches, scope);
  }

  #loss(outputs: Tensor2D, targets: readonly ClassCodes[], classWeights?: readonly number[]): Scalar {
    const offsets = new Int32Array(targets.length + 1);
    for (const [row, { length }] of targets.entries()) offsets[row + 1] = offsets[row] + length;
    const codes = intVector(Int32Array.from(targets.flat()));
    if (!this.isMulti) return softmaxCrossEntropy(outputs, codes, { classWeights });
    return multiLabelCrossEntropy(outputs, new SparseMatrix(intVector(offsets), codes, undefined, outputs.shape), {
      classWeights,
    });
  }

  #weights(targets: readonly ClassCodes[], given: ClassWeights): number[] {
    const { classes, size } = this;
    if (given !== "balanced") {
      for (const name of Object.keys(given)) checkChoice("class", name, classes.map(String));
      return classes.map((name) => (Object.hasOwn(given, name) ? given[name] : 1));
    }
    const counts = classes.map(() => 0);
    for (const codes of targets) for (const code of codes) counts[code]++;
    const total = targets.length;
    return counts.map((count) =>
      count === 0 ? 1 : this.isMulti ? Math.max(1, total - count) / count : total / (size * count),
    );
  }
}
