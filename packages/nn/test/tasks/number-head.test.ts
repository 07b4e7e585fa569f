import { Rng } from "@hopgraph/engine/internal";
import * as tf from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { useBackend } from "../../src/index.ts";
import { ClassificationHead } from "../../src/tasks/heads/class-head.ts";
import { labelHead } from "../../src/tasks/heads/label-heads.ts";
import { RegressionHead } from "../../src/tasks/heads/number-head.ts";

useBackend();

const tableOf = (...columns) => ({ numberLabel: { columns, count: 9 } });
const CLASSES = { label: { classes: [0, 1], multi: false, count: 9 } };
const fitted = (targets, options, names = ["price", "area"].slice(0, targets[0].length)) =>
  labelHead(tableOf(...names), "house").fittedTo(targets, undefined, "house", options);

/** Scores predictions in the user's units, in two batches. */
function assess(head, targets, predicted) {
  const { numbers } = head.description;
  const outputs = predicted.map((row) => row.map((value, j) => (value - numbers[j].mean) / (numbers[j].scale || 1)));
  const batch = (from, to) => ({
    outputs: Float32Array.from(outputs.slice(from, to).flat()),
    targets: targets.slice(from, to),
  });
  return head.evaluate([batch(0, 1), batch(1)]);
}

test.each([1, 1e-200, 1e200])("the scores are those of scikit-learn's manual, in units of %d", async (unit) => {
  const rows = (values) => values.map((value) => [value * unit]);
  const head = await fitted(rows([1, 5]));
  const { scores, mainScore } = await assess(head, rows([3, -0.5, 2, 7]), rows([2.5, 0, 2, 8]));
  expect(Object.keys(scores)).toEqual(["mae", "rmse", "r2", "loss", "count"]);
  expect(scores.mae / unit).toBeCloseTo(0.5, 6);
  expect(scores.rmse / unit).toBeCloseTo(Math.sqrt(0.375), 6);
  expect(scores.loss).toBeCloseTo(0.375 / 4, 6);
  expect([scores.r2, mainScore]).toEqual(Array(2).fill(expect.closeTo(0.9486081, 6)));
  expect(head.predict(Float32Array.of(2), 1)[0].value / unit).toBeCloseTo(7, 9);
});

test("each of several targets is scored on the rows that have it", async () => {
  const targets = [
    [1, 10],
    [3, Number.NaN],
    [Number.NaN, 30],
  ];
  const head = await fitted(targets);
  expect(head.description.numbers).toEqual([
    { name: "price", mean: 2, scale: 1 },
    { name: "area", mean: 20, scale: 10 },
  ]);
  const predicted = [
    [2, 10],
    [2, 999],
    [999, 20],
  ];
  const { scores } = await assess(head, targets, predicted);
  expect(scores).toMatchObject({ count: 3, mae: 3, "mae:area": 5, "rmse:price": 1, "r2:price": 0, loss: 0.75 });
  expect(scores["r2:area"]).toBeCloseTo(0.5, 9);
  expect(head.objective(targets, [], {}).weightOf(targets)).toBe(4);
  expect(head.columns({}).map(({ name }) => name)).toEqual(["value_price", "value_area"]);
  await expect(fitted(targets.slice(1, 2))).rejects.toThrow('No house to train on has a value of "area"');
});

test.each(["squared", "absolute", "huber"])("the %s loss has the gradient of finite differences", async (name) => {
  const targets = [
    [1, 10],
    [3, Number.NaN],
    [8, 30],
  ];
  const options = { regressionLoss: name };
  const objective = (await fitted(targets, options)).objective(targets, [], options);
  const at = [0.3, 2.5, -2, 1, 0.7, 1.2];
  const loss = (outputs) => objective.loss(outputs, targets);
  const moved = (i, by) => loss(tf.tensor2d(at.with(i, at[i] + by), [3, 2])).dataSync()[0];
  const expected = range(6).map((i) => expect.closeTo((moved(i, 0.01) - moved(i, -0.01)) / 0.02, 3));
  expect([
    ...tf
      .grad(loss)(tf.tensor2d(at, [3, 2]))
      .dataSync(),
  ]).toEqual(expected);
});

test("a constant target is predicted exactly, and has no r2 but a warning", async () => {
  const targets = range(7).map(() => [0.1]);
  const head = await fitted(targets);
  expect(head.predict(Float32Array.of(3), 1)).toEqual([{ value: 0.1, values: [0.1] }]);
  const { scores, mainScore, warnings } = await assess(head, targets, targets);
  expect(scores).toEqual({ mae: 0, rmse: 0, loss: 0, count: 7 });
  expect(mainScore).toBeCloseTo(0);
  expect(warnings).toEqual([expect.stringContaining('the same "price"')]);
  expect(() => head.objective([[0.2]], [], {})).toThrow("Train a new one");
});

test("an outlier does not set the scale of a loss that resists it, whose baseline is the median", async () => {
  const targets = [...range(100).map((i) => [i]), [1e12]];
  const options = { regressionLoss: "absolute" };
  const head = await fitted(targets, options);
  expect(head.description.numbers).toEqual([{ name: "price", mean: 50, scale: expect.closeTo(45.1 / 1.645, 9) }]);
  const objective = head.objective(targets, targets, options);
  expect(objective.monitor.network).toBe("mae");
  const baseline = head.withDecisions(objective.decisions()).constantBaseline(targets);
  expect([baseline.name, baseline.head.predict(baseline.outputs, 1)[0].value]).toEqual(["median", 50]);
  const examples = targets.map((target, entity) => ({ entity, target, split: "train" }));
  expect(head.notes("house", examples).join()).toContain("A few extreme values");
  expect(head.notes("house", examples.slice(0, 100))).toHaveLength(1);
});

test("it warns of a model that is no better than the mean, and of one that is all but perfect", async () => {
  const rng = new Rng(1);
  const targets = range(400).map(() => [rng.below(1000)]);
  const head = await fitted(targets);
  const warningsAt = async (predict) => (await assess(head, targets, targets.map(predict))).warnings;
  expect(await warningsAt(() => [500])).toEqual([expect.stringContaining("no better than guessing the mean")]);
  expect(await warningsAt(([y]) => [y + rng.below(400) - 200])).toEqual([]);
  expect(await warningsAt(([y]) => [y + 1])).toEqual([expect.stringContaining("all but perfect")]);
  expect(head.constantBaseline(targets).name).toBe("mean");
});

test("each head refuses the other's labels, models and options, and says what to use", () => {
  const [numbers, classes] = [tableOf("price"), CLASSES].map((table) => labelHead(table, "house"));
  expect(() => ClassificationHead.of(tableOf("price"), "house")).toThrow("NodeRegressor");
  expect(() => ClassificationHead.of(CLASSES, "house", numbers.description)).toThrow("NodeRegressor");
  expect(() => RegressionHead.of(CLASSES, "house")).toThrow('type: "number"');
  expect(() => RegressionHead.of(CLASSES, "house", classes.description)).toThrow("NodeClassifier");
  expect(() => numbers.checkLabels(tableOf("area"), "house")).toThrow('this model predicts ["price"]');
  expect(() => numbers.objective([[1]], [], { threshold: 0.5 })).toThrow(/threshold.*is for classes/);
  expect(() => classes.objective([[0], [1]], [], { regressionLoss: "huber" })).toThrow(/regressionLoss.*for numbers/);
  expect(() => numbers.columns({ probabilities: true })).toThrow("is for classes");
});
