import { Rng } from "@hopgraph/engine/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { useBackend } from "../../src/index.ts";
import { ClassificationHead } from "../../src/tasks/heads/class-head.ts";
import { ThresholdSearch } from "../../src/tasks/heads/class-threshold.ts";

useBackend();

/** Rows of a class and the logits of each class, in two batches. */
function assess(classes, rows, decisions) {
  const batches = [rows.slice(0, 1), rows.slice(1)]
    .filter(({ length }) => length > 0)
    .map((own) => ({
      outputs: Float32Array.from(own.flatMap(([, logits]) => logits)),
      targets: own.map(([name]) => [name]),
    }));
  return new ClassificationHead({ classes, isMulti: false }, decisions).evaluate(batches);
}

test("the scores are those of counting by hand, with ties and with classes that are absent", async () => {
  const row = fc.tuple(fc.nat(2), fc.array(fc.nat(2), { minLength: 3, maxLength: 3 }));
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), async (rows) => {
      const predicted = rows.map(([, logits]) => logits.indexOf(Math.max(...logits)));
      const count = (test) => rows.filter(([actual], i) => test(actual, predicted[i])).length;
      const present = range(3).filter((c) => count((a, p) => a === c || p === c) > 0);
      const precision = (c) => count((a, p) => a === c && p === c) / count((_, p) => p === c) || 0;
      const recall = (c) => count((a, p) => a === c && p === c) / count((a) => a === c) || 0;
      const mean = (values) => values.reduce((a, b) => a + b) / values.length;
      const expected = {
        accuracy: count((a, p) => a === p) / rows.length,
        microF1: count((a, p) => a === p) / rows.length,
        macroF1: mean(present.map((c) => (2 * precision(c) * recall(c)) / (precision(c) + recall(c)) || 0)),
        loss: mean(rows.map(([c, logits]) => Math.log(3 * mean(logits.map(Math.exp))) - logits[c])),
        count: rows.length,
        ...Object.fromEntries(
          present.flatMap((c) => [
            [`precision:${c}`, precision(c)],
            [`recall:${c}`, recall(c)],
          ]),
        ),
      };
      const close = Object.entries(expected).map(([name, value]) => [name, expect.closeTo(value, 5)]);
      const { brier: _, calibrationError: __, ...scores } = (await assess([0, 1, 2], rows)).scores;
      expect(scores).toEqual(Object.fromEntries(close));
    }),
  );
});

test("of two classes, the scores are of the positive one, and one class alone has no AUC but a warning", async () => {
  const rows = [
    ["fraud", [2, 0]],
    ["ok", [1, 0]],
    ["fraud", [0, 0]],
    ["ok", [0, 0]],
    ...range(4).map(() => ["ok", [0, 3]]),
  ];
  const { scores } = await assess(["fraud", "ok"], rows);
  expect(scores).toMatchObject({ auc: 10.5 / 12, averagePrecision: (1 + 2 / 4) / 2, precision: 2 / 4, recall: 1 });
  const strict = await assess(["fraud", "ok"], rows, { rareClasses: ["fraud"], threshold: 0.8 });
  expect(strict.scores).toMatchObject({ auc: scores.auc, precision: 1, recall: 0.5, threshold: 0.8 });
  const alone = await assess(["fraud", "ok"], rows.slice(3));
  expect(alone.scores).not.toHaveProperty("auc");
  expect(alone.warnings).toEqual([expect.stringContaining('Every scored example has the class "ok"')]);
});

test("the threshold has the best F1 of any", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.integer({ min: 1, max: 8 }), fc.boolean())), (rows) => {
      const search = new ThresholdSearch({ isMulti: false, rare: new Set([1]) });
      for (const [eighths, isRare] of rows) search.add(Float32Array.of(1 - eighths / 8, eighths / 8), [Number(isRare)]);
      const f1 = (threshold) => {
        const flagged = rows.filter(([eighths]) => eighths / 8 >= threshold);
        const [hits, wanted] = [flagged, rows].map((own) => own.filter(([, isRare]) => isRare).length);
        return (2 * hits) / (flagged.length + wanted) || 0;
      };
      expect(f1(search.best?.threshold)).toBe(Math.max(...range(9).map((eighths) => f1(eighths / 8))));
    }),
  );
});

test.each([
  [2, 400, 0.02],
  [2, 60, 0.5],
  [4, 200, 0.25],
])(
  "among %i classes and %i examples, guesses nearly always get the warning, and good models never",
  async (size, count, share) => {
    const rng = new Rng(size);
    const isWarned = async (skill) => {
      const rows = range(count).map((i) => {
        const actual = i < share * count ? 0 : 1 + (i % (size - 1));
        return [actual, range(size).map((c) => rng.below(1000) / 1000 + skill * (c === actual))];
      });
      return (await assess(range(size), rows)).warnings.some((text) => text.includes("no better than guessing"));
    };
    const warned = { guesses: 0, good: 0 };
    for (const _ of range(100)) {
      warned.guesses += await isWarned(0);
      warned.good += await isWarned(0.5);
    }
    expect(warned.guesses).toBeGreaterThanOrEqual(96);
    expect(warned.good).toBe(0);
  },
);
