import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { graph, openGraph } from "../../src/index.ts";

async function nodes(content, options = {}) {
  await using g = await graph()
    .node("v", { source: file(content), ...options })
    .load();
  return { ...(await sample(g, 'V("v").batch(100000).alias("v")'))[0]?.v, schema: g.schema.nodes.v };
}

async function edges(content, options = {}, node = {}) {
  await using g = await graph()
    .node("v", node)
    .edge("e", { source: file(content), from: "v", to: "v", ...options })
    .load();
  return {
    ...(await sample(g, 'E("e").batch(100000).alias("e")'))[0]?.e,
    schema: g.schema,
    summary: g.summary.edges.e,
  };
}

describe("ids", () => {
  test("64-bit integers come back as given", async () => {
    const ids = [
      "-9223372036854775808",
      "9223372036854775807",
      "9007199254740993",
      -1,
      0,
      4294967296,
      16777216,
      -4294967297,
      999999999999999,
    ];
    expect(await nodes(csv("id", ids))).toMatchObject({ ids, schema: { idType: "int" } });
  });

  test.each([["007"], ["9223372036854775808"], ["1e3"], ["-0"], ["7.5"], ["x"]])(
    "one id like %s makes them all text",
    async (odd) => {
      expect(await nodes(csv("id", ["1", "2.0", odd]))).toMatchObject({
        ids: ["1", "2.0", odd],
        schema: { idType: "text" },
      });
    },
  );

  test("a text id in a later file counts too", async () => {
    const found = await edges("a,b\n1,x\n", { unknownNodes: "add" }, { source: file("id\n1\n2\n") });
    expect(found).toMatchObject({ src: ["1"], dst: ["x"], schema: { nodes: { v: { count: 3, idType: "text" } } } });
  });

  test("a spreadsheet's 7.0 is 7", async () => {
    expect(await edges("a,b\n7.0,8\n8.00,7\n")).toMatchObject({ src: [7, 8], dst: [8, 7] });
  });

  test("idType settles it", async () => {
    expect((await nodes("id\n1\n", { idType: "text" })).ids).toEqual(["1"]);
    await expect(nodes("id\n1\n02\n", { idType: "int" })).rejects.toThrow(
      /row 3, column "id": "02" is not a 64-bit integer/,
    );
  });
});

describe("labels", () => {
  test.each([
    [
      ["2", "", "0.0"],
      [2, null, 0],
      [0, 1, 2],
    ],
    [
      ["1", "-1", "2015"],
      [1, -1, 2015],
      [-1, 1, 2015],
    ],
    [
      ["Neural Nets", "", "Logic"],
      ["Neural Nets", null, "Logic"],
      ["Logic", "Neural Nets"],
    ],
    [
      ["0 2", "", "1"],
      [[0, 2], [], [1]],
      [0, 1, 2],
    ],
    [
      ["b c|a", "a", ""],
      [["b c", "a"], ["a"], []],
      ["a", "b c"],
    ],
  ])("%j", async (cells, label, classes) => {
    const found = await nodes(
      csv(
        "id,y",
        cells.map((cell, id) => [id, cell]),
      ),
      { label: "y" },
    );
    expect(found).toMatchObject({ label, schema: { label: { classes } } });
  });
});

