import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";

const load = async (tables, own = {}) =>
  graph()
    .node("v", { source: file("id,age\n1,10\n2,20\n3,30\n"), attrs: { age: "int" }, join: tables, ...own })
    .edge("e", { source: [[1, 5]], from: "v", to: "v", unknownNodes: "add" })
    .load();

const TABLES = [
  { source: file("class,node,part\nb,3,test\na,4,train\na,1,train\n"), id: "node", label: 0, split: "part" },
  {
    source: file("id,x0,x1,tags\n2,0.5,1,p q\n1,2,3,q\n"),
    attrs: { x: { type: "vector", columns: { from: 1, to: 2 } }, tags: "tokens" },
  },
];

const ALL = 'V("v").batch(9).alias("v")';

test("joined tables give what one wide table gives, before and after an update and a save", async () => {
  const wide = "id,age,class,part,x0,x1,tags\n1,10,a,train,2,3,q\n2,20,,,0.5,1,p q\n3,30,b,test,,,\n4,,a,train,,,\n";
  const attrs = { age: "int", x: { type: "vector", columns: ["x0", "x1"] }, tags: "tokens" };
  await using expected = await load(undefined, { source: file(wide), label: "class", split: "part", attrs });
  await using g = await load(TABLES);
  expect(await sample(g, ALL)).toEqual(await sample(expected, ALL));
  expect(g.schema.nodes.v).toMatchObject({ count: 5, splits: { train: 2, test: 1 }, label: { count: 3 } });
  expect(g.summary.notes).toEqual([expect.stringContaining("1 of the 3 ids of a joined table are new")]);

  const stored = join(folder(), "g");
  await g.save(stored);
  await using reopened = await openGraph(stored);
  const change = { nodes: { v: file("id,class,x0,x1\n2,b,7,8\n6,a,9,9\n") } };
  for (const own of [expected, g, reopened]) await own.update(change);
  for (const own of [g, reopened]) expect(await sample(own, ALL)).toEqual(await sample(expected, ALL));
});

test("a text id in a joined table makes all ids text", async () => {
  await using g = await load([{ source: [{ id: "x", y: 1 }], label: "y" }]);
  expect(g.schema.nodes.v).toMatchObject({ idType: "text", count: 5 });
});

test.each([
  [[{ source: file("id,y\n1,a\n1,b\n"), label: "y" }], {}, /row 3, column "id": an earlier row already has/],
  [[TABLES[0], TABLES[0]], {}, /Two of its tables give it a label/],
  [[{ source: "x.csv", attrs: { age: "int" } }], {}, /give it an attribute "age"/],
  [TABLES, { source: undefined, attrs: {} }, /needs a "source"/],
  [TABLES, { packed: true }, /only a label and a split/],
])("a join that cannot be made is refused %#", async (tables, own, message) => {
  await expect(load(tables, own)).rejects.toThrow(message);
});

test("after a save, an update like a joined table is read with that table's id and format", async () => {
  const stored = folder();
  await using loaded = await load([
    { source: file("class,node\na,1\nunknown,2\n"), id: "node", label: "class", format: { missing: ["unknown"] } },
  ]);
  await loaded.save(stored);
  await using g = await openGraph(stored);
  await g.update({ nodes: { v: file("class,node\nunknown,1\nb,3\n") } });
  expect((await sample(g, ALL))[0].v).toMatchObject({
    label: [null, null, "b", null],
    attrs: { age: [10, 20, 30, null] },
  });
});
