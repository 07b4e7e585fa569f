import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";

const load = (content, options = {}) =>
  graph()
    .edge("e", { source: file(content), from: "v", to: "v", ...options })
    .load();

test("a default id column is noted if another has the name", async () => {
  const notesOf = async (content, options) => {
    await using g = await graph()
      .node("v", { source: file(content), ...options })
      .load();
    return g.summary.notes;
  };
  expect(await notesOf("age,ID\n30,1\n")).toEqual([expect.stringMatching(/first column, "age".*set id to "ID"/)]);
  expect(await notesOf("age,ID\n30,1\n", { id: 0 })).toEqual([]);
  expect(await notesOf("id,node_id\n30,1\n")).toEqual([]);
  await using g = await load("n,src,dst\n1,2,3\n");
  expect(g.summary.notes).toEqual([
    expect.stringContaining('set src to "src"'),
    expect.stringContaining('set dst to "dst"'),
  ]);
});

test.each([
  ["```csv\na,b\n1,2\n```\n", /row 1: this line is a Markdown code fence/],
  ['Here it is:\n\n```json\n{"a": 1, "b": 2}\n```\n', /row 3: this line is a Markdown code fence/],
  ['# edges\n{"a": 1, "b": 2}\n', /row 1: this line is a comment/],
  ['{"a": 1, "b": 2}\n\n// more\n{"a": 1, "b": 3}\n', /row 3: this line is a comment/],
  ['[\n{"a": 1, "b": 2}\n  // more\n]\n', /row 3: this line is a comment/],
])("an error names a fence or a comment %#", async (content, message) => {
  await expect(load(content)).rejects.toThrow(message);
});

test("a fence is refused around a manifest, and is text inside quotes", async () => {
  await expect(openGraph(file('```json\n{"nodes": {"v": {}}}\n```\n', "g.json"))).rejects.toThrow(
    /row 1: .*code fence/,
  );
  await using g = await load('a,b,text\n1,2,"see\n```\ncode\n```\n"\n');
  expect(g.schema.edges.e.count).toBe(1);
});

test("skip passes over empty ends, and adds no vertex for them", async () => {
  await using g = await load("a,b\n1,\n2,3\n,3\n3,\n3,1\n", { unknownNodes: "skip" });
  expect(g.summary.edges.e).toMatchObject({ rows: 5, skipped: 3 });
  expect(g.schema.nodes.v.count).toBe(3);
  expect([...(await g.degrees("e", [1, 2, 3], "out"))]).toEqual([0, 1, 1]);
  await expect(load("a,b\n1,\n")).rejects.toThrow(/row 2, column "b": the id is empty/);
});

test("a list gives each path its split, and an update names its own", async () => {
  const root = folder({ "a/1.csv": "a,b\n1,2\n", "a/2.csv": "a,b\n2,3\n", "b.csv": "a,b\n3,1\n" });
  const source = [join(root, "a"), join(root, "b.csv")];
  await using g = await load("", { source, split: ["train", "test"] });
  expect(g.schema.edges.e.splits).toEqual({ train: 2, test: 1 });
  await g.update({ edges: { e: [{ a: 1, b: 3, split: "test" }] } });
  expect(g.schema.edges.e.splits).toEqual({ train: 2, test: 2 });
  await expect(async () => load("", { source, split: ["train"] })).rejects.toThrow(/equally long/);
});
