import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";
import { RelationalGraph } from "../../src/internal.ts";
import { expectSameTables, recordsOf } from "./same-tables.ts";
import { date, day, MANIFEST, openShop } from "./shop.ts";

const ORDER = { of: "nodes", type: "order" };
const outline = ({ tables }) =>
  tables.map(({ name, id, time, keys, columns }) => [
    name,
    id,
    time,
    ...[keys, columns].map((own) => own.map((one) => one.name).join()),
  ]);

test("a graph is seen as the tables that it was made from, under their own names", async () => {
  await using g = await openShop();
  const tables = new RelationalGraph(g);
  expect(outline(tables)).toEqual([
    ["customers", "id", undefined, "", "country,vip,rank"],
    ["products", "sku", undefined, "", "department,tags"],
    ["orders", "order_id", "placed", "customer_id,sku", "unit price,gift,channel"],
    ["gifts", undefined, "at", "giver,taker", "worth"],
    ["likes", undefined, undefined, "customer_id,sku", ""],
  ]);
  expect(tables.table(ORDER).keys[0].route).toEqual({ edge: "by", direction: "in", from: "customer", to: "order" });
  expect((await recordsOf(tables, ORDER))[4]).toEqual({
    id: 4,
    time: day(5),
    customer_id: "ann",
    sku: 1,
    "unit price": Number.NaN,
    gift: 0,
    channel: "store",
  });
  expect(await tables.newestTime({ entity: ORDER, ownColumns: ["gift"] })).toBe(day(20));
  expect(() => tables.table({ of: "edges", type: "by" })).toThrow(expect.objectContaining({ code: "MODEL_MISMATCH" }));
});

test("among rows given in code, a bare edge type with one edge a vertex is a key", async () => {
  const ends = { from: "order", to: "user" };
  await using g = await graph()
    .node("order", { source: [{ id: 1 }, { id: 2 }] })
    .edge("by", {
      source: [
        { src: 1, user: 5 },
        { src: 2, user: 5 },
      ],
      ...ends,
    })
    .edge("seen", {
      source: [
        { src: 1, dst: 5 },
        { src: 1, dst: 6 },
      ],
      ...ends,
    })
    .load();
  expect(outline(new RelationalGraph(g)).map(([name, , , keys]) => [name, keys])).toEqual([
    ["order", "user"],
    ["user", ""],
    ["seen", "src,dst"],
  ]);
});

test("every kind of column is read whole, across pieces", async () => {
  const rowAt = (at) => ({
    id: at === 1 ? "9007199254740993" : at,
    whole: at % 7 ? -(2 ** 33) * at - 1 : Number.NaN,
    x: at % 5 ? [at, -1] : [Number.NaN, Number.NaN],
    flags: range(at % 3),
    y: at / 3,
  });
  const source = range(66_000)
    .map(rowAt)
    .map((row, at) => ({ ...row, whole: at % 7 ? row.whole : null, x: at % 5 ? row.x : null }));
  const attrs = { whole: "int", x: { type: "vector", size: 2 }, flags: { type: "multihot", size: 2 } };
  await using g = await graph()
    .node("v", { source, attrs, label: { column: "y", type: "number" } })
    .load();
  const tables = new RelationalGraph(g);
  const records = await recordsOf(tables, tables.tables[0]);
  for (const at of [0, 1, 2, 65_534, 65_535, 65_536, 65_537, 65_999]) expect(records[at]).toEqual(rowAt(at));
  const { rowOf } = await tables.rows(tables.tables[0]);
  expect([9007199254740993n, "65999", 1, 0.5, "x"].map(rowOf)).toEqual([1, 65_999, -1, -1, -1]);
});

test("a folder on the disk has the tables that were loaded", () => expectSameTables(folder(), { memory: "8MB" }));

test("it keeps its version, and a saved question works on a later one", async () => {
  await using g = await openShop();
  const before = new RelationalGraph(g);
  const predict = "PREDICT SUM(orders.price, 0, 4) FOR EACH customers WHERE COUNT(orders.*, -4, 0) > 0";
  const saved = JSON.parse(JSON.stringify((await before.examples({ predict })).question));
  const order = { order_id: 20, customer_id: "cat", placed: date(21), "unit price": 7 };
  await g.update({ removeNodes: { customer: [{ id: "ann" }] }, nodes: { order: [order] }, edges: { by: [order] } });
  const after = new RelationalGraph(g);
  const sumsAt = async (tables) => {
    const cases = await tables.casesAt(saved, day(21));
    const { ids } = await tables.rows(saved.entity);
    const { aggregates } = await tables.earlierTargets(saved, cases, 1);
    return cases.map(({ row }, at) => [ids[row], aggregates[0].values[at]]);
  };
  expect(await sumsAt(before)).toEqual([
    ["ann", 9],
    ["bob", 18],
  ]);
  expect(await sumsAt(after)).toEqual([
    ["bob", 18],
    ["cat", 7],
  ]);

  await using other = await openShop(
    {},
    { ...MANIFEST, nodes: { ...MANIFEST.nodes, order: { source: "orders.csv", time: "placed" } } },
  );
  await expect(new RelationalGraph(other).casesAt(saved, 0)).rejects.toMatchObject({
    code: "MODEL_MISMATCH",
    message: expect.stringMatching(/no column "price"/),
  });
});

test("a ranked row that passes only because of a later date has that date", async () => {
  const source = range(6).map((at) => ({ user: 0, item: at, at: date(at + 1), back: at % 2 ? date(at + 3) : null }));
  await using g = await graph()
    .edge("buy", { source, from: "user", to: "item", time: "at", attrs: { back: "date" } })
    .load();
  const tables = new RelationalGraph(g);
  const timesOf = async (filter) => {
    const predict = `PREDICT LIST_DISTINCT(buy.item WHERE ${filter}, 0, 1) FOR EACH user`;
    const { rows, times } = await tables.rankedRows((await tables.examples({ predict })).question);
    return Array.from(rows, (row, at) => [row, times[at]]);
  };
  expect(await timesOf("back IS NOT NULL")).toEqual([
    [1, day(4)],
    [3, day(6)],
    [5, day(8)],
  ]);
  // To leave out those that come back later would tell that they do.
  expect(await timesOf("back IS NULL")).toEqual(range(6).map((row) => [row, day(row + 1)]));
});
