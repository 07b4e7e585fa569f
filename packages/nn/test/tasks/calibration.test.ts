import { Rng } from "@hopgraph/engine/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { useBackend } from "../../src/index.ts";
import { lowerBound } from "../../src/metrics/precision-recall.ts";
import { ClassificationHead } from "../../src/tasks/heads/class-head.ts";
import { ThresholdSearch } from "../../src/tasks/heads/class-threshold.ts";
import { inheritedHeadOptions } from "../../src/tasks/heads/label-heads.ts";

useBackend();

const uniformOf = (seed) => {
  const rng = new Rng(seed);
  return () => (rng.below(2 ** 20) + 0.5) / 2 ** 20;
};
const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const headOf = (size, isMulti = false) =>
  new ClassificationHead({ classes: range(size), isMulti, allowsNone: isMulti || undefined, calibrates: true });
const batchesOf = (rows) => [
  { outputs: Float32Array.from(rows.flatMap(({ scores }) => scores)), targets: rows.map(({ target }) => target) },
];
const predict = (head, rows) => head.predict(batchesOf(rows)[0].outputs, rows.length);

/** The head after a run that validated on these rows. */
async function concluded(head, rows, options = {}) {
  const { targets } = batchesOf(rows)[0];
  const { decisions } = await head.objective(targets, targets, options).conclude(() => batchesOf(rows));
  return head.withDecisions(JSON.parse(JSON.stringify(decisions)));
}

/** Examples whose true chances are known, with scores that `distort` makes of their logarithms. */
function planted(size, count, distort, seed = 1, priors = []) {
  const uniform = uniformOf(seed);
  return range(count).map(() => {
    const logits = range(size).map((code) => 4 * uniform() + (priors[code] ?? 0));
    const total = logits.reduce((sum, logit) => sum + Math.exp(logit), 0);
    const chances = logits.map((logit) => Math.exp(logit) / total);
    let left = uniform();
    const label = chances.findIndex((chance) => {
      left -= chance;
      return left <= 0;
    });
    return { chances, scores: logits.map(distort), target: [label] };
  });
}

const largestGap = (head, rows) =>
  Math.max(
    ...predict(head, rows).flatMap(({ probabilities }, i) =>
      rows[i].chances.map((p, c) => Math.abs(p - probabilities[c])),
    ),
  );

test.each([
  ["overconfidence", 4, (x) => 3 * x, {}],
  ["huge scores", 3, (x) => 1e4 * x, {}],
  ["underconfidence", 2, (x) => x / 10, {}],
  ["a bias", 2, (x, code) => 2 * x + 3 * code, {}],
  ["two classes' weights", 2, (x, code) => x + code * Math.log(20), { classWeights: { 1: 20 } }],
  ["three classes' weights", 3, (x, code) => 2 * (x + Math.log([1, 5, 20][code])), { classWeights: { 1: 5, 2: 20 } }],
])("calibration undoes %s, and keeps the AUC", async (_, size, distort, options) => {
  const head = await concluded(headOf(size), planted(size, 4000, distort), options);
  const rows = planted(size, 2000, distort, 2);
  expect(largestGap(headOf(size), rows)).toBeGreaterThan(0.2);
  expect(largestGap(head, rows)).toBeLessThan(0.05);
  const [before, after] = await Promise.all([headOf(size), head].map((own) => own.evaluate(batchesOf(rows))));
  expect(after.scores.auc).toBe(before.scores.auc);
  expect(after.scores.brier).toBeLessThan(before.scores.brier);
  expect(after.scores.calibrationError).toBeLessThan(0.04);
});

test.each([
  [2, {}],
  [2, { classWeights: { 1: 4 } }],
  [3, { classWeights: { 1: 4 } }],
])("with no bias to undo, %i classes keep their labels under the options %j", async (size, options) => {
  const rows = planted(size, 300, (x, code) => x + Math.log(options.classWeights?.[code] ?? 1));
  const labels = (head) => predict(head, rows).map(({ label }) => label);
  expect(labels(await concluded(headOf(size), rows, options))).toEqual(labels(headOf(size)));
});

