import { afterAll, expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { explainQuestion, graph } from "../../src/index.ts";
import { RelationalGraph } from "../../src/internal.ts";
import { date, day, MANIFEST, ORDERS, openShop } from "./shop.ts";

const g = await openShop();
afterAll(() => g.close());

const SPLITS = ["train", "validation", "test"];
const predict = "PREDICT COUNT(orders.*, 0, 4) FOR EACH customers";
const momentsOf = (explained) => SPLITS.map((split) => explained[split].moments.map(({ time }) => time));
const countsOf = (explained) => SPLITS.map((split) => explained[split].count);
const allOf = (explained) => SPLITS.flatMap((split) => explained[split].examples);
const timed = (times) =>
  graph()
    .edge("e", {
      source: times.map((at, y) => ({ src: 0, dst: 1, at, y })),
      from: "u",
      to: "v",
      time: "at",
      attrs: { y: "int" },
    })
    .load();

test.each([
  [{}, [[4, 8], [12], [16]]],
  [{ testFrom: date(9) }, [[1], [5], [9, 13]]],
  [{ validationFrom: new Date(day(6)) }, [[2], [6, 10], [16]]],
  [{ validationFrom: "5 Jan 2024", testFrom: day(12) }, [[1], [5], [12, 16]]],
  [{ validationFrom: date(12), testFrom: date(12) }, [[4, 8], [], [12, 16]]],
])("the moments for %j are a window apart, and no window crosses a split", async (options, days) => {
  expect(momentsOf(await explainQuestion(g, { predict, ...options }))).toEqual(days.map((own) => own.map(date)));
});

test.each([
  [
    { predict: "PREDICT COUNT(orders.*, 0, 7) FOR EACH customers" },
    /need a whole window each.*2024-01-01 to 2024-01-20.*7 days/,
  ],
  [{ validationFrom: date(4) }, /No whole window of training/],
  [{ testFrom: date(17) }, /No whole window is left for a test.*2024-01-16 or earlier/],
  [{ validationFrom: date(10), testFrom: date(13) }, /No whole window lies between.*2024-01-09 or earlier/],
  [{ validationFrom: date(13), testFrom: date(9) }, /Validation comes before the test/],
  [{ testFrom: "2024-02-30" }, /is no date/],
  [{ testFrom: "01/02/2024" }, /could be two/],
  [{ testFrom: "12" }, /is no date/],
  [{ predict: "PREDICT COUNT(orders.*, 0, 0.0001, hours) FOR EACH customers" }, /more than 1,000,000 moments/],
  [{ predict: `${predict} WHERE country = 'NS'` }, /no row of "customers" exists and passes WHERE.*Did you mean "NZ"/],
  [{ predict: undefined }, /Give a question/],
  [{ show: -1 }, /whole number/],
  [{ shw: 1 }, /"show"/],
])("%j is refused with the reason", async (options, problem) => {
  await expect(explainQuestion(g, { predict, ...options })).rejects.toThrow(problem);
});

test("splits that have moved past the rows are empty, and no window past them is trained on", async () => {
  const made = await new RelationalGraph(g).examples({
    predict,
    validationFrom: day(24),
    testFrom: day(28),
    mayLackHeldOut: true,
  });
  expect([made.train.at(-1).time, made.validation, made.test]).toEqual([day(16), [], []]);
  expect(made.notes[0]).toBe("Training has 12 examples at 4 moments, from 2024-01-04 to 2024-01-16.");
});

test("plain times have no unit and no dates, and fractions lose no window", async () => {
  await using own = await timed([0, 0.1, 0.2, 0.3, 0.7, 0.9]);
  const predict = "PREDICT COUNT(e.*, 0, 0.3) FOR EACH u";
  const explained = await explainQuestion(own, { predict: predict.replace("0.3", "0.2") });
  expect(countsOf(explained)).toEqual([2, 1, 1]);
  expect(explained.warnings.join()).toMatch(/known only from the rows that name them/);
  await expect(explainQuestion(own, { predict, testFrom: "2024-01-01" })).rejects.toThrow(/plain numbers/);
  await expect(explainQuestion(own, { predict: predict.replace(")", ", days)") })).rejects.toThrow(
    /Leave the unit out/,
  );
});

test("an id that only a dangling key names is no entity, until its row comes", async () => {
  await using own = await openShop({ "orders.csv": `${ORDERS}20,zed,0,1,0,web,${date(3)}\n` });
  const idsOf = async () => (await explainQuestion(own, { predict, show: 9 })).test.examples.map(({ id }) => id);
  expect(await idsOf()).toEqual(["ann", "bob", "cat"]);
  await own.update({ nodes: { customer: [{ id: "zed", rank: 4 }] } });
  expect(await idsOf()).toEqual(["ann", "bob", "cat", "zed"]);
});

test("FOR EACH a key chooses that key, and an undirected edge counts once at each end", async () => {
  const sums = async (own, each) =>
    allOf(await explainQuestion(own, { predict: `PREDICT SUM(gifts.worth, 0, 5) FOR EACH ${each}` })).map(
      ({ target }) => target,
    );
  expect(await sums(g, "gifts.giver")).toEqual([0, 2, 0, 4, 0, 0, 8, 0, 0]);
  expect(await sums(g, "gifts.taker")).toEqual([2, 0, 0, 0, 0, 4, 8, 0, 0]);
  await using both = await openShop({}, { ...MANIFEST, edges: { gift: { ...MANIFEST.edges.gift, directed: false } } });
  expect(await sums(both, "customers")).toEqual([2, 2, 0, 4, 0, 4, 8, 0, 0]);
});

test.each([
  ["orders.price", "number", ["unit price"], 19, 9.5],
  ["orders.gift", "condition", ["gift"], 20, true],
  ["orders.channel", "class", ["channel"], 20, "store"],
  ["orders.price > 3 AND sku != 0", "condition", ["unit price", "sku"], 19, true],
  ["products.department", "class", ["sku"], 20, "TOYS"],
])("%s is predicted as of its own row", async (target, kind, ownColumns, count, last) => {
  const made = await new RelationalGraph(g).examples({ predict: `PREDICT ${target} FOR EACH orders` });
  expect(made.question).toMatchObject({ kind, ownColumns });
  expect(made.train.length + made.validation.length + made.test.length).toBe(count);
  expect(made.test.at(-1)).toEqual({ row: 19, time: day(20), target: last });
});

test.each([
  [range(20), {}, [14, 3, 3]],
  [range(20), { validationFrom: 10 }, [10, 5, 5]],
  [range(20), { testFrom: 17 }, [14, 3, 3]],
  [range(20), { validationFrom: 4.5, testFrom: 6 }, [5, 1, 14]],
  [[...Array(18).fill(1), 2, 3], {}, [18, 1, 1]],
  [[1, 2, ...Array(18).fill(3)], {}, [1, 1, 18]],
  [[1, 1, 1, 2], {}, [3, 0, 1]],
])("rows at %j with %j are split without cutting a moment", async (times, options, counts) => {
  await using own = await timed(times);
  const explained = await explainQuestion(own, { predict: "PREDICT e.y FOR EACH e", ...options });
  expect(countsOf(explained)).toEqual(counts);
  const { question: predict, validationFrom, testFrom } = explained;
  expect(await explainQuestion(own, { predict, validationFrom, testFrom })).toEqual(explained);
});

test("rows that cannot be split are refused", async () => {
  await using own = await timed([5, 5]);
  await expect(explainQuestion(own, { predict: "PREDICT y FOR EACH e" })).rejects.toThrow(/of one moment/);
  const predict = "PREDICT orders.gift FOR EACH orders";
  await expect(explainQuestion(g, { predict, validationFrom: "2023" })).rejects.toThrow(/No example to train on/);
  await expect(explainQuestion(g, { predict, testFrom: "2025" })).rejects.toThrow(/No example is left for a test/);
  await expect(explainQuestion(g, { predict, validationFrom: "2025" })).rejects.toThrow(
    /No example is left for a test/,
  );
});
