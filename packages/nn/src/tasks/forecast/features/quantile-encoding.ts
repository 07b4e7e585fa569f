import { firstAbove } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { Layer, type StoredTensorReader } from "../../../layer.ts";
import type { StoredTensor } from "../../../state.ts";
import { floatMatrix } from "../../../tensors/from-arrays.ts";

// A feature is kept as a byte: the number of its bin among the quantiles of the training set. So an outlier counts as the
// largest value of training, and a million examples with 500 features take 500 MB.

const CUTS = 254;
const LEVELS = 256;
const RANK_SHARE = 0.25;
export const MISSING = LEVELS - 1;

/** The bins of one feature. */
export interface Quantiles {
  /** A value is in the bin of the first cut above it. Those that are not needed are infinite. */
  readonly cuts: Float64Array;
  /** What a network reads for each bin. A missing value is 0, which is the mean. */
  readonly levels: Float32Array;
}

export const binOf = (cuts: Float64Array, value: number, start = 0): number =>
  Number.isNaN(value) ? MISSING : firstAbove(cuts, start, start + CUTS, value) - start;

function standardised(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const spread = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length) || 1;
  return values.map((value) => (value - mean) / spread);
}

/** A level mixes the value's rank with its damped size: ranks spread the common values, and sizes keep the tail apart. */
export function quantilesOf(values: Float64Array): Quantiles {
  const sorted = values.filter(Number.isFinite).sort();
  const count = sorted.length;
  const cuts = new Float64Array(CUTS).fill(Number.POSITIVE_INFINITY);
  const starts = [0];
  for (let at = 1; at < count && starts.length <= CUTS; at++) {
    if (sorted[at] === sorted[at - 1] || at - starts[starts.length - 1] < count / (CUTS + 1)) continue;
    cuts[starts.length - 1] = sorted[at - 1] / 2 + sorted[at] / 2;
    starts.push(at);
  }
  const ranks = new Float64Array(count);
  for (const [bin, start] of starts.entries()) {
    const end = starts[bin + 1] ?? count;
    ranks.fill((start + end) / 2, start, end);
  }
  const byRank = standardised(ranks);
  const bySize = standardised(sorted);
  const levels = new Float32Array(LEVELS);
  for (const [bin, start] of count > 0 ? starts.entries() : []) {
    const middle = (start + (starts[bin + 1] ?? count)) >> 1;
    levels[bin] = RANK_SHARE * damped(byRank[middle]) + (1 - RANK_SHARE) * damped(bySize[middle]);
  }
  return { cuts, levels };
}

/** Close to its argument up to 2, and then ever flatter. */
const damped = (score: number): number => 3 * Math.asinh(score / 3);

/** The bins of a model's features. They are saved with its weights. */
export class QuantileEncoding extends Layer {
  readonly #cuts: Float64Array;
  readonly #levels: Float32Array;

  constructor(
    readonly size: number,
    quantiles: readonly Quantiles[] = [],
  ) {
    super({ seed: 0 });
    this.#cuts = new Float64Array(size * CUTS);
    this.#levels = new Float32Array(size * LEVELS);
    for (const [feature, { cuts, levels }] of quantiles.entries()) {
      this.#cuts.set(cuts, feature * CUTS);
      this.#levels.set(levels, feature * LEVELS);
    }
  }

  /** Writes one feature's bins into rows of them. Its values are every `stride`th, from `first`. */
  writeBins(feature: number, values: Float64Array, bins: Uint8Array, first = 0, stride = 1): void {
    for (let from = first, to = feature; from < values.length; from += stride, to += this.size)
      bins[to] = binOf(this.#cuts, values[from], feature * CUTS);
  }

  levelOf(feature: number, bin: number): number {
    return this.#levels[feature * LEVELS + bin];
  }

  /** The levels of some rows of bins. */
  forward(bins: Uint8Array, rows: ArrayLike<number>): Tensor2D {
    const { size } = this;
    const levels = this.#levels;
    const values = new Float32Array(rows.length * size);
    for (let row = 0, to = 0; row < rows.length; row++)
      for (let feature = 0, from = rows[row] * size; feature < size; feature++)
        values[to++] = levels[feature * LEVELS + bins[from++]];
    return floatMatrix(values, size);
  }

  protected override arrays(): Record<string, StoredTensor> {
    return {
      cuts: { shape: [this.size, CUTS], values: this.#cuts },
      levels: { shape: [this.size, LEVELS], values: this.#levels },
    };
  }

  protected override restoreArrays(stored: StoredTensorReader): void {
    this.#cuts.set(stored("cuts").values);
    this.#levels.set(stored("levels").values);
  }
}
