import { graph } from "@hopgraph/engine";
import fc from "fast-check";
import { csv, file } from "./files.ts";

export const range = (n) => Array.from({ length: n }, (_, i) => i);

/** The features of vertex `id` in `simpleGraph`. */
export const featuresOf = (id) => [id, (id * id) % 7];

/** Vertices `v` with ids 0 … n - 1, stored in reverse so that no id is its index, and edges `e`. */
export function simpleGraph(n, edges, options = {}) {
  const rows = range(n)
    .reverse()
    .map((id) => [id, id % 3, featuresOf(id).join(" ")]);
  return graph()
    .node("v", { source: file(csv("id,label,x", rows)), label: "label", attrs: { x: { type: "vector", size: 2 } } })
    .edge("e", { source: file(csv("src,dst", edges)), from: "v", to: "v", ...options })
    .load();
}

/** Users who buy items and follow each other, with every kind of attribute. */
export function shop() {
  const users = `id,age,city,tags,churned,split,visits
40,31.5,Oslo,a b,yes,train,3
70,,Lima,b,no,test,9007199254740993
10,20,Oslo,,,train,
`;
  const items = `sku,x,words,values
A,1 2,0 3,0.5 2
B,3 4,,
Ç,5 6,2,1
`;
  return graph()
    .node("user", {
      source: file(users),
      label: "churned",
      split: "split",
      attrs: { age: "float", city: "string", tags: "tokens", visits: "int" },
    })
    .node("item", {
      source: file(items),
      attrs: { x: { type: "vector", size: 2 }, words: { type: "multihot", size: 4, values: "values" } },
    })
    .edge("buy", {
      source: file("user,sku,amount\n40,A,0.1\n40,B,2\n70,B,3\n"),
      from: "user",
      to: "item",
      weight: "amount",
    })
    .edge("follows", { source: file("a,b\n40,70\n10,40\n"), from: "user", to: "user" })
    .load();
}

/** One epoch of a query or its text, as the JSON that the command prints. */
export async function sample(g, query, options = {}) {
  const batches = [];
  for await (using batch of g.dataset(typeof query === "string" ? g.parse(query) : query, { workers: 0, ...options })) {
    batches.push(JSON.parse(JSON.stringify(batch)));
  }
  return batches;
}

export async function firstBatch(g, query, options = {}) {
  for await (const batch of g.dataset(typeof query === "string" ? g.parse(query) : query, { workers: 0, ...options }))
    return batch;
}

/** Small multigraphs with self loops and isolated vertices. */
export const randomGraph = fc.integer({ min: 1, max: 12 }).chain((n) =>
  fc.record({
    n: fc.constant(n),
    edges: fc.array(fc.tuple(fc.nat(n - 1), fc.nat(n - 1)), { maxLength: 40, size: "max" }),
    directed: fc.boolean(),
  }),
);

/** Each vertex's neighbours, worked out the obvious way. */
export function naiveNeighbours({ n, edges, directed }, direction = "out") {
  const lists = range(n).map(() => []);
  const seen = new Set();
  for (const [a, b] of edges) {
    const pair = [a, b].sort().join();
    if (!directed && seen.has(pair)) continue;
    seen.add(pair);
    const way = directed ? direction : "both";
    if (way !== "in") lists[a].push(b);
    if (way === "in" || (way === "both" && a !== b)) lists[b].push(a);
  }
  return lists;
}

export function chunks(flat, size) {
  return range(flat.length / size).map((row) => flat.slice(row * size, (row + 1) * size));
}

export const raggedRows = ({ ids, offsets }) => offsets.slice(1).map((end, row) => ids.slice(offsets[row], end));
