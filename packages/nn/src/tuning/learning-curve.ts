// A curve is a trial's validation score after each epoch, of which more is better.

/** The best mean of some epochs in a row. The best single epoch of a long, noisy curve is mostly luck. */
export function smoothedBest(curve: readonly number[], epochs = curve.length): number {
  const end = Math.min(epochs, curve.length);
  const window = Math.max(1, Math.min(9, Math.round(end / 12)));
  let best = -Number.MAX_VALUE;
  for (let last = window; last <= end; last++)
    best = Math.max(best, curve.slice(last - window, last).reduce((sum, score) => sum + score, 0) / window);
  return best;
}

/** Each doubling of the epochs is taken to gain this share of what the one before it did. */
const DIMINISHING = 0.8;

/** A hopeful guess at `smoothedBest` after `factor` times as many epochs. */
export function projectedBest(curve: readonly number[], factor: number): number {
  const now = smoothedBest(curve);
  if (curve.length < 2 || factor <= 1) return now;
  const gain = Math.max(0, now - smoothedBest(curve, Math.floor(curve.length / 2)));
  return now + (gain * DIMINISHING * (1 - DIMINISHING ** Math.log2(factor))) / (1 - DIMINISHING);
}

const PATIENCE = { epochs: 10, steps: 100 };

/** From 1. */
export const bestEpochOf = (curve: readonly number[]): number =>
  curve.reduce((best, score, at) => (score > curve[best] ? at : best), 0) + 1;

/** Whether it has stopped improving. A model that has gained for long may pause for long, as deep ones do. */
export function hasConverged(curve: readonly number[], stepsPerEpoch: number): boolean {
  const bestEpoch = bestEpochOf(curve);
  return curve.length - bestEpoch >= Math.max(PATIENCE.epochs, PATIENCE.steps / stepsPerEpoch, bestEpoch / 2);
}
