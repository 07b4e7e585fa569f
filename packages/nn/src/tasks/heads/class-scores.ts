import { softmaxRows } from "../../losses/cross-entropy.ts";
import { accuracy, macroF1, microF1 } from "../../metrics/classification.ts";
import { auc, averagePrecision } from "../../metrics/scores.ts";

/**
 * How well a classifier did on some labelled vertices.
 *
 * @example
 * const { accuracy, macroF1 } = await model.evaluate("test");
 */
export type NodeEvaluation = {
  /** With several labels a vertex: the share that got exactly theirs. */
  readonly accuracy: number;
  readonly loss: number;
  readonly microF1: number;
  readonly macroF1: number;
  /** With two classes, both present: of the second against the first. */
  readonly auc?: number;
  readonly averagePrecision?: number;
  /** With several labels a vertex: when each is given as many as it has, as DeepWalk's and node2vec's papers score. */
  readonly rankedMicroF1?: number;
  readonly rankedMacroF1?: number;
  /** How many labelled vertices were scored. */
  readonly count: number;
};

/** From a network's scores to each class's probability, in place. */
export function toProbabilities(scores: Float32Array, classes: number, isMulti: boolean): Float32Array {
  if (!isMulti) softmaxRows(scores, classes);
  else for (let at = 0; at < scores.length; at++) scores[at] = 1 / (1 + Math.exp(-scores[at]));
  return scores;
}

/** A class that the model has never seen scores this far below the row's lowest score, or below 0. */
const UNKNOWN = 20;

/** Scores of `width` classes for each row. Those past the model's own are never chosen, and have a finite loss. */
export function withUnknownClasses(scores: Float32Array, rows: number, width: number): Float32Array {
  const known = scores.length / rows;
  if (known === width) return scores;
  const wide = new Float32Array(rows * width);
  for (let row = 0; row < rows; row++) {
    const own = scores.subarray(row * known, (row + 1) * known);
    const lowest = own.reduce((least, score) => Math.min(least, score), 0);
    wide.fill(lowest - UNKNOWN, row * width, (row + 1) * width).set(own, row * width);
  }
  return wide;
}

const byProbability = (row: Float32Array): number[] => [...row.keys()].sort((a, b) => row[b] - row[a]);

/** The likeliest class; with several labels a vertex, followed by any others that are likelier than not. */
export function chosenClasses(row: Float32Array, isMulti: boolean): number[] {
  if (isMulti) return byProbability(row).filter((code, place) => place === 0 || row[code] > 0.5);
  return [row.reduce((best, probability, code) => (probability > row[best] ? code : best), 0)];
}

/** The codes of an example's classes: one, unless it may have several labels. */
export type ClassCodes = readonly number[];

/** Collects batches of scores and labels. */
export class ClassMetricAccumulator {
  readonly #actual: ClassCodes[] = [];
  readonly #predicted: number[][] = [];
  readonly #ranked: number[][] = [];
  /** For each of two classes, how much its vertices' scores favour the second. */
  readonly #margins: number[][] = [[], []];
  #loss = 0;

  constructor(
    private readonly classes: number,
    private readonly isMulti: boolean,
  ) {}

  add(scores: Float32Array, targets: readonly ClassCodes[], loss: number): void {
    const { classes, isMulti } = this;
    const probabilities = toProbabilities(scores.slice(), classes, isMulti);
    for (let row = 0; row < scores.length / classes; row++) {
      const own = probabilities.subarray(row * classes, (row + 1) * classes);
      const actual = targets[row];
      this.#actual.push(actual);
      this.#predicted.push(chosenClasses(own, isMulti));
      if (isMulti) this.#ranked.push(byProbability(own).slice(0, actual.length));
      else if (classes === 2) this.#margins[actual[0]].push(scores[2 * row + 1] - scores[2 * row]);
      this.#loss += loss;
    }
  }

  get result(): NodeEvaluation {
    const predicted = this.#predicted;
    const actual = this.#actual;
    const [negative, positive] = this.#margins;
    return {
      accuracy: accuracy(predicted, actual),
      loss: this.#loss / actual.length,
      microF1: microF1(predicted, actual),
      macroF1: macroF1(predicted, actual),
      ...(negative.length > 0 &&
        positive.length > 0 && {
          auc: auc(positive, negative),
          averagePrecision: averagePrecision(positive, negative),
        }),
      ...(this.isMulti && {
        rankedMicroF1: microF1(this.#ranked, actual),
        rankedMacroF1: macroF1(this.#ranked, actual),
      }),
      count: actual.length,
    };
  }
}
