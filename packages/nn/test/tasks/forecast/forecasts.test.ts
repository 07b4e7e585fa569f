import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { csv, file, folder } from "../../../../../test/support/files.ts";
import { dayOf, loadShop, QUESTIONS, shopHistory } from "../../../../../test/support/shop-history.ts";
import { auc, Forecaster, train, writePredictions } from "../../../src/index.ts";

const tables = shopHistory();
const g = await loadShop(tables);
afterAll(() => g.close());

const SMALL = { hidden: 32, epochs: 4, learningRate: 0.01, averageEpochs: 1, fanouts: [2], workers: 0 };
const SPLITS = { validationFrom: dayOf(120), testFrom: dayOf(130) };
const within = (id, from, to) =>
  tables.orders.filter(({ customer, at }) => customer === Number(id) && at > from && at <= to);
const rowsOf = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test("the test score of a condition is that of its forecasts, against the orders that then came", async () => {
  const checkpoint = folder();
  const result = await train(g, { predict: QUESTIONS.churn, ...SMALL, ...SPLITS, checkpoint, report: true });
  result.model.dispose();
  using model = await Forecaster.load(checkpoint, g);
  const forecasts = [...(await model.predict({ at: dayOf(130) })), ...(await model.predict({ at: dayOf(140) }))];
  const scoresOf = (isIdle) =>
    forecasts
      .filter(({ id, time }) => (within(id, time, time + dayOf(10) - dayOf(0)).length === 0) === isIdle)
      .map((own) => own.probability);
  expect(result.test.count).toBe(forecasts.length);
  expect(result.test.auc).toBeCloseTo(auc(scoresOf(true), scoresOf(false)), 4);
  expect(result.test.auc).toBeGreaterThan(0.85);
  expect(Object.keys(result.baselines)).toEqual(["commonestClass", "noGraph", "lastWindow"]);
  expect(result.baselines.noGraph.auc).toBeLessThan(0.7);
  const report = readFileSync(result.report, "utf8");
  for (const moment of ["2024-05-10", "2024-05-20"]) expect(report).toContain(moment);
  expect(report).not.toContain("could not be made");

  const { attributes, value } = await model.explain(1, { time: dayOf(140) });
  expect(value).toBeCloseTo(forecasts.find(({ id, time }) => id === 1n && time === dayOf(140)).probability, 5);
  expect(attributes[0].attribute).toMatch(/orders/);
  expect(attributes[0].effect).toBeLessThan(0);

  const notes = [];
  const path = join(folder(), "churn.csv");
  expect(await writePredictions(checkpoint, g, path, { onNote: (note) => notes.push(note) })).toBe(120);
  expect(rowsOf(path)[0]).toEqual(["id", "time", "label", "probability"]);
  expect(notes).toEqual([expect.stringContaining("so the forecast is made from then")]);
  expect(await writePredictions(checkpoint, g, path, { vertices: "test" })).toBe(240);
  await expect(model.predict({ ids: [999] })).rejects.toThrow('"customers" has no row with the id 999');
});

test.each(["vertices", "edges"])(
  "a number beats the last window's, which is as plain code has it: orders as %s",
  async (form) => {
    await using own = await loadShop(tables, form);
    const { model, test: scores, baselines } = await train(own, { predict: QUESTIONS.spend, ...SMALL, ...SPLITS });
    model.dispose();
    const spent = (id, day) => within(id, dayOf(day), dayOf(day + 10)).reduce((sum, { price }) => sum + price, 0);
    const errors = [130, 140].flatMap((day) =>
      tables.people.map(({ id }) => Math.abs(spent(id, day) - spent(id, day - 10))),
    );
    expect(baselines.lastWindow.mae).toBeCloseTo(errors.reduce((sum, error) => sum + error) / errors.length, 3);
    expect(scores.mae).toBeLessThan(baselines.lastWindow.mae);
  },
);

test("a ranking's MAP is that of the lists that it writes", async () => {
  const checkpoint = folder();
  const {
    model,
    test: scores,
    baselines,
  } = await train(g, { predict: QUESTIONS.products, ...SMALL, ...SPLITS, checkpoint });
  const path = join(folder(), "lists.csv");
  await writePredictions(checkpoint, g, path, { vertices: "test" });
  const [header, ...rows] = rowsOf(path);
  expect(header).toEqual(["id", "time", "item", "score", "rank"]);
  let total = 0;
  for (let start = 0; start < rows.length; start += 3) {
    const [id, time] = [rows[start][0], Date.parse(rows[start][1])];
    const answers = new Set(within(id, time, time + dayOf(10) - dayOf(0)).map(({ product }) => String(product)));
    const ranks = rows
      .slice(start, start + 3)
      .flatMap(([, , item, , rank]) => (answers.has(item) ? [Number(rank)] : []));
    total += ranks.reduce((sum, rank, hits) => sum + (hits + 1) / rank, 0) / Math.min(3, answers.size);
  }
  expect(scores.map).toBeCloseTo(total / (rows.length / 3), 6);
  expect(scores.map).toBeGreaterThan(Math.max(0.8, 3 * baselines.popularity.map));
  const [{ items }] = await model.predict({ ids: [1], at: dayOf(150) });
  expect(items.map(({ id }) => Number(id)).sort()).toEqual([3, 4, 5]);
  expect((await model.explain(1, { time: dayOf(150) })).value).toBeCloseTo(items[0].score, 5);
  model.dispose();
});