describe("attributes", () => {
  test("numbers are read as Number reads them", async () => {
    const cells = [
      "0.1",
      "-3",
      "+2.50",
      ".5",
      "5.",
      "1e-7",
      "123456789.123456789012",
      "0.000000000000000000000000123",
      "-1.5E+3",
    ];
    await using g = await graph()
      .node("v", {
        source: file(
          csv(
            "id,x",
            cells.map((cell, id) => [id, cell]),
          ),
        ),
        attrs: { x: "float" },
      })
      .load();
    for await (const batch of g.dataset(g.V("v").alias("v").values(), { workers: 0 })) {
      expect(batch.get("v").attrs.x.values).toEqual(Float32Array.from(cells, Number));
    }
    expect.assertions(1);
  });

  test("a vector is one cell, however it is written, or several columns", async () => {
    const cells = ["1 2.5", '"[1, 2.5]"', "1;2.5", "1|2.5", "[ 1.  2.5]"];
    const listed = await nodes(
      csv(
        "id,x",
        cells.map((cell, id) => [id, cell]),
      ),
      { attrs: { x: { type: "vector", size: 2 } } },
    );
    expect(listed.attrs.x).toEqual(cells.flatMap(() => [1, 2.5]));
    for (const columns of [["a", "b"], { from: 1, to: 2 }]) {
      expect((await nodes("id,a,b\n0,1,2\n1,,\n", { attrs: { x: { type: "vector", columns } } })).attrs.x).toEqual([
        1,
        2,
        null,
        null,
      ]);
    }
  });

  test("tokens are split at spaces, or at bars where the column uses those", async () => {
    expect((await nodes("id,t\n0,Sci Fi|Drama\n1,a|b\n2,(none listed)\n", { attrs: { t: "tokens" } })).attrs.t).toEqual(
      [["Sci Fi", "Drama"], ["a", "b"], ["(none listed)"]],
    );
    expect((await nodes("id,t\n0,a b::c\n", { attrs: { t: { type: "tokens", delimiter: "::" } } })).attrs.t).toEqual([
      ["a b", "c"],
    ]);
  });

  test("moments leave out missing values", async () => {
    const { schema } = await nodes("id,x\n0,NA\n1,1000001\n2,1000003\n", {
      attrs: { x: "float" },
      format: { missing: ["NA"] },
    });
    expect(schema.attrs.x.moments).toEqual({ mean: [1000002], deviation: [1], count: 2 });
  });
});

describe("edges", () => {
  test("a SNAP list has comments and no header", async () => {
    const snap = "# Directed graph\r\n# FromNodeId\tToNodeId\r\n0\t0\r\n0\t1\r\n# more\tlater\r\n5\t1\r\n";
    expect(await edges(gzipSync(snap))).toMatchObject({ src: [0, 0, 5], dst: [0, 1, 1] });
    expect(await edges(snap, { src: "ToNodeId", dst: "FromNodeId" })).toMatchObject({ src: [0, 1, 1] });
  });

  test("parallel edges are kept; undirected, rows equal apart from direction are one", async () => {
    const content = "a,b,w\n1,2,1\n2,1,1\n1,2,5\n2,1,5\n3,3,1\n1,2,1\n";
    expect((await edges(content, { weight: "w" })).src).toHaveLength(6);
    expect(await edges(content, { weight: "w", directed: false })).toMatchObject({
      src: [1, 1, 3],
      dst: [2, 2, 3],
      weight: [1, 5, 1],
      summary: { rows: 6, merged: 3 },
    });
    expect((await edges(content, { directed: false })).src).toEqual([1, 3]);
  });

  test("an unknown end is an error, or is added, or is skipped", async () => {
    const node = { source: file("id,x\n1,5\n2,6\n", "v.csv"), attrs: { x: "float" } };
    const content = "a,b,w\n1,9,7\n1,2,8\n";
    await expect(edges(content, {}, node)).rejects.toThrow(
      /table\.csv, row 2, column "b": no v has id "9"\. Add it to .*v\.csv or set unknownNodes/,
    );
    expect(await edges(content, { unknownNodes: "add" }, node)).toMatchObject({
      dst: [9, 2],
      schema: { nodes: { v: { count: 3 } } },
    });
    expect(await edges(content, { unknownNodes: "skip", weight: "w" }, node)).toMatchObject({
      dst: [2],
      weight: [8],
      summary: { skipped: 1 },
    });
  });

  test("a header with no rows gives an empty type", async () => {
    expect((await edges("src,dst,w\n", { weight: "w" })).schema.edges.e.count).toBe(0);
  });
});

