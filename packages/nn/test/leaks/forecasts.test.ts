import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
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

test("a row that names itself does not read its own target", async () => {
  const rng = new Rng(0);
  const source = range(1500).map((id) => ({
    id,
    root: id % 2 ? id - 1 : id,
    at: id,
    size: rng.below(9),
    flagged: rng.below(2),
  }));
  await using g = await graph()
    .node("posts", { source, time: "at", attrs: { size: "float", flagged: "int" } })
    .edge("in", { source, from: "posts", to: "posts", src: "id", dst: "root", time: "at" })
    .load();
  const { model, test: scores } = await train(g, {
    predict: "PREDICT posts.flagged FOR EACH posts",
    hidden: 16,
    epochs: 3,
  });
  model.dispose();
  expect(Math.abs(scores.auc - 0.5)).toBeLessThan(0.12);
});

test.each(["tier", "customers.tier"])(
  "a hidden key reaches neither the features nor the graph network: %s",
  async (name) => {
    const run = async (tierOf, hide) => {
      const people = tables.people.map((row) => ({ ...row, tier: tierOf(row) }));
      const tiers = range(2).map((id) => ({ id, fee: id }));
      const extend = (builder) =>
        builder
          .node("tiers", { source: tiers, attrs: { fee: "float" } })
          .edge("has", { source: people, from: "customers", to: "tiers", src: "id", dst: "tier" });
      await using g = await loadShop({ ...tables, people }, "edges", extend);
      using model = (await train(g, { ...OPTIONS, predict: QUESTIONS.churn, hide })).model;
      return await model.predict({ at: dayOf(100) });
    };
    expect(await run(({ id }) => id % 2, [name])).toEqual(await run(({ id }) => Number(id > 9), [name]));
  },
);

test.each([
  [false, true],
  [true, false],
])(
  "rows without times are read only if one key dates them all: some have a later invoice, %s",
  async (isLate, isRead) => {
    const lines = tables.orders.map(({ id }) => ({
      id,
      order: id,
      invoice: isLate && id % 3 === 0 ? 1 : 0,
      size: id % 5,
    }));
    const invoices = [-1, 60].map((day, id) => ({ id, at: new Date(dayOf(day)).toISOString() }));
    const key = (dst, to) => ({ source: lines, from: "lines", to, src: "id", dst });
    const extend = (builder) =>
      builder
        .node("invoices", { source: invoices, time: "at" })
        .node("lines", { source: lines, attrs: { size: "float" } })
        .edge("on", key("invoice", "invoices"))
        .edge("for", key("order", "orders"));
    await using g = await loadShop(tables, "vertices", extend);
    using model = (await train(g, { ...OPTIONS, predict: QUESTIONS.churn })).model;
    expect(JSON.stringify(model.description().design).includes("lines")).toBe(isRead);
  },
);
