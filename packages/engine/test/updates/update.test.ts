import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { shop, simpleGraph } from "../../../../test/support/graphs.ts";
import { writeTable } from "../../src/export/write-table.ts";
import { all } from "./yields.ts";

const users = async (g) => (await all(g, 'V("user").alias("a")')).a;
const buys = async (g) => {
  const { src, dst, weight } = (await all(g, 'E("buy").alias("a")')).a;
  return src.map((id, i) => `${id} ${dst[i]} ${weight[i]}`);
};

describe("an update", () => {
  it("adds, sets and removes in one version, and says what it did", async () => {
    await using g = await shop();
    const result = await g.update({
      removeNodes: { user: [10] },
      removeEdges: { buy: [{ src: 40, dst: "A" }] },
      nodes: {
        user: [
          { id: 5, age: 9, city: "Rome" },
          { id: 40, city: null },
          { id: 70, age: 50 },
        ],
      },
      setEdges: { buy: [{ src: 70, dst: "B", weight: 8 }] },
      edges: { buy: [{ user: 5, sku: "Ç", amount: 1 }] },
    });
    const none = { added: 0, set: 0, removed: 0, merged: 0, skipped: 0 };
    expect(result).toEqual({
      version: 1,
      applied: true,
      nodes: { user: { ...none, added: 1, set: 2, removed: 1 } },
      edges: { buy: { ...none, added: 1, set: 1, removed: 1 }, follows: { ...none, removed: 1 } },
      notes: [],
    });
    expect(await users(g)).toMatchObject({
      ids: [40, 70, 5],
      label: ["yes", "no", null],
      attrs: { age: [31.5, 50, 9], city: [null, "Lima", "Rome"], visits: [3, "9007199254740993", null] },
    });
    expect(await buys(g)).toEqual(["40 B 2", "70 B 8", "5 Ç 1"]);
    expect(await g.exists("user", [10, 5, "x"])).toEqual([false, true, false]);
    await expect(g.lookup("user", [10])).rejects.toMatchObject({ code: "UNKNOWN_ID" });
  });

  const good = { nodes: { user: [{ id: 1, city: "Rome", churned: "maybe" }] }, removeEdges: { follows: [[40, 70]] } };
  it.each([
    [
      { edges: { buy: file("user,sku,amount\n1,A,1\n40,Z,1\n", "new.csv") } },
      /new.csv, row 3, column "sku": no item has id "Z"/,
    ],
    [{ edges: { buy: [{ src: 40, dst: "A", weight: "much" }] } }, /rows of buy, row 1, column "weight"/],
    [{ edges: { buy: [{ src: 40, dst: "A" }] } }, /no column "amount" for the weight/],
    [
      {
        edges: {
          buy: [
            { src: 40, dst: "A", weight: 1 },
            { src: 40, dst: "B" },
          ],
        },
      },
      /row 2, column "weight": the weight is empty/,
    ],
    [{ edges: { follows: [["ann", 40]] } }, /"ann" is not a 64-bit integer/],
    [{ edges: { follows: [[10, 40]] }, removeNodes: { user: [10] } }, /no user has id "10"/],
    [{ edges: { follow: [] } }, /Unknown edge type "follow". Did you mean "follows"/],
    [{ edges: { buy: "nowhere.csv" } }, /nowhere.csv: no such file/],
    [{ edgs: {} }, /Unknown key "edgs". Did you mean "edges"/],
    [
      { nodes: { item: [{ sku: "N" }, { sku: "N" }] } },
      /row 2, column "sku": an earlier row already has the item id "N"/,
    ],
    [{ nodes: { item: [{ sku: "N", x: [1, 2, 3] }] } }, /the vector has 3 numbers/],
    [{ nodes: { user: [{ id: 40, churned: ["yes", "no"] }] } }, /several labels/],
    [{ removeNodes: { item: ["A", "Z"] } }, /row 2.*no item has id "Z"/],
    [{ removeEdges: { buy: [[70, "A"]] } }, /no buy edge from "70" to "A"/],
    [
      {
        setEdges: {
          buy: [
            [40, "A"],
            [40, "A"],
          ],
        },
      },
      /row 2.*already sets this edge/,
    ],
    [{ key: "" }, /at key/],
    [{ key: "k", edges: { buy: file("") } }, /is empty, as a failed export/],
    [{ edges: { follows: { src: 40, dst: 70 } } }, /an array of rows/],
    [{ removeNodes: { user: [{ age: 40 }] } }, /no column "id"/],
    [{ removeNodes: { user: file("age,user_id\n40,70\n") } }, /no column "id"/],
    [{ edges: { follows: [{ q: 40, p: 70 }] } }, /no column "a" for the src/],
    [{ edges: { follows: file("a,times,whom\n40,10,70\n") } }, /no column "b" for the dst/],
    [{ edges: { follows: [[40, 70, 1]] } }, /3 columns and no header/],
    [
      {
        nodes: {
          user: [
            { id: 40, churned: "no" },
            { id: 70, label: "yes" },
          ],
        },
      },
      /both "churned" and "label"/,
    ],
    [{ nodes: { item: [{ sku: "A", values: [1] }] } }, /no column "words"/],
    [{ nodes: { item: file("N\nM\n") } }, /may be a header or data/],
  ])("is refused whole for one fault: %#", async (bad, message) => {
    await using g = await shop();
    const before = [JSON.stringify(g.schema), await users(g), await buys(g)];
    await expect(g.update({ ...good, ...bad })).rejects.toThrow(message);
    expect([JSON.stringify(g.schema), await users(g), await buys(g)]).toEqual(before);
    expect(g.version).toBe(0);
    await g.update({ nodes: { user: [{ id: 2, city: "Bern", churned: "soon" }] } });
    expect(g.schema.nodes.user.attrs.city.vocabulary).toEqual(["Oslo", "Lima", "Bern"]);
    expect(g.schema.nodes.user.label.classes).toEqual(["no", "yes", "soon"]);
  });

  it("skips or adds what is not there, if told to", async () => {
    await using g = await shop();
    const rows = { removeNodes: { user: [99] }, removeEdges: { buy: [[70, "A"]] }, edges: { follows: [[40, 99]] } };
    const skipped = await g.update({ ...rows, missing: "skip", unknownNodes: "skip" });
    expect([skipped.nodes.user.skipped, skipped.edges.buy.skipped, skipped.edges.follows.skipped]).toEqual([1, 1, 1]);
    expect((await g.update({ edges: rows.edges, unknownNodes: "add" })).nodes.user.added).toBe(1);
    expect(await users(g)).toMatchObject({ ids: [40, 70, 10, 99], attrs: { age: [31.5, null, 20, null] } });
  });

  it("applies once under a key, and refuses other rows under the same key", async () => {
    await using g = await shop();
    const update = { key: "k", removeNodes: { user: [10] }, edges: { follows: [[70, 40]] } };
    const results = await Promise.all([g.update(update), g.update({}), g.update(update)]);
    expect(results.map(({ version, applied }) => [version, applied])).toEqual([
      [1, true],
      [2, true],
      [1, false],
    ]);
    expect(g.schema.edges.follows.count).toBe(2);
    await expect(g.update({ key: "k", edges: { follows: [[40, 40]] } })).rejects.toThrow(
      /gave version 1, with other rows/,
    );
  });

  it("keeps numbered classes their own codes, and refuses text among them", async () => {
    await using g = await simpleGraph(3, []);
    await g.update({ nodes: { v: [{ id: 9, label: 5 }] } });
    expect([...(await g.lookup("v", [9])).label.codes]).toEqual([5]);
    await expect(
      g.update({
        nodes: {
          v: [
            { id: 1, label: 1 },
            { id: 2, label: "cat" },
          ],
        },
      }),
    ).rejects.toThrow(/row 2.*"cat" does not fit/);
  });

  it("cannot be made to a view or a closed graph", async () => {
    const g = await shop();
    await expect(g.pin().update({})).rejects.toThrow(/A view cannot be updated/);
    const pending = g.update({ edges: { follows: [[40, 40]] } });
    await g.close();
    expect((await pending).version).toBe(1);
    await expect(g.update({})).rejects.toMatchObject({ code: "GRAPH_CLOSED" });
  });
});

