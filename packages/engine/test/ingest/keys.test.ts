import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { pairsOf, verticesOf } from "../../../../test/support/loaded-rows.ts";
import { graph, openGraph } from "../../src/index.ts";
import { checkManifest } from "../../src/ingest/check-manifest.ts";
import { loadGraph } from "../../src/ingest/load-graph.ts";
import { tableNameOf } from "../../src/ingest/sources/table-name.ts";

const LINES = "order,line,qty\n7,1,5\n7,2,6\n8,a|b\\,7\n";
const RETURNS = "who,o,l\nann,7.0,2\nbob,8,a|b\\\ncy,,2\ndi,7,NA\n";

const withLines = (returns = {}, lines = {}) =>
  graph()
    .node("line", { source: file(LINES), id: ["order", "line"], attrs: { qty: "int" }, ...lines })
    .edge("returns", {
      source: file(RETURNS),
      from: "user",
      to: "line",
      dst: ["o", "l"],
      unknownNodes: "skip",
      format: { missing: ["NA"] },
      ...returns,
    })
    .load();

test("a composite key is its parts between bars, and is empty if any part is", async () => {
  await using g = await withLines();
  expect((await verticesOf(g, "line")).ids).toEqual(["7|1", "7|2", "8|a\\|b\\\\"]);
  expect(await pairsOf(g, "returns")).toEqual([
    ["ann", "7|2"],
    ["bob", "8|a\\|b\\\\"],
  ]);
  expect(g.summary.edges.returns.skipped).toBe(2);
  await expect(withLines({ unknownNodes: "add" })).rejects.toThrow('row 4, column "o|l": the id is empty');
});

test("a part that looks like a missing value gets a note", async () => {
  await using g = await withLines({}, { source: file(`${LINES}9,NA,1\n`) });
  expect(g.summary.notes).toContainEqual(expect.stringContaining('column "line": "NA" was read as an id'));
});

