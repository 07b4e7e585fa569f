import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { hasConverged, smoothedBest } from "../../src/tuning/learning-curve.ts";
import { contenders, isHopeless, leaderOf } from "../../src/tuning/search-policy.ts";
import { mostBytes, trainingBytes } from "../../src/tuning/trial-memory.ts";

const trial = (epochs, scoreAt, more = {}) => ({
  curve: range(epochs).map(scoreAt),
  options: {},
  status: "paused",
  stepsPerEpoch: 1,
  seconds: 1,
  ...more,
});

test("one lucky epoch does not beat a better plateau", () => {
  const lucky = trial(120, (at) => (at === 70 ? 0.9 : 0.8));
  const steady = trial(120, () => 0.83);
  expect(smoothedBest(lucky.curve)).toBeCloseTo((0.9 + 8 * 0.8) / 9);
  expect(leaderOf([lucky, steady])).toBe(steady);
});

test("a trial that is behind goes on only if it climbs, and is cheap enough to catch up in time", () => {
  const leader = trial(100, () => 0.9, { status: "finished" });
  const climbing = trial(40, (at) => 0.7 + at / 250);
  const costly = { ...climbing, seconds: 200 };
  const flat = trial(40, () => 0.85);
  expect(contenders([leader, flat, costly, climbing], 100)).toEqual([climbing]);
  expect([flat, climbing].map((own) => isHopeless(own, [leader, own]))).toEqual([true, false]);
  expect(
    isHopeless(
      trial(20, () => 0.1),
      [leader],
    ),
  ).toBe(false);
});

test("a deep model is given longer to start, and the defaults are not dropped", () => {
  const leader = trial(100, () => 0.9, { status: "finished" });
  const deep = trial(80, () => 0.7, { options: { layers: 12 } });
  const defaults = trial(80, () => 0.6, { number: 1 });
  expect(isHopeless(deep, [leader, deep])).toBe(false);
  expect(contenders([defaults, leader, deep], 100)).toEqual([deep, defaults]);
  expect(contenders([defaults, leader, deep], 5)).toEqual([defaults]);
});

test("patience grows with the time that a trial has gained for", () => {
  const peakingAt = (best, epochs) => range(epochs).map((at) => -Math.abs(at + 1 - best));
  expect([119, 120].map((epochs) => hasConverged(peakingAt(20, epochs), 1))).toEqual([false, true]);
  expect([899, 900].map((epochs) => hasConverged(peakingAt(600, epochs), 1))).toEqual([false, true]);
  expect([11, 12].map((epochs) => hasConverged(peakingAt(2, epochs), 50))).toEqual([false, true]);
});

test("wide or deep models of large batches, and ids of many vertices, are over the limit of memory", () => {
  const size = { vertices: 100_000, edges: 1e6, hops: 2, ids: { all: 1e7, featureless: 0 }, inputs: 100 };
  const most = mostBytes(trainingBytes(size, {}));
  const fits = (options) => trainingBytes(size, options) <= most;
  expect([{}, { hidden: 512, layers: 8 }, { embedIds: "all" }].map(fits)).toEqual([true, false, false]);
});
