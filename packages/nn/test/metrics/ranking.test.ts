import fc from "fast-check";
import { expect, test } from "vitest";
import { hitsAtK, mrr, ndcgAtK, ranks, recallAtK } from "../../src/metrics/ranking.ts";

test("a rank is the mean of the first and last place that its score takes in the sorted row", () => {
  const row = fc.array(fc.nat(4), { minLength: 6, maxLength: 6 });
  fc.assert(
    fc.property(fc.array(row), (rows) => {
      const expected = rows.map((scores) => {
        const sorted = scores.toSorted((a, b) => b - a);
        return 1 + (sorted.indexOf(scores[0]) + sorted.lastIndexOf(scores[0])) / 2;
      });
      expect([
        ...ranks(
          rows.map(([first]) => first),
          rows.flatMap((scores) => scores.slice(1)),
        ),
      ]).toEqual(expected);
    }),
  );
});

test("an infinite rank is a miss", () => {
  expect(hitsAtK([1, 10, 10.5, Infinity], 10)).toBe(0.5);
  expect(mrr([1, 2, Infinity])).toBe(0.5);
});

test("NDCG is that of scikit-learn 1.9.1, and rows with nothing relevant are left out", () => {
  const ranked = Array(4).fill([0, 1, 2, 3, 4]);
  const relevant = [[1, 3, 4], new Set([0, 2, 3, 4]), [], [2]];
  expect(ndcgAtK(ranked, relevant, 3)).toBeCloseTo(0.5, 10);
  expect(recallAtK(ranked, relevant, 3)).toBeCloseTo((1 / 3 + 2 / 4 + 1) / 3, 10);
});

test("a repeated item counts once, and a list may be shorter than k", () => {
  expect(recallAtK([["a", "a"]], [["a", "b", "b"]], 5)).toBe(0.5);
  expect(ndcgAtK([["a", "a"]], [["a"]], 5)).toBe(1);
});

test("an id matches as a number, a bigint or text", () => {
  expect(recallAtK([BigInt64Array.of(7n, 8n)], [[7, "8"]], 2)).toBe(1);
});

test.each([
  ["negative has 3 scores for 2 positives", () => ranks([1, 2], [1, 2, 3])],
  ["negative has 0 scores for 1 positives", () => ranks([1], [])],
  ["positive[0] must be a number", () => ranks([Number.NaN], [1])],
  ["ranks count from 1", () => mrr([0])],
  ["ranks is empty", () => mrr([])],
  ["k must be a whole number of 1 or more", () => hitsAtK([1], 0)],
  ["ranked has 1 rows and relevant has 0", () => recallAtK([[1]], [], 1)],
  ["relevant[0] must be a list or a set", () => recallAtK([["ab"]], ["ab"], 1)],
  ["no row of relevant has an item", () => ndcgAtK([[1]], [[]], 1)],
])("refuses with: %s", (message, call) => {
  expect(call).toThrow(message);
});
