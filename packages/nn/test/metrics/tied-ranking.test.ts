import fc from "fast-check";
import { expect, test } from "vitest";
import { filteredSums, idealGain, listSums, precisionSum, tieGroups } from "../../src/metrics/tied-ranking.ts";

const orders = (items) =>
  items.length <= 1
    ? [items]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

test("the sums of a list with ties are the means over every order of its candidates", () => {
  const candidate = fc.record({ score: fc.nat(2), kind: fc.constantFrom("answer", "true", "wrong") });
  fc.assert(
    fc.property(fc.array(candidate, { maxLength: 5 }), fc.integer({ min: 1, max: 6 }), (candidates, k) => {
      const lists = orders(candidates).map((order) => order.toSorted((a, b) => b.score - a.score));
      const meanOver = (rankOf) => {
        const ranks = lists.flatMap((list) =>
          list.flatMap(({ kind }, at) => (kind === "answer" ? [rankOf(list, at)] : [])),
        );
        const mean = (of) =>
          expect.closeTo(ranks.reduce((sum, rank) => sum + (rank <= k ? of(rank) : 0), 0) / lists.length, 9);
        return {
          hits: mean(() => 1),
          reciprocal: mean((rank) => 1 / rank),
          gain: mean((rank) => 1 / Math.log2(rank + 1)),
        };
      };
      expect(listSums(tieGroups(lists[0]), k)).toEqual(meanOver((_, at) => at + 1));
      const precisions = lists.flatMap((list) =>
        [...list.slice(0, k).keys()].filter((at) => list[at].kind === "answer").map((at, i) => (i + 1) / (at + 1)),
      );
      expect(precisionSum(tieGroups(lists[0]), k)).toBeCloseTo(precisions.reduce((a, b) => a + b, 0) / lists.length, 9);
      expect(filteredSums(tieGroups(lists[0]), k)).toEqual(
        meanOver((list, at) => 1 + list.slice(0, at).filter(({ kind }) => kind === "wrong").length),
      );
    }),
  );
  expect([idealGain(2, 5), idealGain(9, 1)]).toEqual([1 + 1 / Math.log2(3), 1]);
});
