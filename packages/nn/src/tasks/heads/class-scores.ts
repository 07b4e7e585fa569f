import { show } from "@hopgraph/gsl";
import type { ClassName } from "../../classes.ts";
import { accuracy, macroF1, microF1 } from "../../metrics/classification.ts";
import { aucWarnings, hitWarnings } from "../../metrics/guessing.ts";
import { auc, averagePrecision } from "../../metrics/scores.ts";
import { byProbability, type ClassCodes, chosenClasses, type DecisionRule, positiveClassOf } from "./class-decision.ts";
import type { Assessment } from "./head.ts";

/**
 * How well a classifier did on some labelled vertices.
 *
 * @example
 * const { accuracy, macroF1, "recall:fraud": found } = await model.evaluate("test");
 */
export type NodeEvaluation = {
  /** With several labels a vertex: the share that got exactly theirs. */
  readonly accuracy: number;
  readonly loss: number;
  readonly microF1: number;
  readonly macroF1: number;
  /** With two classes, both present: of the positive class against the other. */
  readonly auc?: number;
  readonly averagePrecision?: number;
  readonly precision?: number;
  readonly recall?: number;
  /** The probability from which a rare class is predicted, if the model has one. */
  readonly threshold?: number;
  /** With several labels a vertex, unless they are flags: when each is given as many as it has, as DeepWalk's and node2vec's papers score. */
  readonly rankedMicroF1?: number;
  readonly rankedMacroF1?: number;
  /** The mean squared error of the probabilities. */
  readonly brier?: number;
  /** The mean gap between a probability and how often it comes true, over ten bins. */
  readonly calibrationError?: number;
  /** How many labelled vertices were scored. */
  readonly count: number;
  /** For each class that a vertex has or is given. A share of nothing is 0. */
  readonly [ofClass: `${"precision" | "recall"}:${string}`]: number;
};

/** How often a class occurs, is predicted, and both. */
export interface ClassConfusion {
  actual: number;
  predicted: number;
  right: number;
  /** How often each other class was given in its place. */
  readonly takenFor: Map<number, number>;
}

/** Past this, a score more likely comes from a leak than from learning. */
const TOO_GOOD = 0.995;

/** Collects batches of scores and labels. */
export class ClassMetricAccumulator {
  readonly confusion = new Map<number, ClassConfusion>();
  readonly #actual: ClassCodes[] = [];
  readonly #predicted: number[][] = [];
  readonly #ranked: number[][] = [];
  /** For each of two classes, how much its vertices' scores favour the second. */
  readonly #margins: number[][] = [[], []];
  #loss = 0;

  /** Without a `positive` class, the examples decide which it is. */
  constructor(
    private readonly classes: readonly ClassName[],
    private readonly rule: DecisionRule,
    private readonly positive?: number,
  ) {}

  /** Rankings are judged by the `scores` of the network, so that calibration changes none. */
  add(scores: Float32Array, probabilities: Float32Array, targets: readonly ClassCodes[], loss: number): void {
    const { rule } = this;
    const width = this.classes.length;
    for (const [row, actual] of targets.entries()) {
      const own = probabilities.subarray(row * width, (row + 1) * width);
      const predicted = chosenClasses(own, rule);
      this.#actual.push(actual);
      this.#predicted.push(predicted);
      this.#count(actual, predicted);
      if (rule.isMulti && !rule.allowsNone)
        this.#ranked.push(byProbability(scores.subarray(row * width, (row + 1) * width)).slice(0, actual.length));
      if (!rule.isMulti && width === 2) this.#margins[actual[0]].push(scores[2 * row + 1] - scores[2 * row]);
      this.#loss += loss;
    }
  }