test("different parts never give one id", async () => {
  const part = fc.string({ unit: fc.constantFrom("|", "\\", "é"), minLength: 1, maxLength: 3 });
  const rows = fc.uniqueArray(fc.tuple(part, part), { minLength: 1, size: "large", selector: JSON.stringify });
  const property = fc.asyncProperty(rows, async (source) => {
    await using g = await graph()
      .node("v", { source, id: [0, 1] })
      .load();
    const partsOf = (id) => id.match(/(?:\\.|[^|\\])+/g).map((text) => text.replace(/\\(.)/g, "$1"));
    expect((await verticesOf(g, "v")).ids.map(partsOf)).toEqual(source);
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

test("text ids keep the spelling of each part", async () => {
  const load = (idType) =>
    graph()
      .node("v", { source: file("name,version\nx,1.0\nx,1\n"), id: ["name", "version"], idType })
      .load();
  await expect(load()).rejects.toThrow('set idType to "text"');
  await using g = await load("text");
  expect((await verticesOf(g, "v")).ids).toEqual(["x|1.0", "x|1"]);
});

test("a stored graph takes composite keys in updates, by their parts or as ids", async () => {
  await using loaded = await withLines({}, { join: [{ source: file("a,b,y\n7,2,k\n"), id: ["a", "b"], label: "y" }] });
  const path = join(folder(), "g");
  await loaded.save(path);
  await using g = await openGraph(path);
  await g.update({
    removeNodes: { line: ["7|1"] },
    nodes: { line: [{ order: 9, line: "1.0", qty: 1 }] },
    edges: { returns: file("l,o,who\n1,9,eve\n") },
  });
  await g.update({ removeEdges: { returns: [{ src: "ann", dst: "7|2" }] } });
  expect((await verticesOf(g, "line")).ids).toEqual(["7|2", "8|a\\|b\\\\", "9|1"]);
  expect((await pairsOf(g, "returns")).map(([user]) => user)).toEqual(["bob", "eve"]);
  await expect(g.update({ nodes: { line: file("order,qty\n9,1\n") } })).rejects.toThrow('no column "line"');
  expect(JSON.parse(readFileSync(join(path, "hopgraph-folder.json"), "utf8")).formatVersion).toBe(3);
});

test("emptyEnds skips only the rows with an empty end, on loading and in updates", async () => {
  const withReturns = (rows, unknownNodes) =>
    withLines({ source: file(RETURNS + rows), unknownNodes, emptyEnds: "skip" });
  await expect(withReturns("ed,9,9\n", "error")).rejects.toThrow('row 6, column "o|l": no line has id "9|9"');
  await using g = await withReturns("ed,9,9\n", "add");
  const { notes } = await g.update({ edges: { returns: file("who,o,l\nfay,NA,1\ngus,7,1\n") } });
  expect((await pairsOf(g, "returns")).map(([user]) => user)).toEqual(["ann", "bob", "ed", "gus"]);
  expect(notes).toEqual([expect.stringContaining("1 of the rows made no returns edge")]);
  const returns = [null, 5].map((o) => ({ who: "ann", o, l: 5 }));
  await expect(g.update({ edges: { returns }, unknownNodes: "error" })).rejects.toThrow("row 2,");
});

const withVisits = (source, edges = {}, nodes = {}) =>
  graph()
    .node("visit", { source, id: false, attrs: { n: "int" }, ...nodes })
    .edge("by", { source, from: "visit", to: "user", src: false, dst: "id", unknownNodes: "skip", ...edges })
    .edge("of", { source, from: "user", to: "visit", src: "id", dst: false, unknownNodes: "skip" })
    .load();

test("rows without a key are numbered across files and chunks, and past skipped edges", async () => {
  const rows = range(9000).map((n) => [n % 7 === 0 ? "" : 1 + (n % 50), n]);
  const parts = { "1.csv": csv("id,n", rows.slice(0, 5000)), "2.csv": `${csv("id,n", rows.slice(5000))}\n,\n` };
  await using g = await withVisits(folder(parts));
  const { ids, attrs } = await verticesOf(g, "visit");
  expect([ids, attrs.n]).toEqual([range(9000), range(9000)]);
  const expected = rows.filter(([user]) => user !== "");
  expect(await pairsOf(g, "of")).toEqual(expected);
  expect(await pairsOf(g, "by")).toEqual(expected.map(([user, n]) => [n, user]));
});

test("an update names such rows in _row, and never by a column of the table", async () => {
  await using g = await withVisits(file("id,n\n1,10\n1,11\n"));
  for (const rows of [[{ id: 1, n: 12 }], [[1, 12]]]) {
    await expect(g.update({ nodes: { visit: rows } })).rejects.toThrow('a column named "_row"');
    await expect(g.update({ edges: { by: rows } })).rejects.toThrow('a column named "_row"');
  }
  const rows = [{ _row: 2, id: 5, n: 12 }];
  await g.update({ removeNodes: { visit: [0] }, nodes: { visit: rows }, edges: { by: rows } });
  expect(await verticesOf(g, "visit")).toMatchObject({ ids: [1, 2], attrs: { n: [11, 12] } });
  expect((await pairsOf(g, "by")).flat()).toEqual([1, 1, 2, 5]);
});

test("a table may have neither a key nor attributes", async () => {
  await using g = await withVisits(file("id\n4\n4\n"), {}, { attrs: {} });
  expect((await pairsOf(g, "by")).flat()).toEqual([0, 4, 1, 4]);
});

test.each([
  [() => withVisits("a.csv", { source: "b.csv" }), 'need the same "source" as "visit"'],
  [() => withVisits("a.csv", {}, { id: "n" }), '"visit" needs "id": false'],
  [() => withVisits("a.csv", { dst: false }), "only one end"],
  [() => withVisits("a.csv", {}, { idType: "text" }), "gives integer ids"],
  [() => withVisits([{ id: 1, n: 1 }], { source: [{ id: 1 }, { id: 2 }] }), "their numbers do not agree"],
  [() => withLines({}, { id: "order" }), 'at edges.returns.dst: It has 2 columns, but the id of "line" has 1'],
  [() => withLines({}, { idType: "int" }), "gives text ids"],
  [() => withLines({}, { id: [] }), "at nodes.line.id"],
  [() => withLines({}, { id: true }), "or false"],
])("keys that do not fit are refused: %#", async (load, message) => {
  await expect(load()).rejects.toThrow(message);
});

test.each([
  ["shop/orders.csv.gz", "orders"],
  ["shop\\Order Lines.snappy.parquet", "Order Lines"],
  ["sales.2020.csv", "sales.2020"],
  ["shop/orders/", "orders"],
  ["shop/orders/day=*/part-*.parquet", "orders"],
  ["shop/orders-*.csv", "orders"],
  [["orders_1.csv", "orders_2.csv"], "orders"],
  [["a.csv", "b.csv"], undefined],
])("the table in %j is named %j", (paths, name) => {
  expect(tableNameOf(paths)).toBe(name);
});

test("a type keeps its table's name", async () => {
  const manifest = checkManifest({ edges: { e: { source: "links.csv", from: "v", to: "v" } } }, "test");
  const { readings } = await loadGraph(manifest, folder({ "links.csv": "1,2\n" }), {});
  expect([readings.edges.e.table, readings.nodes.v.table]).toEqual(["links", undefined]);
});
