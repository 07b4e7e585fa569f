/** The probabilities in one tenth of the range. */
export interface ReliabilityBin {
  readonly count: number;
  /** Their mean. */
  readonly probability: number;
  /** The share that came true. */
  readonly observed: number;
}

const BINS = 10;

/** Compares probabilities with how often they come true. */
export class Reliability {
  readonly #counts = new Float64Array(BINS);
  readonly #sums = new Float64Array(BINS);
  readonly #hits = new Float64Array(BINS);

  add(probability: number, isTrue: boolean): void {
    const bin = Math.min(BINS - 1, Math.floor(probability * BINS));
    this.#counts[bin]++;
    this.#sums[bin] += probability;
    if (isTrue) this.#hits[bin]++;
  }

  /** Those that are not empty. */
  get bins(): ReliabilityBin[] {
    return [...this.#counts].flatMap((count, bin) =>
      count > 0 ? { count, probability: this.#sums[bin] / count, observed: this.#hits[bin] / count } : [],
    );
  }

  /** The expected calibration error: the mean gap of the bins, each weighted by its count. */
  get error(): number {
    let gaps = 0;
    let total = 0;
    for (const { count, probability, observed } of this.bins) {
      gaps += count * Math.abs(probability - observed);
      total += count;
    }
    return gaps / total;
  }
}
