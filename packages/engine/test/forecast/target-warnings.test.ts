import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { RelationalGraph } from "../../src/forecast/relational-graph.ts";
import { graph } from "../../src/index.ts";

const PREDICT = "PREDICT COUNT(orders.*, 0, 10) FOR EACH customers";
const ORDERS = range(102).map((at) => ({ customer: at % 2, product: 0, at }));

async function examplesOf(source, format) {
  await using g = await graph()
    .node("customers", { source: range(3).map((id) => ({ id })) })
    .edge("orders", { source, from: "customers", to: "products", time: "at", format })
    .edge("plans", { source: [{ customer: 0, product: 0, at: 500 }], from: "customers", to: "products", time: "at" })
    .load();
  const tables = new RelationalGraph(g);
  const examples = await tables.examples({ predict: PREDICT });
  return { ...examples, newest: await tables.newestTime(examples.question) };
}

test("a later row of another table is not the end of the data", async () => {
  expect(await examplesOf(ORDERS)).toMatchObject({ newest: 101, warnings: [] });
});

test("rows without a time are no targets", async () => {
  const blank = range(30).map(() => ({ customer: 0, product: 0, at: null }));
  const { test: held, warnings } = await examplesOf([...ORDERS, ...blank], { unknownTime: "newest" });
  expect(held.map(({ target }) => target)).toEqual([5, 5, 0]);
  expect(warnings).toEqual([expect.stringContaining('No window counts 31 rows of "orders"')]);
});

test("a stray late date, which empties the held-out windows, gets a warning", async () => {
  const { warnings } = await examplesOf([...ORDERS, { customer: 0, product: 0, at: 400 }]);
  expect(warnings).toEqual([expect.stringContaining('has 0 rows of "orders" on average, where a usual one has 10')]);
});
