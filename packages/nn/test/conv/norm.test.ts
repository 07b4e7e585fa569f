import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { BatchNorm } from "../../src/conv/norm.ts";
import { tf } from "../../src/index.ts";
import { columnMoments } from "../../src/ops/norm.ts";
import { expectClose, expectGradients, matrix, randomise, randomRows } from "../tensors.ts";

const trainOn = (norm, ...batches) => norm.whileTraining(0, () => batches.map((rows) => norm.forward(matrix(rows, 1))));
const averageOf = (norm, name) => norm.state().get(name).values[0];

test("one step sets the averages, and they soon follow a change", () => {
  using norm = new BatchNorm(1);
  trainOn(norm, [[9], [11]]);
  expect([averageOf(norm, "mean"), averageOf(norm, "variance")]).toEqual([10, 2]);
  for (const _ of range(5)) trainOn(norm, [[-1], [1]]);
  expect(averageOf(norm, "mean")).toBeLessThan(0.2);
});

test("batches of no row, of one, or with a NaN leave the averages alone", () => {
  using norm = new BatchNorm(1);
  trainOn(norm, [[9], [11]]);
  const before = norm.state();
  expect(trainOn(norm, [])[0].shape).toEqual([0, 1]);
  expectClose(trainOn(norm, [[12]])[0], [Math.SQRT2]);
  trainOn(norm, [[1], [Number.NaN]]);
  expect(norm.state()).toEqual(before);
});

test("further rows of a step get the moments of its first, so they cannot be told apart by their batch", () => {
  using norm = new BatchNorm(1);
  expectClose(trainOn(norm, [[9], [11]], [[11], [14], [20]])[1], [1, 4, 10]);
  expect(averageOf(norm, "mean")).toBe(10);
});

test("at inference a row does not depend on its batch, and has a gradient", () => {
  using norm = new BatchNorm(3);
  randomise(norm);
  norm.whileTraining(0, () => norm.forward(matrix(randomRows(9, 3))));
  const rows = randomRows(4, 3);
  expect(norm.forward(matrix(rows)).arraySync()[2]).toEqual(norm.forward(matrix([rows[2]])).arraySync()[0]);
  expectGradients((x) => norm.forward(x), [matrix(rows)]);
});

test("moments keep a small variance about a large mean", () => {
  const { mean, variance } = columnMoments(tf.tensor2d(range(20_000).map((i) => [1e5 + (i % 2)])));
  expect([mean[0], variance[0]]).toEqual([1e5 + 0.5, expect.closeTo(0.25, 2)]);
});
