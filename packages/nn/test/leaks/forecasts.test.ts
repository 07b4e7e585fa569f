import { expect, test } from "vitest";
import { dayOf, loadShop, QUESTIONS, shopHistory } from "../../../../test/support/shop-history.ts";
import { train } from "../../src/index.ts";

const tables = shopHistory(1, { customers: 60, days: 120 });
const OPTIONS = { hidden: 16, epochs: 1, workers: 0, baselines: false, validationFrom: dayOf(80), testFrom: dayOf(90) };

/** Some orders after a moment go, and the others get values, keys and times that no earlier one has. */
function withOtherFuture({ people, orders }, moment) {
  const changed = (row) => ({ ...row, price: 1e6, delay: -1e4, late: 7, product: 89, depot: 0, at: row.at + 1 });
  const later = orders.filter(({ at, id }) => at > moment && id % 3 > 0).map(changed);
  return { people, orders: [...later, ...orders.filter(({ at }) => at <= moment)] };
}

async function outcome(own, form, options, request) {
  await using g = await loadShop(own, form);
  const trained = await train(g, { ...OPTIONS, ...options });
  using model = trained.model;
  return { forecasts: await model.predict(request), test: trained.test };
}

test.each([
  ["spend", "vertices"],
  ["churn", "edges"],
  ["products", "vertices"],
  ["products", "edges"],
])("nothing after its moment changes a forecast: %s, with orders as %s", async (name, form) => {
  const run = async (moment) =>
    (await outcome(withOtherFuture(tables, moment), form, { predict: QUESTIONS[name] }, { at: dayOf(100) })).forecasts;
  const forecasts = await run(Number.POSITIVE_INFINITY);
  expect(forecasts).toHaveLength(60);
  expect(await run(dayOf(100))).toEqual(forecasts);
  expect(await run(dayOf(99))).not.toEqual(forecasts);
});

test("neither a row's target, nor its hidden columns, nor rows of its moment or later change its forecast", async () => {
  const first = tables.orders.find(({ at }) => at > dayOf(100));
  const twin = { ...first, id: 1e6 };
  const own = { ...tables, orders: [...tables.orders, twin] };
  const altered = (row) =>
    row.at < first.at ? row : { ...row, delay: -1e4, late: -1e4, price: row === first ? row.price : 1e6 };
  const run = async (given) =>
    (await outcome(given, "vertices", { predict: QUESTIONS.delay, hide: ["late"] }, { ids: [first.id] })).forecasts;
  expect(await run({ ...own, orders: own.orders.map(altered) })).toEqual(await run(own));
});

test("a date that is still to come counts as missing", async () => {
  const born = (late) => ({
    ...tables,
    people: tables.people.map((row) => (row.id % 3 ? row : { ...row, born: late })),
  });
  const run = async (late) =>
    (await outcome(born(late), "edges", { predict: QUESTIONS.spend }, { at: dayOf(100) })).forecasts;
  expect(await run(new Date(dayOf(101)).toISOString())).toEqual(await run(null));
});

test("under a freeze, later rows reach the test only as its targets", async () => {
  const options = { predict: QUESTIONS.churn, freezeAt: dayOf(90) };
  const repriced = {
    ...tables,
    orders: tables.orders.map((row) => (row.at > dayOf(90) ? { ...row, price: 1e6 } : row)),
  };
  const run = async (own, given) => (await outcome(own, "edges", given, { ids: [0] })).test;
  expect(await run(repriced, options)).toEqual(await run(tables, options));
  expect(await run(repriced, { predict: QUESTIONS.churn })).not.toEqual(
    await run(tables, { predict: QUESTIONS.churn }),
  );
});