describe("the rows of an update", () => {
  const rows = { user: [70, 10], sku: ["A", "Ç"], amount: [5, 6] };
  const arrow = tableFromArrays({
    amount: Float64Array.from(rows.amount),
    sku: rows.sku,
    user: BigInt64Array.from(rows.user, BigInt),
  });
  async function parquet() {
    const path = join(folder(), "new.parquet");
    const columns = [
      { name: "user", type: "int" },
      { name: "sku", type: "text" },
      { name: "amount", type: "float" },
    ];
    await writeTable(path, columns, [[rows.user.map(BigInt), rows.sku, rows.amount]]);
    return path;
  }

  it.each([
    ["the first header", () => file("user,sku,amount\n70,A,5\n10,Ç,6\n")],
    ["its columns in another order", () => file("Amount;SKU;User\r\n5;A;70\r\n6;Ç;10\r\n")],
    ["plain names", () => file("weight\tdst\tsrc\n5\tA\t70\n6\tÇ\t10\n")],
    ["other names for the ends", () => file("who,what,amount\n70,A,5\n10,Ç,6\n")],
    ["no header", () => file("70,A,5\n10,Ç,6\n")],
    [
      "keys that name the types",
      () => [
        { item: "A", weight: 5, user: 70 },
        { weight: 6, user: 10, item: "Ç" },
      ],
    ],
    ["two files that differ", () => [file("user,sku,amount\n70,A,5\n"), file("sku,amount,user\nÇ,6,10\n"), file("")]],
    ["JSON Lines", () => file('{"sku":"A","user":70,"amount":5}\n{"user":10,"sku":"Ç","amount":6}\n', "new.jsonl")],
    ["an Arrow table", () => arrow],
    ["an Arrow file", () => file(tableToIPC(arrow, "file"), "new.arrow")],
    ["Parquet", parquet],
    ["a format of its own", () => ({ source: file("user~sku~amount\n70~A~5\n10~Ç~6\n"), format: { delimiter: "~" } })],
  ])("are read from %s", async (_, source) => {
    await using g = await shop();
    await g.update({ edges: { buy: await source() } });
    expect((await buys(g)).slice(3)).toEqual(["70 A 5", "10 Ç 6"]);
  });

  it("are read as the first ones were: dates, tokens, wide vectors and packed attributes", async () => {
    const dir = folder({
      "v.csv": "id,a,b,tags\n1,1,2,x;y\n2,3,4,y;z\n",
      "p.tsv": "id\tattributes\n1\t7:red\n",
      "e.csv": "s,d,on\n1,2,25/01/2024\n",
    });
    await using g = await graph()
      .node("v", {
        source: join(dir, "v.csv"),
        attrs: { x: { type: "vector", columns: { from: 1, to: 2 } }, tags: "tokens" },
      })
      .node("p", { source: join(dir, "p.tsv"), packed: true, attrs: { n: "int", colour: "string" } })
      .edge("e", { source: join(dir, "e.csv"), from: "v", to: "v", time: "on" })
      .load();
    writeFileSync(join(dir, "v.csv"), "tags,b,a,id\nnew york,6,5,3\n");
    await g.update({
      nodes: { v: join(dir, "v.csv"), p: file("id\tattributes\n2\t8:blue\n") },
      edges: { e: file("s,d,on\n2,3,01/02/2024\n") },
    });
    await g.update({ nodes: { v: [{ id: 1, x: [9, 9] }], p: [{ id: 1, colour: "green" }] } });
    expect((await all(g, 'V("v").alias("a")')).a.attrs).toEqual({
      x: [9, 9, 3, 4, 5, 6],
      tags: [["x", "y"], ["y", "z"], ["new york"]],
    });
    expect((await all(g, 'V("p").alias("a")')).a.attrs).toEqual({ n: [7, 8], colour: ["green", "blue"] });
    expect(g.schema.edges.e.timeRange.last).toBe(Date.UTC(2024, 1, 1));
    await expect(g.update({ edges: { e: file("s,d,on\n2,3,45323\n") } })).rejects.toThrow(
      /"45323" is to join times that are dates/,
    );
  });

  it("may lack a header when they name only ends, and say what was not read", async () => {
    await using g = await shop();
    await g.update({ removeEdges: { buy: file("40,A\n70,B\n") } });
    expect(await buys(g)).toEqual(["40 B 2"]);
    const { notes } = await g.update({
      nodes: { user: [{ id: 40, agee: 3 }] },
      removeNodes: { item: file("A\nÇ\n") },
      edges: { follows: file("who,whom\n70,10\n") },
    });
    expect(await g.exists("item", ["A", "B", "Ç"])).toEqual([false, true, false]);
    expect(notes.join("\n")).toMatch(/"agee" was not read[\s\S]*"who" was taken as the src/);
  });

  it("have a header or none, whatever the type was loaded with, and no name stands for a position", async () => {
    await using g = await graph()
      .edge("e", { source: file("ann,bob,1\n"), from: "v", to: "v", weight: 2, format: { header: false } })
      .load();
    await g.update({ edges: { e: [file("src,dst,weight\nann,cy,2\n"), file("cy,to,3\n")] } });
    await g.update({ removeEdges: { e: file("ann,bob\n") }, setEdges: { e: [{ to: "cy", from: "ann", seen: 1700 }] } });
    expect((await all(g, 'E("e").alias("e")')).e).toMatchObject({
      src: ["cy", "ann"],
      dst: ["to", "cy"],
      weight: [3, 2],
    });
  });

  it("are those that it was called with", async () => {
    await using g = await shop();
    const [rows, row] = [[], {}];
    const updates = [4, 5].map((id) => {
      rows.push(Object.assign(row, { id }));
      const update = g.update({ nodes: { user: rows } });
      rows.length = 0;
      return update;
    });
    await Promise.all(updates);
    expect((await users(g)).ids).toEqual([40, 70, 10, 4, 5]);
  });
});

it("reads numbers as numbers in a table whose text had decimal commas", async () => {
  const format = { decimal: ",", delimiter: ";" };
  await using g = await graph()
    .node("v", { source: file("id;a\n1;1,5\n"), format, attrs: { a: "float" } })
    .load();
  await g.update({ nodes: { v: [{ id: 2, a: 1.125 }] } });
  await g.update({ nodes: { v: tableFromArrays({ id: Int32Array.of(3), a: Float64Array.of(2.375) }) } });
  await g.update({ nodes: { v: [{ id: 4, a: "3,25" }] } });
  expect([...(await g.lookup("v", [1, 2, 3, 4])).attrs.a.values]).toEqual([1.5, 1.125, 2.375, 3.25]);
});
