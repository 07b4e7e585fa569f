import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train } from "../../src/index.ts";
import { scoreText } from "../../src/report/score-table.ts";
import { TASKS } from "../../src/tasks/registry.ts";
import { withBaselines } from "../../src/workflows/baselines.ts";
import { edgesAmong, load, person, SMALL } from "../incremental/growing.ts";

const QUICK = { ...SMALL, epochs: 1, embedIds: "none" };
const people = (from, count) => range(count).map((i) => person(from + i));

afterEach(() => vi.restoreAllMocks());

async function warningsFor(own, others) {
  const assessed = (scores) => ({ scores, mainScore: scores.auc ?? -scores.rmse, warnings: ["its own"] });
  const baselines = Object.fromEntries(Object.entries(others).map(([name, scores]) => [name, assessed(scores)]));
  const model = { chosenModel: { spec: {} } };
  return (await withBaselines(model, { ...assessed(own), warnings: [] }, async () => baselines, {})).warnings;
}

test("a baseline that wins or ties is named with its score, and its own warnings are left out", async () => {
  expect(await warningsFor({ auc: 0.8 }, { a: { auc: 0.7 } })).toEqual([]);
  expect(await warningsFor({ auc: 0.8 }, { a: { auc: 0.8 }, b: { auc: 0.9 }, c: { auc: 0.1 } })).toEqual([
    `The baseline "b" beats the model: its test auc is 0.9000, and the model's is 0.8000. Nor does the model beat "a" (0.8000).`,
  ]);
  expect(await warningsFor({ auc: 0.8 }, { a: { auc: 0.8 } })).toEqual([expect.stringContaining('"a" ties with')]);
});

test("the smaller error wins, and lists are compared as well as pairs", async () => {
  expect(await warningsFor({ rmse: 5 }, { mean: { rmse: 6 } })).toEqual([]);
  expect(await warningsFor({ rmse: 5 }, { mean: { rmse: 4 } })).toEqual([expect.stringContaining("rmse is 4.0000")]);
  expect(await warningsFor({ auc: 0.9, recall: 0.1, ndcg: 0.1 }, { top: { auc: 0.6, recall: 0.2 } })).toEqual([
    expect.stringContaining("recall is 0.2000"),
  ]);
});

test("a run and its catch-up have baselines on their own test examples, in the result and the report", async () => {
  await using g = await load(people(0, 60));
  const checkpoint = folder();
  const first = await train(g, { ...QUICK, checkpoint, report: true });
  first.model.dispose();
  expect(first.baselines).toMatchObject({
    commonestClass: { accuracy: 0.5, count: first.test.count },
    noGraph: { auc: 1, count: first.test.count },
  });
  expect(first.warnings.join()).toMatch(/The baseline "noGraph" (beats|ties with) the model/);
  expect(readFileSync(first.report, "utf8")).toMatch(/commonestClass<\/td><td[^>]*>0\.5000/);

  await g.update({ nodes: { v: people(60, 20) }, edges: { e: edgesAmong(80, 20, 100) } });
  const next = await train(g, { checkpoint, resume: true, workers: 0 });
  next.model.dispose();
  expect(next.test.count).toBeGreaterThan(first.test.count);
  expect(next.baselines.commonestClass.count).toBe(next.test.count);
});

test("baselines that are turned off or fail leave the scores as they are", async () => {
  await using g = await load();
  const off = await train(g, { ...QUICK, baselines: false });
  off.model.dispose();
  expect(off.baselines).toBeUndefined();

  const { prepare } = TASKS.node;
  const baselines = () => Promise.reject(new Error("Out of luck."));
  vi.spyOn(TASKS.node, "prepare").mockImplementation(async (...args) => ({ ...(await prepare(...args)), baselines }));
  const notes = [];
  const failed = await train(g, { ...QUICK, onNote: (note) => notes.push(note) });
  using model = failed.model;
  expect(notes).toContain("There are no baselines: Out of luck.");
  expect(failed.test).toEqual(off.test);
  expect(await model.predict([0])).toHaveLength(1);
});

test.each([
  [0.81234, "0.8123"],
  [0, "0.0000"],
  [-0.25, "-0.2500"],
  [69.71234, "69.712"],
  [1234567.8, "1,234,568"],
  [-54321.2, "-54,321"],
  [0.000012344, "1.234e-5"],
  [3e15, "3.000e+15"],
  [Number.NaN, "–"],
])("an error of %d reads as %s", (score, text) => expect(scoreText("rmse", score)).toBe(text));

test("a share near 0 has four decimals", () => expect(scoreText("r2", -0.00063)).toBe("-0.0006"));
