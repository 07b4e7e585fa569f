/** What flagging every candidate from a probability on gives. */
export interface OperatingPoint {
  /** Midway between the last probability that is flagged and the next. */
  readonly threshold: number;
  readonly flagged: number;
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
}

/** Collects candidates for flagging, each with its probability. */
export class PrecisionRecallCurve {
  readonly #right: number[] = [];
  readonly #wrong: number[] = [];
  /** How many there are to find, whether or not they are candidates. */
  positives = 0;

  add(probability: number, isRight: boolean): void {
    (isRight ? this.#right : this.#wrong).push(probability);
  }

  /** One for each distinct probability that a right candidate has, from the highest down. No other can be the best. */
  get points(): OperatingPoint[] {
    const right = Float64Array.from(this.#right).sort().reverse();
    const wrong = Float64Array.from(this.#wrong).sort().reverse();
    const points: OperatingPoint[] = [];
    let alarms = 0;
    for (let hits = 1; hits <= right.length; hits++) {
      const probability = right[hits - 1];
      if (probability === right[hits] || probability === 0) continue;
      while (wrong[alarms] >= probability) alarms++;
      const flagged = hits + alarms;
      points.push({
        threshold: (probability + Math.max(right[hits] ?? 0, wrong[alarms] ?? 0)) / 2,
        flagged,
        precision: hits / flagged,
        recall: hits / this.positives,
        f1: (2 * hits) / (flagged + this.positives),
      });
    }
    return points;
  }
}

/** Wilson's bound on a share that was measured on `count` cases. The truth is lower once in twenty times. */
export function lowerBound(share: number, count: number): number {
  const spread = 1.645 ** 2 / count;
  return (share + spread / 2 - Math.sqrt(spread * share * (1 - share) + spread ** 2 / 4)) / (1 + spread);
}
