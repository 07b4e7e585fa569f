export interface Dice {
  /** A whole number from 0, each as likely as the next. */
  below(limit: number): number;
  /** The same, with small numbers the likeliest, as popularity is. */
  skewed(limit: number): number;
}

/** Seeded chance, so that generated data is the same on every run. */
export function dice(seed: number): Dice {
  const PRIME = 2_147_483_647;
  let state = seed;
  const next = (): number => {
    state = (state * 48_271) % PRIME;
    return state / PRIME;
  };
  return { below: (limit) => Math.floor(next() * limit), skewed: (limit) => Math.floor(next() ** 2 * limit) };
}
