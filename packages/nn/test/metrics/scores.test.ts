import fc from "fast-check";
import { expect, test } from "vitest";
import { auc, averagePrecision } from "../../src/metrics/scores.ts";

test("gives the values of scikit-learn 1.9.1 on tied scores", () => {
  const positive = [0.9, 0.5, 0.5, 0.3, 0.1];
  const negative = [0.9, 0.5, 0.4, 0.3, 0.3, 0];
  expect(auc(positive, negative)).toBeCloseTo(0.583333333333, 10);
  expect(averagePrecision(positive, negative)).toBeCloseTo(0.528888888889, 10);
});

test("agrees with comparing every pair and trying every threshold, and leaves its input alone", () => {
  const scores = fc.array(fc.constantFrom(-Infinity, -2, -0, 0, 0.5, 3, 10, Infinity), { minLength: 1 });
  fc.assert(
    fc.property(scores, scores, (positive, negative) => {
      const wins = positive.flatMap((p) => negative.map((n) => (p > n ? 1 : p === n ? 0.5 : 0)));
      expect(auc(positive, negative)).toBeCloseTo(wins.reduce((a, b) => a + b) / wins.length, 10);
      let [area, recalled] = [0, 0];
      for (const threshold of [...new Set([...positive, ...negative])].sort((a, b) => b - a)) {
        const [hits, alarms] = [positive, negative].map((side) => side.filter((score) => score >= threshold).length);
        area += (((hits - recalled) / positive.length) * hits) / (hits + alarms);
        recalled = hits;
      }
      const typed = Float64Array.from(positive);
      expect(averagePrecision(typed, negative)).toBeCloseTo(area, 10);
      expect([...typed]).toEqual(positive);
    }),
  );
});

test.each([auc, averagePrecision])("%o refuses NaN and an empty side", (metric) => {
  expect(() => metric([1], [0, Number.NaN])).toThrow("negative[1] must be a number, got NaN");
  expect(() => metric([], [0])).toThrow("positive is empty");
});
