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

/** Vertices `v` with ids 0 … n - 1 and edges `e`, from rows `[src, dst, weight, time]`. Each edge's `n` is its row. */
export function timedGraph(n, edges, options = {}, load = {}) {
  const vertices = range(n)
    .reverse()
    .map((id) => ({ id, w: id % 4, odd: id % 2, kind: `k${id % 3}` }));
  const rows = edges.map(([src, dst, w = 1, t = 0], row) => ({ src, dst, w, t, n: row }));
  return graph()
    .node("v", { source: vertices, weight: "w", attrs: { odd: "int", kind: "string" } })
    .edge("e", { source: rows, from: "v", to: "v", weight: "w", time: "t", attrs: { n: "int" }, ...options })
    .load(load);
}

export const randomTimedGraph = fc.integer({ min: 1, max: 9 }).chain((n) =>
  fc.record({
    n: fc.constant(n),
    edges: fc.array(fc.tuple(fc.nat(n - 1), fc.nat(n - 1), fc.nat(3), fc.integer({ min: -2, max: 8 })), {
      maxLength: 50,
      size: "max",
    }),
    directed: fc.boolean(),
    times: fc.array(fc.integer({ min: -2, max: 10 }), { minLength: n, maxLength: n }),
    window: fc.constantFrom(undefined, 3),
    inclusive: fc.boolean(),
  }),
);

/** The edges that vertex `v` of a `randomTimedGraph` can take as of `time`, oldest first. */
export function visibleEdges({ edges, directed, window = Number.POSITIVE_INFINITY, inclusive }, v, time) {
  return edges
    .map(([src, dst, w, t], n) => ({ to: src === v ? dst : !directed && dst === v ? src : undefined, w, t, n }))
    .filter(({ to, t }) => to !== undefined && t >= time - window && (inclusive ? t <= time : t < time))
    .sort((a, b) => a.t - b.t);
}

/** Every vertex as a seed, each at its own time. */
export const timedSeeds = (g, { n, times, window, inclusive }) =>
  g.V("v", { ids: range(n), times }).temporal({ window, inclusive });

/** One vertex as the seed of many rows. */
export const repeated = (g, id, rows, time) =>
  g.V("v", { ids: Array(rows).fill(id), times: time === undefined ? undefined : Array(rows).fill(time) }).batch(rows);
