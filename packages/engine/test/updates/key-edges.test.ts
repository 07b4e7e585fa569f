import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";

async function shop() {
  const manifest = {
    nodes: { user: { source: "users.csv" }, order: { source: "orders.csv", id: "id", attrs: { n: "int" } } },
    edges: {
      by: { source: "orders.csv", from: "order", to: "user", src: "id", dst: "buyer" },
      sold: { source: "orders.csv", from: "user", to: "order", src: "seller", dst: "id" },
      saw: { source: "saw.csv", from: "order", to: "user", src: "id", dst: "buyer" },
    },
  };
  const root = folder({
    "graph.json": JSON.stringify(manifest),
    "users.csv": "id\n1\n2\n",
    "orders.csv": "id,buyer,seller,n\n1,1,2,5\n",
    "saw.csv": "id,buyer\n1,2\n",
    "new.csv": "id,buyer,seller,n\n2,2,1,6\n",
  });
  await using loaded = await openGraph(join(root, "graph.json"));
  await loaded.save(join(root, "stored"));
  return { stored: join(root, "stored"), file: join(root, "new.csv") };
}

test("new vertices whose keys are not given as edges get a note with the flags", async () => {
  const { stored, file } = await shop();
  await using g = await openGraph(stored);
  const { notes } = await g.update({ nodes: { order: file } });
  expect(notes).toEqual([expect.stringMatching(/"buyer", "seller".* --edges by=\S*new.csv --edges sold=\S*new.csv$/)]);
  expect(g.schema.edges.by.count).toBe(1);
});

test("the note names only the keys that the rows have and the update leaves out", async () => {
  const { stored, file } = await shop();
  await using g = await openGraph(stored);
  expect((await g.update({ nodes: { order: file }, edges: { by: file, sold: file } })).notes).toEqual([]);
  expect(g.schema.edges.by.count).toBe(2);
  expect((await g.update({ nodes: { order: [{ id: 1, n: 7 }] } })).notes).toEqual([]);
  const { notes } = await g.update({ nodes: { order: [{ id: 3, buyer: 1 }] } });
  expect(notes).toEqual([expect.stringMatching(/keys in "buyer"\..*under "edges" too, for "by"$/)]);
});
