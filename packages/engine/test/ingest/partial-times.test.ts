import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";
import { draft, table } from "./drafts.ts";

const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10);
const customers = table("customer_id,as_of,label", 40, (i) => [`c${i}`, day(130 + i), i % 2]);
const shop = (header, row, count = 120) => ({
  "customers.csv": customers,
  "orders.csv": table(`order_id,customer_id,n,${header}`, count, (i) => [`o${i}`, `c${i % 40}`, i % 3, ...row(i)]),
});
const load = (times, format) =>
  graph()
    .edge("e", { source: times.map((t, i) => ({ a: i, b: i + 1, t })), from: "v", to: "v", time: "t", format })
    .load();

/** The time of each edge, by its source's id. */
async function timesOf(g, edge) {
  const [{ e }] = await sample(g, `E("${edge}").batch(1000).alias("e")`);
  return Object.fromEntries(e.src.map((id, i) => [id, e.time[i]]));
}

describe("a row without a time", () => {
  test.each(["", "NULL", "NA", "NaN", "0000-00-00", "soon", "2024-02-30"])(
    "is drafted as the newest: %j",
    async (cell) => {
      const { nodes, notes, root } = await draft(shop("order_date", (i) => [i === 7 ? cell : day(i)]));
      expect(nodes.order).toMatchObject({ time: "order_date", format: { unknownTime: "newest" }, attrs: { n: "int" } });
      expect(notes).toMatch(/"order_date" has no time in some rows/);
      await using g = await openGraph(join(root, "graph.json"));
      expect(await timesOf(g, "order_customer")).toMatchObject({ o6: Date.parse(day(6)), o7: Date.parse(day(119)) });
    },
  );

  test.each(["", "NaN"])("among epoch seconds too: %j", async (cell) => {
    const { root } = await draft(shop("ordered_at", (i) => [i === 7 ? cell : 1.7e9 + i]));
    await using g = await openGraph(join(root, "graph.json"));
    expect((await timesOf(g, "order_customer")).o7).toBe((1.7e9 + 119) * 1000);
  });

  test("is refused without the key, or if few cells can be read", async () => {
    await expect(load([day(1), null])).rejects.toThrow(/the time is empty.*format\.unknownTime/);
    await expect(load([day(1), "soon"])).rejects.toThrow(/neither a number nor a date.*format\.unknownTime/);
    const format = { unknownTime: "newest" };
    await expect(load(["", "NULL"], format)).rejects.toThrow(/no row has one/);
    await expect(load([day(1), "3 mai 2024", "4 mai 2024"], format)).rejects.toThrow(/nor are most of the others/);
  });

  test("in an update is the newest of the stored and the new rows, and may be retried", async () => {
    const stored = join(folder({}), "stored");
    await using loaded = await load([day(1), day(9)], { unknownTime: "newest" });
    await loaded.save(stored);
    const update = { key: "k", edges: { e: [{ a: 2, b: 0, t: null }] } };
    {
      await using g = await openGraph(stored);
      await g.update(update);
      await g.update({ edges: { e: [null, day(20)].map((t, i) => ({ a: 3 + i, b: 0, t })) } });
      expect((await g.update(update)).applied).toBe(false);
    }
    await using g = await openGraph(stored);
    expect(await timesOf(g, "e")).toMatchObject({ 2: Date.parse(day(9)), 3: Date.parse(day(20)) });
  });

  test("as a new vertex is the newest too", async () => {
    const { root } = await draft(shop("order_date", (i) => [i === 7 ? "" : day(i)]));
    await using g = await openGraph(join(root, "graph.json"));
    await g.update({ nodes: { order: [{ order_id: "new", order_date: null }] } });
    const [{ v }] = await sample(g, 'V("order", {ids: ["o7", "new"]}).batch(2).alias("v")');
    expect(v.time).toEqual([Date.parse(day(119)), Date.parse(day(119))]);
  });
});

