import { PrecisionRecallCurve } from "../../metrics/precision-recall.ts";
import { byProbability, type ClassCodes } from "./class-decision.ts";

/** With more classes, they share one curve. */
const MOST_CURVES = 8;
/** How many of each example's likeliest classes are on that curve. */
const MOST_CANDIDATES = 32;

/** Collects a precision-recall curve for each class against the rest, or one for all together. */
export class ClassCurves {
  readonly isPooled: boolean;
  readonly curves: readonly PrecisionRecallCurve[];

  constructor(size: number) {
    this.isPooled = size > MOST_CURVES;
    this.curves = Array.from({ length: this.isPooled ? 1 : size }, () => new PrecisionRecallCurve());
  }

  add(row: Float32Array, actual: ClassCodes): void {
    const curveOf = (code: number): PrecisionRecallCurve => this.curves[this.isPooled ? 0 : code];
    for (const code of byProbability(row).slice(0, MOST_CANDIDATES))
      curveOf(code).add(row[code], actual.includes(code));
    for (const code of actual) curveOf(code).positives++;
  }
}