  get result(): Assessment<NodeEvaluation> {
    const predicted = this.#predicted;
    const actual = this.#actual;
    const { isMulti, rare, threshold } = this.rule;
    const byClass = [...this.confusion]
      .sort(([a], [b]) => a - b)
      .flatMap(([code, counts]) => [
        [`precision:${this.classes[code]}`, counts.right / counts.predicted || 0],
        [`recall:${this.classes[code]}`, counts.right / counts.actual || 0],
      ]);
    const scores: NodeEvaluation = {
      accuracy: accuracy(predicted, actual),
      loss: this.#loss / actual.length,
      microF1: microF1(predicted, actual),
      macroF1: macroF1(predicted, actual),
      ...this.#binaryScores(),
      ...(this.#ranked.length > 0 && {
        rankedMicroF1: microF1(this.#ranked, actual),
        rankedMacroF1: macroF1(this.#ranked, actual),
      }),
      ...(rare.size > 0 && { threshold }),
      ...Object.fromEntries(byClass),
      count: actual.length,
    };
    const mainScore = scores.auc ?? (rare.size > 0 && !isMulti ? scores.macroF1 : scores.microF1);
    return { scores, mainScore, warnings: this.#warnings(scores) };
  }

  #count(actual: ClassCodes, predicted: ClassCodes): void {
    const countsOf = (code: number): ClassConfusion => {
      if (!this.confusion.has(code))
        this.confusion.set(code, { actual: 0, predicted: 0, right: 0, takenFor: new Map() });
      return this.confusion.get(code) as ClassConfusion;
    };
    for (const code of predicted) countsOf(code).predicted++;
    for (const code of actual) {
      const own = countsOf(code);
      own.actual++;
      if (predicted.includes(code)) own.right++;
      else if (!this.rule.isMulti) own.takenFor.set(predicted[0], (own.takenFor.get(predicted[0]) ?? 0) + 1);
    }
  }

  #binaryScores(): Pick<NodeEvaluation, "auc" | "averagePrecision" | "precision" | "recall"> {
    const sizes = this.#margins.map(({ length }) => length);
    if (sizes.includes(0)) return {};
    const { positive = positiveClassOf(this.classes, sizes) } = this;
    const [positives, negatives] = [positive, 1 - positive].map((code) =>
      this.#margins[code].map((margin) => (positive === 1 ? margin : -margin)),
    );
    const { actual, predicted, right } = this.confusion.get(positive) as ClassConfusion;
    return {
      auc: auc(positives, negatives),
      averagePrecision: averagePrecision(positives, negatives),
      precision: right / predicted || 0,
      recall: right / actual,
    };
  }

  #warnings({ auc: area, macroF1: f1, count }: NodeEvaluation): string[] {
    const present = [...this.confusion].filter(([, { actual }]) => actual > 0);
    if (present.length === 1 && !this.rule.isMulti)
      return [
        `Every scored example has the class ${show(this.classes[present[0][0]])}, so the scores say nothing of the model.`,
      ];
    const [fewer, more] = this.#margins.map(({ length }) => length).sort((a, b) => a - b);
    const guessing = area === undefined ? this.#guessWarnings(count) : aucWarnings(area, fewer, more);
    const missed = present.filter(([, { predicted }]) => predicted === 0).map(([code]) => show(this.classes[code]));
    const named = missed.length > 5 ? `${missed.length} of the classes` : missed.join(" or ");
    return [
      ...guessing,
      ...(missed.length > 0 ? [`No scored example was predicted to be ${named}, though some are.`] : []),
      ...(count >= 100 && Math.max(f1, area ?? 0) > TOO_GOOD
        ? ["The scores are all but perfect. Check that no attribute or edge gives the label away."]
        : []),
    ];
  }

  /** Compares with giving the same predictions to the examples at random, and with always giving the commonest class. */
  #guessWarnings(rows: number): string[] {
    const { isMulti, rare } = this.rule;
    const counts = { hits: 0, expected: 0, variance: 0 };
    let commonest = 0;
    for (const { actual, predicted, right } of this.confusion.values()) {
      const expected = (actual * predicted) / rows;
      counts.hits += right;
      counts.expected += expected;
      // Hypergeometric. With one label a row, the classes' hits rise and fall together, which at most doubles it.
      counts.variance += (isMulti ? 1 : 2) * expected * (1 - actual / rows) * (1 - predicted / rows);
      commonest = Math.max(commonest, actual);
    }
    const isOutdone = !isMulti && rare.size === 0 && counts.hits <= commonest;
    return hitWarnings("right labels", isOutdone ? { ...counts, expected: commonest } : counts);
  }
}