test("each of several labels gets a scaling of its own, and one that validation lacks is left as it is", async () => {
  const uniform = uniformOf(3);
  const rows = range(4000).map(() => {
    const [a, b] = [0, 1].map(() => 6 * uniform() - 3);
    const chances = [sigmoid(a), sigmoid(b), sigmoid(-9)];
    return { chances, scores: [4 * a, b / 2 + 1, -9], target: [0, 1].filter((code) => uniform() < chances[code]) };
  });
  const head = await concluded(headOf(3, true), rows);
  expect(largestGap(head, rows)).toBeLessThan(0.04);
  expect(head.decisions.calibration.slopes[2]).toBe(1);
});

test.each([2, 3])(
  "a tiny or a contrary validation set of %i classes gives modest probabilities, in order",
  async (size) => {
    const rows = (shift) =>
      range(12).map((i) => ({ scores: range(size).map((c) => 30 * (c === i % size)), target: [(i + shift) % size] }));
    const [separable] = predict(await concluded(headOf(size), rows(0)), rows(0));
    expect(separable.probability).toBeGreaterThan(0.8);
    expect(separable.probability).toBeLessThan(0.95);
    const [contrary] = predict(await concluded(headOf(size), rows(1)), rows(0));
    expect(contrary.label).toBe(0);
    expect(contrary.probability).toBeLessThan(1 / size + 0.05);
  },
);

test("the Brier score and the calibration error are those of their definitions", async () => {
  // The first is the example of scikit-learn's brier_score_loss.
  const binary = [0.1, 0.9, 0.8, 0.3].map((p, i) => ({
    scores: [0, Math.log(p / (1 - p))],
    target: [[0, 1, 1, 0][i]],
  }));
  expect((await headOf(2).evaluate(batchesOf(binary))).scores).toMatchObject({
    brier: expect.closeTo(0.0375, 6),
    calibrationError: expect.closeTo(0.175, 6),
  });
  const three = [0, 0, 1, 2].map((label) => ({ scores: [0.65, 0.25, 0.1].map(Math.log), target: [label] }));
  expect((await headOf(3).evaluate(batchesOf(three))).scores).toMatchObject({
    brier: expect.closeTo((2 * 0.195 + 0.995 + 1.295) / 4, 6),
    calibrationError: expect.closeTo(0.15, 6),
  });
});

test("nothing is fitted when it is turned off, for an older model, or on one class", () => {
  const concludes = (head, validation, options = {}) => "conclude" in head.objective([[0], [1]], validation, options);
  const older = ClassificationHead.of({}, "v", { classes: [0, 1] });
  const both = [[0], [1]];
  expect([concludes(headOf(2), both), concludes(older, both, { calibrate: true })]).toEqual([true, true]);
  expect([
    concludes(headOf(2), both, { calibrate: false }),
    concludes(older, both),
    concludes(headOf(2), [[1]]),
  ]).toEqual([false, false, false]);
});

test.each(["precision", "recall"])("the threshold for a %s is the best of any that reaches it", (score) => {
  const other = score === "precision" ? "recall" : "precision";
  const rows = fc.array(fc.tuple(fc.integer({ min: 1, max: 8 }), fc.boolean()), { size: "medium" });
  fc.assert(
    fc.property(rows, fc.integer({ min: 1, max: 10 }), (own, tenths) => {
      fc.pre(own.some(([, isRare]) => isRare));
      const search = new ThresholdSearch({ isMulti: false, rare: new Set([1]) }, { score, least: tenths / 10 });
      for (const [eighths, isRare] of own) search.add(Float32Array.of(1 - eighths / 8, eighths / 8), [Number(isRare)]);
      const at = (threshold) => {
        const flagged = own.filter(([eighths]) => eighths / 8 >= threshold);
        const [hits, wanted] = [flagged, own].map((some) => some.filter(([, isRare]) => isRare).length);
        return { precision: hits / flagged.length || 0, recall: hits / wanted };
      };
      const all = range(9).map((eighths) => at(eighths / 8));
      const least = Math.min(tenths / 10, Math.max(...all.map((point) => point[score])));
      const found = at(search.best.threshold);
      expect(search.best).toMatchObject(found);
      expect(found[score]).toBeGreaterThanOrEqual(least);
      expect(found[other]).toBe(Math.max(...all.filter((point) => point[score] >= least).map((point) => point[other])));
    }),
  );
});

