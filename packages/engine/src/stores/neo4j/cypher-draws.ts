import { strategyNeeds, traitsOf } from "@hopgraph/gsl";
import type { StrategyTable } from "../external/driver.ts";

// Each strategy as a Cypher clause that gives `picks`: the positions taken, of those from `lo` up to `hi` in a vertex's lists. It
// has a list for each seed of the span, or one for all its rows if the strategy is deterministic.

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

/**
 * The `k` positions with the least keys, in no order. ORDER BY would charge each row that it holds for the vertex's whole
 * lists, and so pass the server's limit on memory at a hub.
 */
const leastBy = (key: string, k: string): string => `CALL {
  WITH *
  UNWIND toIntegerList(span[1]) AS seed
  WITH *, [i IN range(lo, hi - 1) | ${key}] AS keys, CASE WHEN hi - lo <= ${k} THEN 1.0 ELSE (${k} - 0.5) / (hi - lo) END AS share
  CALL { WITH keys, share UNWIND keys AS key RETURN percentileDisc(key, share) AS cut }
  RETURN collect([i IN range(lo, hi - 1) WHERE keys[i - lo] <= cut][..${k}]) AS picks
}`;

const forAll = (positions: string): string => `WITH *, [${positions}] AS picks`;
const forEach = (positions: string): string => `WITH *, [seed IN toIntegerList(span[1]) | ${positions}] AS picks`;

const byTotals = ({ k }: CypherDrawOptions): string =>
  forEach(`[point IN [i IN range(1, ${k}) | ${chance("i")} * totals[-1]] | lo + ${countUpTo("totals", "point")}]`);

/** Floyd's algorithm, whose cost does not grow with the degree, but does with the square of `k`. */
const floyd = (k: string): string =>
  forEach(`CASE WHEN hi - lo <= ${k} THEN range(lo, hi - 1) ELSE
  reduce(taken = [], top IN range(hi - ${k}, hi - 1) | taken +
    [i IN [lo + toInteger(${chance("top")} * (top - lo + 1))] | CASE WHEN i IN taken THEN top ELSE i END]) END`);
const MAX_FLOYD_K = 32;

/** Each edge waits an exponential time at the rate of its weight, and the first to come are taken. */
const WAIT = `-log(${chance("i")}) / weights[i]`;

const IN_WINDOW = "[i IN range(lo, hi - 1) WHERE span[2] < times[i] <= span[3]]";

interface CypherDrawOptions {
  /** The fan-out, and the parameter that holds it. */
  readonly count: number;
  readonly k: string;
  readonly isWindowed: boolean;
}

type CypherStrategy = Partial<Record<"isRandom" | "isWeighted" | "isByTotals" | "isByDegree" | "isRanked", boolean>> & {
  readonly key?: string;
  picks(options: CypherDrawOptions): string;
};

export const CYPHER_DRAWS = {
  full: ({ k }) => forAll(`range(lo, hi - 1)[..${k}]`),
  latest: ({ k }) => forAll(`range(hi - 1, lo, -1)[..${k}]`),
  topk: ({ k, isWindowed }) => forAll(`${isWindowed ? IN_WINDOW : "range(lo, hi - 1)"}[..${k}]`),
  random: ({ k }) => forEach(`[i IN range(1, ${k}) | lo + toInteger(${chance("i")} * (hi - lo))]`),
  random_without_replacement: ({ count, k }) => (count <= MAX_FLOYD_K ? floyd(k) : leastBy(chance("i"), k)),
  edge_weight: byTotals,
  in_degree: byTotals,
  edge_weight_without_replacement: ({ k }) => leastBy(WAIT, k),
} satisfies StrategyTable<(options: CypherDrawOptions) => string>;

export type Neo4jStrategy = keyof typeof CYPHER_DRAWS;

/** A strategy's clause, and what its traits ask of the statement around it. */
export function cypherStrategy(strategy: Neo4jStrategy): CypherStrategy {
  const { choice, table, withReplacement } = traitsOf(strategy);
  return {
    picks: CYPHER_DRAWS[strategy],
    /** Whether it needs `seed`, `weights`, and `totals` from `lo` on, which are of the weights or else of in-degrees. */
    isRandom: choice !== "ranked" && choice !== "stored",
    isWeighted: choice === "weighted",
    isByTotals: withReplacement && choice !== "uniform",
    isByDegree: strategyNeeds(strategy, "degree"),
    /** Whether its lists are heaviest first. A window is then no range of them, and is left for it to test. */
    isRanked: table === "heaviestFirst",
    /** What a row's picks are still to be sorted by. */
    key: choice === "weighted" && !withReplacement ? WAIT : undefined,
  };
}
