// Stores a graph with every kind of column and of change: `node make-fixture.mjs FOLDER`. Run it once for each new
// format version, and never again for one that has been released: the point of a fixture is that it stays as it was.

import { graph, openGraph } from "../../../../dist/index.js";

const [folder] = process.argv.slice(2);
const BIG = 2n ** 62n;

const loaded = await graph()
  .node("user", {
    source: [
      { id: -1, tier: "gold", part: "train", age: 31.5, visits: 3, city: "Oslo", tags: ["a", "b"] },
      { id: BIG, tier: "basic", part: "test", age: null, visits: BIG + 1n, city: "Köln", tags: ["b"] },
      { id: 7, tier: null, part: "train", age: 20, visits: null, city: null, tags: [] },
      { id: 8, tier: "gold", part: "test", age: 1, visits: 1, city: "Gone", tags: ["gone"] },
    ],
    label: "tier",
    split: "part",
    attrs: { age: "float", visits: "int", city: { type: "string", buckets: 10, dim: 4 }, tags: "tokens" },
  })
  .node("item", {
    source: [
      { sku: "A", genres: [0, 2], stock: 5, x: [1, 2], words: [0, 3], counts: [0.5, 2] },
      { sku: "B", genres: [], stock: 1, x: null, words: [], counts: [] },
      { sku: "Ç", genres: [1], stock: 2, x: [5, 6], words: [2], counts: [1] },
    ],
    label: "genres",
    weight: "stock",
    attrs: { x: { type: "vector", size: 2 }, words: { type: "multihot", size: 4, values: "counts" } },
  })
  .edge("buy", {
    source: [
      { user: -1, sku: "A", amount: 0.5, at: 10, via: "app" },
      { user: -1, sku: "B", amount: 2, at: 20, via: "web" },
      { user: BIG, sku: "B", amount: 3, at: 30.5, via: "web" },
      { user: 8, sku: "Ç", amount: 1, at: 40, via: "app" },
    ],
    from: "user",
    to: "item",
    weight: "amount",
    time: "at",
    attrs: { via: "string" },
  })
  .edge("knows", {
    source: [
      { a: -1, b: BIG },
      { a: 7, b: 7 },
      { a: 7, b: 8 },
    ],
    from: "user",
    to: "user",
    directed: false,
  })
  .load();
await loaded.save(folder);
await loaded.close();

const g = await openGraph(folder);
await g.update({
  key: "compacted",
  removeNodes: { user: [8] },
  edges: { buy: [{ user: 7, sku: "A", amount: 4, at: 5, via: "shop" }] },
});
await g.compact();
await g.update({
  key: "logged",
  nodes: {
    user: [
      { id: 9, tier: "new", part: "test", age: 9, visits: -9, city: "Lima", tags: ["c"] },
      { id: 7, age: 21 },
    ],
    item: [{ sku: "D", genres: [2], stock: 3, x: [7, 8], words: [1], counts: [4] }],
  },
  edges: { buy: [{ user: 9, sku: "D", amount: 1, at: 50, via: "app" }] },
});
await g.update({ setEdges: { buy: [{ user: -1, sku: "A", amount: 9 }] } });
await g.update({
  removeEdges: {
    buy: [
      { user: -1, sku: "B" },
      { user: 7, sku: "B" },
    ],
  },
  removeNodes: { item: ["Ç"] },
  missing: "skip",
});
await g.update({ edges: { knows: [{ a: 9, b: 10 }] }, unknownNodes: "add" });
await g.close();