test("a wanted precision holds on new examples, and stays through a catch-up without validation", async () => {
  const [validation, rows] = [1, 2].map((seed) => planted(2, 4000, (x) => 3 * x, seed, [1.5]));
  const head = await concluded(headOf(2), validation, { minPrecision: 0.65 });
  const { scores, warnings } = await head.evaluate(batchesOf(rows));
  expect([scores.precision, warnings]).toEqual([expect.closeTo(0.65, 1), []]);
  expect(head.decisionNotes().join()).toMatch(/On validation that gives a precision of 0\.65/);
  expect(head.objective([[0], [1]], [], { minPrecision: 0.65 }).decisions()).toEqual(head.decisions);
  expect(() => head.objective([[0], [1]], [], { minPrecision: 0.9 })).toThrow("nothing is held out");
  expect(inheritedHeadOptions(head, { minPrecision: 0.65, calibrate: false }, { threshold: 0.2 })).toEqual({
    threshold: 0.2,
    calibrate: false,
  });
});

test("a goal that is out of reach, rests on few examples or cannot be had is said to", async () => {
  const rows = range(40).map((i) => ({ scores: [0, i], target: [Number(i > 30 && i < 39)] }));
  const warningsOf = async (options) =>
    (await (await concluded(headOf(2), rows, options)).evaluate(batchesOf(rows))).warnings;
  expect(await warningsOf({ minPrecision: 0.95 })).toEqual([
    expect.stringMatching(/No threshold gives a precision of 0.95.*0.888/),
  ]);
  expect(await warningsOf({ minRecall: 0.5 })).toEqual([
    expect.stringContaining("rests on only 8 validation examples"),
  ]);
  const objective = (size, validation, options) => () =>
    headOf(size).objective(
      range(size).map((c) => [c]),
      validation,
      options,
    );
  expect(objective(2, [[0]], { minRecall: 0.5 })).toThrow("it has no example to find");
  expect(objective(2, [[1]], { minRecall: 0.5, threshold: 0.5 })).toThrow("Give one of them");
  expect(objective(3, [[1]], { minRecall: 0.5 })).toThrow('"minRecall" is for two classes or for rare ones');
  expect(objective(2, [[1]], { minRecall: 90 })).toThrow("at most 1");
  // Wilson's 90% interval for 8 of 10 starts at 0.541.
  expect(lowerBound(0.8, 10)).toBeCloseTo(0.541, 3);
});

test("with several labels, the precision counts the label that every row is given", async () => {
  const uniform = uniformOf(4);
  const rows = range(500).map((i) => ({
    scores: range(4).map((c) => 3 * uniform() + 1.5 * (c === i % 4 || c === i % 3) - 4),
    target: [...new Set([i % 4, i % 3])],
  }));
  const plain = new ClassificationHead({ classes: range(4), isMulti: true, calibrates: true });
  const head = await concluded(plain, rows, { minPrecision: 0.8 });
  const given = predict(head, rows).flatMap(({ labels }, i) => labels.map((label) => rows[i].target.includes(label)));
  expect(given.filter(Boolean).length / given.length).toBe(head.decisions.outcome.precision);
  expect(head.decisions.outcome.precision).toBeCloseTo(0.8, 2);
});
