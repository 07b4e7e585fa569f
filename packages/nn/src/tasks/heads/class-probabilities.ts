import { softmaxRows } from "../../losses/cross-entropy.ts";
import { Reliability } from "../../metrics/reliability.ts";
import { type ClassCodes, likeliest } from "./class-decision.ts";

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

/** Judges probabilities: that of one of two classes, that of the likeliest of more, or that of each of several labels. */
export class ProbabilityScores {
  readonly reliability = new Reliability();
  #squares = 0;
  #terms = 0;

  constructor(
    private readonly isMulti: boolean,
    private readonly positive = 1,
  ) {}

  add(row: Float32Array, actual: ClassCodes): void {
    const { isMulti, reliability } = this;
    const isBinary = !isMulti && row.length === 2;
    const judged = isMulti || isBinary ? this.positive : likeliest(row, () => true);
    for (let code = 0; code < row.length; code++) {
      const isTrue = actual.includes(code);
      this.#squares += (row[code] - Number(isTrue)) ** 2;
      if (isMulti || code === judged) reliability.add(row[code], isTrue);
    }
    this.#terms += isMulti || isBinary ? row.length : 1;
  }

  get scores(): { brier: number; calibrationError: number } {
    return { brier: this.#squares / this.#terms, calibrationError: this.reliability.error };
  }
}