test.each([
  ["id,x\n1,2\n\n2,oops\n", { attrs: { x: "float" } }, /table\.csv, row 4, column "x": "oops" is not a number/],
  ["id,x\n1,1e39\n", { attrs: { x: "float" } }, /row 2.*too large/],
  ["id,x\n1,1.5\n", { attrs: { x: "int" } }, /row 2.*not a 64-bit integer/],
  ['id,t\n1,"two\nlines"\n2,b\n1,c\n', {}, /row 5, column "id": an earlier row already has the v id "1"/],
  ["id,t\n1,a\n,b\n", {}, /row 3, column "id": the id is empty/],
  ["id,x\n1,1 2 3\n", { attrs: { x: { type: "vector", size: 2 } } }, /row 2.*has 3 numbers, but its "size" is 2/],
  ["id,x\n1,0 4\n", { attrs: { x: { type: "multihot", size: 4 } } }, /row 2.*"4" is not an index from 0 to 3/],
  [
    "id,x,v\n1,0 1,2\n",
    { attrs: { x: { type: "multihot", size: 4, values: "v" } } },
    /column "v": there are 1 values for 2 indices/,
  ],
  ["id,x\n1,2\nTotal,2\n", {}, /row 3.*looks like a total/],
  ["id,x\n1,2\nid,x\n3,4\n", {}, /row 3.*second header/],
  [Buffer.concat([Buffer.from("id\nZoë\nx"), Buffer.of(0xff)]), {}, /not valid UTF-8, and row 2.*format\.encoding/],
  [Buffer.from("id\n\xb3\xf1\xb3\xf2\n", "latin1"), {}, /does not look like Windows-1252/],
  ["id,w\n1,\n", { weight: "w" }, /row 2.*weight is empty/],
  ["id,age\n1,2\n", { attrs: { agee: "float" } }, /no column "agee"\. Did you mean "age"/],
  ["id,a,a\n1,2,3\n", { label: "a" }, /both named "a"/],
  ["1,2\n3,4\n", { label: "y" }, /no header/],
  ["id,a\n1,2\n3,4,5\n6,7\n", {}, /row 3: it has 3 cells, but the header has 2/],
  ["id,a\n1,2\n3\n6,7\n", {}, /row 3: it has 1 cell, but/],
  ['id,a\n1,2\n3,"x\n6,7\n', {}, /row 3: a quote opens here/],
  [gzipSync(csv("id", range(5000))).subarray(0, 3000), {}, /gzip data is damaged or cut short/],
  [Buffer.from([80, 75, 3, 4, 20, 0, 0, 0, 8, 0, 0, 0, 1, 2, 3, 4]), {}, /not a text file/],
])("bad input %#: %j", async (content, options, message) => {
  await expect(nodes(content, options)).rejects.toThrow(message);
});

describe("a manifest", () => {
  const files = { "data/e-1.csv": "a,b\n1,2\n", "data/e-10.csv": "b,a\n6,5\n", "data/e-2.csv": "a,b\n3,4\n" };
  const open = (manifest, name = "g.json") => openGraph(join(folder({ ...files, [name]: manifest }), name));
  const edge = { from: "v", to: "v", src: "a", dst: "b" };

  test.each(["data/*.csv", "data", ["data/e-1.csv", "data/e-2.csv", "data/e-10.csv"]].map((source) => [source]))(
    "reads %j from its own folder",
    async (source) => {
      await using g = await open({ edges: { e: { source, ...edge } } });
      expect((await sample(g, 'E("e").alias("e")'))[0].e.src).toEqual([1, 3, 5]);
    },
  );

  test("may be YAML", async () => {
    await using g = await open("edges:\n  e: { source: data/e-1.csv, from: a, to: b }\n", "g.yaml");
    expect(Object.keys(g.schema.nodes)).toEqual(["a", "b"]);
  });

  test.each([
    [{ edges: { e: { sorce: "x", ...edge } } }, /g\.json, at edges\.e: Unknown key "sorce"\. Did you mean "source"/],
    [{ edges: { e: { source: "x.csv", ...edge } } }, /x\.csv: no such file/],
    [{ edges: { e: { source: "*.tsv", ...edge } } }, /no file matches/],
    [{ edges: { e: { source: "data", from: "v" } } }, /edges\.e\.to: This key is required/],
    [{ nodes: { v: { source: "data", attrs: { x: "flot" } } } }, /Did you mean "float"/],
    [{ nodes: { v: { source: "data", attrs: { x: "vector" } } } }, /needs its "size"/],
    ['{"nodes": {\n"v": }{', /not valid JSON or YAML.*line 2/s],
    [{}, /at least one type/],
  ])("%j is refused", async (manifest, message) => {
    await expect(open(manifest)).rejects.toThrow(message);
  });
});

test("paths, names and values stay text", async () => {
  const name = "it's [a] *?'); DROP TABLE x; --.csv";
  const root = folder({ [name]: "id,\"x'; --\"\n1,'); SELECT 1; --\n", "it's a b'); DROP TABLE x; --.csv": "id\n2\n" });
  await using g = await graph()
    .node("constructor", { source: join(root, name), attrs: { toString: { type: "string", column: "x'; --" } } })
    .load();
  expect((await sample(g, 'V("constructor").alias("v")'))[0].v).toEqual({
    ids: [1],
    shape: [1],
    attrs: { toString: ["'); SELECT 1; --"] },
  });
});