test("init refuses a time that has two readings, until it is given the order", async () => {
  const files = shop("order_date", (i) => [`24/${1 + (i % 12)}/25`]);
  await expect(draft(files)).rejects.toThrow(/"order_date".*--file-format '\{"dateOrder"/);
  const { schema } = await draft(files, { format: { dateOrder: "ymd" } });
  expect(schema.edges.order_customer.timeRange.first).toBe(Date.UTC(2024, 0, 25));
});

describe("times under other names and in coarser units", () => {
  const ymd = (i) => day(i).replaceAll("-", "");
  test.each([
    ["ordered,shipped", (i) => [1.71e9 + i, 1.72e9 + i], 1.71e12],
    ["zeit", (i) => [1.71e12 + i], 1.71e12],
    ["bestellt", (i) => [ymd(i)], Date.UTC(2024, 0, 1)],
    ["order_month", (i) => [day(40 + i).slice(0, 7)], Date.UTC(2024, 2) - 1],
    ["billed", (i) => [i % 2 ? "Dec 2023" : "2024-Q1"], Date.UTC(2024, 0) - 1],
    ["year", (i) => [2023 + (i % 3)], Date.UTC(2024, 0) - 1],
    ["year,month,day", (i) => [2023 + (i % 3), 1 + (i % 12), 1 + (i % 28)], Date.UTC(2024, 0) - 1],
  ])("%s", async (header, row, first) => {
    const { nodes, schema } = await draft(shop(header, row));
    expect([nodes.order.time, nodes.order.attrs]).toEqual([header.split(",")[0], { n: "int" }]);
    expect(schema.edges.order_customer.timeRange.first).toBe(first);
  });

  test.each([
    ["order_month", (i) => [202401 + (i % 12)]],
    ["kw", (i) => [`2024-W${10 + (i % 9)}`]],
    ["jour", (i) => [`${1 + (i % 9)} janvier 2024`]],
  ])("%s is left out, with a note", async (header, row) => {
    const { nodes, notes } = await draft(shop(header, row));
    expect([nodes.order.time, nodes.order.attrs]).toEqual([undefined, { n: "int" }]);
    expect(notes).toMatch(/looks like a time.*has dates but no time/s);
  });

  test("other large numbers, and a month beside a date, are no times", async () => {
    const { nodes } = await draft(shop("revenue,model_year", (i) => [3e8 + 1e7 * (i % 9), 2020 + (i % 3)]));
    expect([nodes.order.time, Object.keys(nodes.order.attrs)]).toEqual([undefined, ["n", "revenue", "model_year"]]);
    const dated = await draft(shop("order_date,month", (i) => [day(i), 1 + (i % 4)]));
    expect(Object.keys(dated.nodes.order.attrs)).toEqual(["n", "month"]);
  });

  test("an example counts from the start of its month", async () => {
    const monthly = table("customer_id,as_of,label", 40, (i) => [`c${i}`, `2024-0${5 + (i % 3)}`, i % 2]);
    const { nodes } = await draft({ ...shop("order_date", (i) => [day(i)]), "customers.csv": monthly });
    expect(nodes.customer).toMatchObject({ time: "as_of", format: { periodTime: "start" } });
  });

  test("a manifest must say which moment of a month it means", async () => {
    await expect(load(["2024-02"])).rejects.toThrow(/format\.periodTime/);
    await using g = await load(["02/2024"], { periodTime: "start" });
    expect(g.schema.edges.e.timeRange.first).toBe(Date.UTC(2024, 1));
  });
});

test("undated rows that lead to dated examples get a note", async () => {
  const dated = shop("order_date", (i) => [day(i)]);
  const returns = table("return_id,order_id,customer_id", 60, (i) => [`r${i}`, `o${i}`, `c${i % 40}`]);
  expect((await draft({ ...dated, "returns.csv": returns })).notes).toMatch(
    /returns.csv has no time, but "customer" has/,
  );
  expect((await draft(dated)).notes).not.toMatch(/has no time/);
});
