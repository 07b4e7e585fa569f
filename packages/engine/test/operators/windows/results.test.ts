import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { graph, openGraph } from "@hopgraph/engine";
import { tableFromIPC } from "apache-arrow";
import { afterAll, beforeAll, expect, it } from "vitest";
import { folder } from "../../../../../test/support/files.ts";
import { firstBatch, range, sample } from "../../../../../test/support/graphs.ts";
import { hopgraph } from "../../../../../test/support/processes.ts";

const day = (number) => Date.UTC(2024, 0, number);
const BIG = 2n ** 53n;
const purchases = [
  { src: "ann", dst: BIG, at: new Date(day(1)), price: 2 },
  { src: "ann", dst: BIG + 1n, at: new Date(day(9)), price: 5 },
  { src: "bob", dst: BIG + 1n, at: new Date(day(10)), price: null },
];
const STEP = 'windowAggregate("buy", {windows: ["7d", "all"], aggregates: ["count", {mean: "price", as: "price"}]})';
const SEEDS = 'V("user", {ids: ["ann", "bob"], times: ["2024-01-11", "2024-01-12"]})';
const COLUMNS = ["count(*) last 7d", "price last 7d", "count(*) all", "price all"];
const ROWS = [
  ["ann", day(11), 1, 5, 2, 3.5],
  ["bob", day(12), 1, null, 1, null],
];

const graphs = {};
beforeAll(async () => {
  graphs.g = await graph()
    .node("user", { source: [{ id: "ann" }, { id: "bob" }, { id: "cy" }] })
    .node("item", { source: [BIG, BIG + 1n].map((id) => ({ id, code: id })), attrs: { code: "int" } })
    .edge("buy", { source: purchases, from: "user", to: "item", time: "at", attrs: { price: "float" } })
    .load();
});
afterAll(() => graphs.g.close());

it("has named columns in JSON, in Arrow, in a clone and when printed, from workers too", async () => {
  const text = `${SEEDS}.${STEP}.alias("x")`;
  const values = ROWS.flatMap((row) => row.slice(2));
  const x = { ids: ["ann", "bob"], shape: [2], time: [day(11), day(12)], columns: COLUMNS, values };
  expect(await sample(graphs.g, text, { workers: 1 })).toEqual([{ x }]);
  const batch = await firstBatch(graphs.g, text);
  const view = batch.aggregates("x");
  expect(
    view
      .toArrow()
      .toArray()
      .map((row) => row.toArray()),
  ).toEqual(ROWS);
  expect([...view.column("price all")]).toEqual([3.5, Number.NaN]);
  expect(() => view.column("price al")).toThrow('"price all"');
  expect(inspect(view)).toMatch(/price all +3\.5/);
  expect(inspect(batch)).toContain("4 columns");
  expect(JSON.parse(batch.toArrow().schema.metadata.get("hopgraph.results")).x.columns).toEqual(COLUMNS);
  const copy = batch.clone();
  batch.release();
  expect(() => view.values).toThrow("released");
  expect(copy.toJSON().x.values).toEqual(values);
});

it("after a hop, uses each slot's seed's time, and is NaN where the slot is masked", async () => {
  const seeds = 'V("user", {ids: ["ann", "cy", "ann"], times: ["2024-01-10", "2024-01-11", "2024-01-11"]})';
  const hop = 'outV("buy").sample(1).by("latest").windowAggregate({edge: "buy", direction: "in"})';
  const [{ x }] = await sample(graphs.g, `${seeds}.${hop}.alias("x")`);
  expect(x).toMatchObject({ shape: [3, 1], values: [1, null, 2] });
});

it("tells apart integers that one double stands for", async () => {
  const aggregates = ["item.id", "code"].flatMap((field) => [{ distinct: field }, { count: field, equals: BIG + 1n }]);
  const [{ x }] = await sample(graphs.g, graphs.g.V("user").windowAggregate("buy", { aggregates }).alias("x").values());
  expect(x.values).toEqual([2, 1, 2, 1, 1, 1, 1, 1, 0, 0, 0, 0]);
});

it("on the disk, reads the lists of many vertices a piece at a time", async () => {
  const edges = range(5000).map((i) => ({ src: i % 2100, dst: 0 }));
  const nodes = range(2100).map((id) => ({ id }));
  await using memory = await graph()
    .node("v", { source: nodes })
    .edge("e", { source: edges, from: "v", to: "v" })
    .load();
  const place = folder();
  await memory.save(place);
  await using g = await openGraph(place, { memory: "1MB" });
  const [{ x }] = await sample(g, 'V("v").batch(2100).shuffle().windowAggregate("e").alias("x")');
  expect(x.values).toEqual(x.ids.map((id) => (id < 800 ? 3 : 2)));
});

it("is written to Parquet, CSV and Arrow beside the seeds' ids and times", async () => {
  const { g } = graphs;
  const [parquet, csv, arrow] = ["x.parquet", "x.csv", "x.arrow"].map((name) => join(folder(), name));
  for (const path of [parquet, csv, arrow])
    expect(await g.dataset(g.parse(`${SEEDS}.batch(1).${STEP}.alias("x")`), { workers: 0 }).writeAggregates(path)).toBe(
      2,
    );
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  const read = await connection.runAndReadAll("FROM read_parquet($1)", [parquet]);
  connection.closeSync();
  database.closeSync();
  expect([read.columnNames(), ...read.getRows()]).toEqual([["id", "time", ...COLUMNS], ...ROWS]);
  expect(readFileSync(csv, "utf8")).toBe([["id", "time", ...COLUMNS], ...ROWS].map((row) => `${row}\n`).join(""));
  expect(
    tableFromIPC(readFileSync(arrow))
      .toArray()
      .map((row) => row.toArray()),
  ).toEqual(ROWS);
});

it("is written by the command, with the aliases of several steps in the names", async () => {
  const place = folder();
  await graphs.g.save(place);
  const out = join(folder(), "x.csv");
  const ends =
    'e.outV().windowAggregate("buy").alias("seeds"), e.inV().windowAggregate({edge: "buy", direction: "in"}).alias("item")';
  const { status, stderr } = hopgraph(
    "sample",
    place,
    `E("buy").temporal().each(e => [${ends}])`,
    "--out",
    out,
    "--workers",
    "0",
  );
  expect([status, stderr]).toEqual([0, `Wrote 3 rows to ${out}.\n`]);
  expect(readFileSync(out, "utf8").trim().split("\n")).toEqual([
    "src,dst,time,seeds.count(*) all,item.count(*) all",
    `ann,${BIG},${day(1)},0,0`,
    `ann,${BIG + 1n},${day(9)},1,0`,
    `bob,${BIG + 1n},${day(10)},0,1`,
  ]);
});

it.each([
  ['V("user").alias("u")', "returns none"],
  ['V("user").shuffle({traverse: false}).windowAggregate("buy").alias("x")', "for ever"],
  ['V("item").inV("buy").sample(2).windowAggregate("buy").alias("x")', '"x" may have several'],
])("refuses to write %s", (text, message) =>
  expect(graphs.g.dataset(graphs.g.parse(text)).writeAggregates(join(folder(), "x.csv"))).rejects.toThrow(message),
);
