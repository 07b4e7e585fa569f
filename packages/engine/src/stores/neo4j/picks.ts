import type { StoreStrategy } from "../store.ts";

// Each strategy as a Cypher expression: the positions that one row takes, of those from `lo` up to `hi` in its vertex's lists.

const PRIME = 2 ** 31 - 1;

/**
 * The `i`th number of the stream of `seed`, uniform in (0, 1). No product passes 2^62. Since 5 does not divide PRIME - 1, each
 * round permutes the numbers below PRIME, so no two positions of a hub tie.
 */
const chance = (i: string): string =>
  `((reduce(h = (seed + ${i}) % ${PRIME}, c IN [seed, 1013904223] |
    (h * h % ${PRIME} * h % ${PRIME} * h % ${PRIME} * h + c) % ${PRIME}) + 0.5) / ${PRIME})`;

/** The powers of two up to the length of a list, the greatest first. */
export const stepsFor = (list: string): string =>
  `[power IN range(toInteger(log(size(${list}) + 0.5) / log(2)), 0, -1) | toInteger(2 ^ power)]`;

/** How many of an ascending list are at most `value`, by bisection. A position past its end gives null, and so no step. */
export const countUpTo = (list: string, value: string): string =>
  `reduce(at = 0, step IN steps | CASE WHEN ${list}[at + step - 1] <= ${value} THEN at + step ELSE at END)`;

/** Running totals by doubling, since adding to a list an item at a time takes quadratic time in Cypher. */
export const totalsOf = (weights: string): string =>
  `reduce(sums = ${weights}, step IN steps |
    [i IN range(0, hi - lo - 1) | CASE WHEN i < step THEN sums[i] ELSE sums[i] + sums[i - step] END])`;

const firstBy = (order: string): string =>
  `COLLECT { UNWIND range(lo, hi - 1) AS i RETURN i ORDER BY ${order} LIMIT $k }`;

const BY_TOTALS = `[point IN [i IN range(1, $k) | ${chance("i")} * totals[-1]] | lo + ${countUpTo("totals", "point")}]`;

/** Floyd's algorithm, whose cost does not grow with the degree, but does with the square of `k`. */
const FLOYD = `reduce(taken = [], top IN range(hi - $k, hi - 1) | taken +
  [i IN [lo + toInteger(${chance("top")} * (top - lo + 1))] | CASE WHEN i IN taken THEN top ELSE i END])`;
const MOST_BY_FLOYD = 32;

interface Picker {
  /** Whether it needs `seed`, `weights`, and `totals` of the weights from `lo` on. */
  readonly isRandom?: true;
  readonly isWeighted?: true;
  readonly isByTotals?: true;
  picks(k: number): string;
}

export const PICKERS: Record<StoreStrategy, Picker> = {
  full: { picks: () => "range(lo, hi - 1)[..$k]" },
  latest: { picks: () => "range(hi - 1, lo, -1)[..$k]" },
  topk: { isWeighted: true, picks: () => firstBy("weights[i] DESC, i") },
  random: { isRandom: true, picks: () => `[i IN range(1, $k) | lo + toInteger(${chance("i")} * (hi - lo))]` },
  random_without_replacement: {
    isRandom: true,
    picks: (k) =>
      `CASE WHEN hi - lo <= $k THEN range(lo, hi - 1) ELSE ${k <= MOST_BY_FLOYD ? FLOYD : firstBy(chance("i"))} END`,
  },
  edge_weight: { isRandom: true, isWeighted: true, isByTotals: true, picks: () => BY_TOTALS },
  in_degree: { isRandom: true, isByTotals: true, picks: () => BY_TOTALS },
  // Each edge waits an exponential time at the rate of its weight, and the first to come are taken.
  edge_weight_without_replacement: {
    isRandom: true,
    isWeighted: true,
    picks: () => firstBy(`-log(${chance("i")}) / weights[i], i`),
  },
};
