import { expect } from "vitest";

/**
 * Checks draws against an exact distribution, given as a weight for each outcome: nothing else is drawn, and the
 * chi-squared statistic is under its 99.99th percentile (by Wilson and Hilferty's approximation).
 */
export function expectDistribution(draws, weights) {
  const counts = new Map();
  for (const draw of draws) counts.set(String(draw), (counts.get(String(draw)) ?? 0) + 1);
  const possible = Object.entries(weights).filter(([, weight]) => weight > 0);
  expect([...counts.keys()].sort()).toEqual(possible.map(([outcome]) => outcome).sort());
  const total = possible.reduce((sum, [, weight]) => sum + weight, 0);
  let statistic = 0;
  for (const [outcome, weight] of possible) {
    const expected = (draws.length * weight) / total;
    statistic += (counts.get(outcome) - expected) ** 2 / expected;
  }
  const freedom = Math.max(1, possible.length - 1);
  expect(statistic).toBeLessThan(freedom * (1 - 2 / (9 * freedom) + 3.72 * Math.sqrt(2 / (9 * freedom))) ** 3);
}

export const uniform = (outcomes) => Object.fromEntries(outcomes.map((outcome) => [String(outcome), 1]));