test("a row's own column is told from earlier rows, and a column that gives it away is named", async () => {
  const options = { predict: QUESTIONS.delay, ...SMALL, epochs: 2 };
  const open = await train(g, options);
  const hidden = await train(g, { ...options, hide: ["late"] });
  const late = await train(g, { ...options, hide: ["late"], gap: "10d" });
  for (const { model } of [open, hidden, late]) model.dispose();
  expect(open.warnings).toContainEqual(expect.stringMatching(/The column "late" explains \d+%/));
  expect(hidden.warnings.join()).not.toContain("gives");
  expect(hidden.test.mae).toBeLessThan(hidden.baselines.median.mae / 2);
  expect(late.test.mae).toBeGreaterThan(0.8 * late.baselines.median.mae);
});

test("a table without times gets a warning, until it is hidden", async () => {
  const source = tables.people.map(({ id }) => ({ customer: id, product: id % 90, size: id % 2 }));
  const returns = { source: [...source, ...source], from: "customers", to: "products", attrs: { size: "float" } };
  await using own = await loadShop(tables, "edges", (builder) => builder.edge("returns", returns));
  for (const [hide, count] of [
    [undefined, 1],
    [["returns"], 0],
  ]) {
    const { model, warnings } = await train(own, { predict: QUESTIONS.churn, ...SMALL, epochs: 1, hide });
    expect(warnings.filter((text) => text.includes('"returns" has no times'))).toHaveLength(count);
    expect(JSON.stringify(model.description().design).includes("returns")).toBe(count > 0);
    model.dispose();
  }
});

test("another task says that it does not read dates", async () => {
  const notes = [];
  const options = { task: "link", edge: "by", ...SMALL, epochs: 1, baselines: false };
  (await train(g, { ...options, onNote: (note) => notes.push(note) })).model.dispose();
  expect(notes).toContainEqual(expect.stringContaining('does not read the dates "customers.born"'));
});

test("the user's own examples take the place of a question", async () => {
  const rows = [60, 70, 80, 90, 100, 110].flatMap((day) =>
    tables.people.map(({ id }) => [
      id,
      new Date(dayOf(day)).toISOString(),
      Number(within(id, dayOf(day), dayOf(day + 10)).length > 1),
      { 100: "val", 110: "test" }[day] ?? "train",
    ]),
  );
  const {
    model,
    test: scores,
    baselines,
  } = await train(g, { examples: file(csv("customer,date,busy,split", rows)), ...SMALL });
  model.dispose();
  expect(scores).toMatchObject({ count: 120, auc: expect.toSatisfy((score) => score > 0.9) });
  expect(baselines.lastWindow.auc).toBeGreaterThan(0.85);
});

test("a run catches up with tables that are exported again, and is tested on later moments", async () => {
  const checkpoint = folder();
  await using early = await loadShop({ ...tables, orders: tables.orders.filter(({ at }) => at < dayOf(121)) });
  (await train(early, { predict: QUESTIONS.spend, ...SMALL, checkpoint })).model.dispose();
  const later = await train(g, { resume: checkpoint, checkpoint, epochs: 1 });
  later.model.dispose();
  expect(later.caughtUp.seeds).toBe(3 * 120);
  expect(later.test.mae).toBeLessThan(later.baselines.median.mae);
  const again = await train(g, { resume: checkpoint, checkpoint });
  again.model.dispose();
  expect(again).toMatchObject({ caughtUp: { seeds: 0 }, test: later.test });
});

test("a run that is stopped and resumed equals an unbroken one", async () => {
  const options = { predict: QUESTIONS.spend, ...SMALL, epochs: 2, averageEpochs: 3 };
  const checkpoint = folder();
  const stop = new AbortController();
  const onStep = ({ epoch, step }) => epoch === 2 && step === 3 && stop.abort("stopped");
  await expect(train(g, { ...options, checkpoint, onStep, signal: stop.signal })).rejects.toBe("stopped");
  const runs = [await train(g, { checkpoint, resume: true }), await train(g, options)];
  for (const { model } of runs) model.dispose();
  expect(runs[0].test).toEqual(runs[1].test);
});

test.each([
  [{ task: "forecast" }, 'needs a question in the option "predict"'],
  [{ predict: QUESTIONS.delay, hide: ["lat"] }, /There is no "lat" to hide.*"late"/],
  [{ predict: QUESTIONS.churn, gap: "soon" }, '"gap"'],
  [{ predict: QUESTIONS.churn, task: "node" }, 'does not apply to the task "node"'],
  [{ predict: QUESTIONS.churn, model: "node2vec" }, 'For "forecast", choose from'],
  [{ predict: QUESTIONS.products, threshold: 0.5 }, "does not apply to a ranking"],
  [{ predict: "PREDICT COUNT(orders.*, 0, 10) > 99 FOR EACH customers.id" }, "nothing to tell apart"],
])("%j is refused", async (options, message) => {
  await expect(train(g, options)).rejects.toThrow(message);
});
