import { badArgument } from "../checks.ts";
import { expectCutoff, expectIterable, expectList, expectSameRows, expectScores } from "./checks.ts";

/**
 * The rank, from 1, of each positive score among its own row of `negative`, which is flat `[rows, k]`. A tie counts
 * half, so a model that scores everything alike lands in the middle.
 *
 * @example
 * ranks([0.9, 0.5], [0.1, 0.2, 0.5, 0.7]); // [1, 2.5]
 */
export function ranks(positive: ArrayLike<number>, negative: ArrayLike<number>): Float64Array {
  expectScores("positive", positive);
  expectScores("negative", negative);
  const result = new Float64Array(positive.length).fill(1);
  if (positive.length === 0 && negative.length === 0) return result;
  const k = negative.length / positive.length;
  if (!Number.isInteger(k) || k === 0) {
    const problem = `negative has ${negative.length} scores for ${positive.length} positives.`;
    throw badArgument(`${problem} Give each positive as many, and at least one.`);
  }
  for (let row = 0; row < positive.length; row++) {
    for (let at = row * k; at < (row + 1) * k; at++)
      if (negative[at] >= positive[row]) result[row] += negative[at] === positive[row] ? 0.5 : 1;
  }
  return result;
}

function meanOverRanks(ranks: ArrayLike<number>, score: (rank: number) => number): number {
  expectScores("ranks", ranks);
  if (ranks.length === 0) throw badArgument("There is nothing to score: ranks is empty.");
  let sum = 0;
  for (let i = 0; i < ranks.length; i++) {
    if (ranks[i] < 1) throw badArgument(`ranks[${i}] is ${ranks[i]}, but ranks count from 1.`);
    sum += score(ranks[i]);
  }
  return sum / ranks.length;
}

/**
 * The share of ranks that are `k` or better.
 *
 * @example
 * hitsAtK([1, 3, 12, Infinity], 10); // 0.5
 */
export function hitsAtK(ranks: ArrayLike<number>, k: number): number {
  expectCutoff(k);
  return meanOverRanks(ranks, (rank) => Number(rank <= k));
}

/**
 * The mean reciprocal rank. A rank of Infinity, for an answer that was not found, adds 0.
 *
 * @example
 * mrr([1, 2, Infinity]); // 0.5
 */
export function mrr(ranks: ArrayLike<number>): number {
  return meanOverRanks(ranks, (rank) => 1 / rank);
}

/** Batches give integer ids as bigints and callers often as numbers or text, which would otherwise never match. */
const keyOf = (item: unknown): unknown => (typeof item === "number" || typeof item === "bigint" ? String(item) : item);

/** `score` gets the positions, from 0, at which a row's relevant items first appear, and how many items are relevant. */
function meanOverLists<T>(
  ranked: readonly ArrayLike<T>[],
  relevant: readonly Iterable<T>[],
  k: number,
  score: (places: readonly number[], wanted: number) => number,
): number {
  expectSameRows(["ranked", "relevant"], ranked, relevant);
  expectCutoff(k);
  let rows = 0;
  let sum = 0;
  for (let row = 0; row < ranked.length; row++) {
    expectList(`ranked[${row}]`, ranked[row]);
    const unseen = new Set(Array.from(expectIterable(`relevant[${row}]`, relevant[row]), keyOf));
    const wanted = unseen.size;
    if (wanted === 0) continue;
    const places: number[] = [];
    for (let place = 0; place < Math.min(k, ranked[row].length); place++)
      if (unseen.delete(keyOf(ranked[row][place]))) places.push(place);
    sum += score(places, wanted);
    rows++;
  }
  if (rows === 0) throw badArgument("There is nothing to score: no row of relevant has an item.");
  return sum / rows;
}

/**
 * The share of a row's relevant items that are among its first `k`, averaged over the rows that have any.
 *
 * @example
 * recallAtK([["a", "b", "c"]], [new Set(["b", "z"])], 2); // 0.5
 */
export function recallAtK<T>(ranked: readonly ArrayLike<T>[], relevant: readonly Iterable<T>[], k: number): number {
  return meanOverLists(ranked, relevant, k, (places, wanted) => places.length / wanted);
}

const dcg = (places: readonly number[]): number => places.reduce((sum, place) => sum + 1 / Math.log2(place + 2), 0);

/**
 * The normalised discounted cumulative gain of a row's first `k` items, each relevant or not, averaged over the rows
 * that have something relevant.
 *
 * @example
 * ndcgAtK([["a", "b", "c"]], [["b"]], 3); // 0.631
 */
export function ndcgAtK<T>(ranked: readonly ArrayLike<T>[], relevant: readonly Iterable<T>[], k: number): number {
  const best = (wanted: number): number[] => Array.from({ length: Math.min(k, wanted) }, (_, place) => place);
  return meanOverLists(ranked, relevant, k, (places, wanted) => dcg(places) / dcg(best(wanted)));
}
