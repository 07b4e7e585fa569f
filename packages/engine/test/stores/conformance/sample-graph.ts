import { graph } from "@hopgraph/engine";
import { range } from "../../../../../test/support/graphs.ts";
import { Rng } from "../../../src/random/rng.ts";

/** Names and ids that would break SQL, Cypher or a key if they were not kept as text. */
export const ITEM = "it\"e'm`) {x} $$; -- \\u0060 *";
export const BUY = "b`uy\"]->(n) '; DROP TABLE x; %I $1";
export const NOTE = 'no"te`.{a}';
export const ITEM_IDS = [
  "A",
  "o'Hara",
  'say "hi"',
  "a\\b",
  "{slot}",
  "Ç 日本 🙂",
  "NULL",
  "a,b",
  "007",
  "x".repeat(3000),
];

export const N = 30;
export const [HUB, LONER] = [0, N - 1];

const rng = new Rng(8);
const some = (n) => rng.below(n);

export const VERTICES = range(N)
  .reverse()
  .map((id) => ({
    id,
    w: id % 4,
    odd: id % 2,
    kind: id % 7 === 6 ? null : `k${id % 3}`,
    f: id % 5 === 0 ? null : id / 10,
    big: id === 3 ? "9007199254740993" : String(-id),
    x: range(40).map((j) => (id * j) / 8),
    tags: ["", "a", "a b", "c"][id % 4],
    words: id % 3 === 0 ? "" : `${id % 5} 6`,
    amounts: id % 3 === 0 ? "" : "0.5 2",
    label: id % 9 === 0 ? null : ["red", "green"][id % 2],
    split: ["train", "train", "test"][id % 3],
  }));

/** With parallel edges, self loops, ties of time and weight, weights of 0, and a hub. */
export const EDGES = [
  ...range(120).map(() => [some(N - 1), some(N - 1)]),
  ...range(400).map(() => [HUB, some(N - 1)]),
  [2, 2],
  [2, 2],
].map(([src, dst], n) => ({ src, dst, w: some(4), t: some(20) - 2 + (n % 7 === 0 ? 0.5 : 0), n, label: `l${n % 2}` }));

const FRIENDS = [[5, 5], ...range(70).map(() => [some(N - 1), some(N - 1)]), ...range(N - 3).map((id) => [1, id])];
const BUYS = range(40).map((n) => ({ user: some(N - 1), item: ITEM_IDS[some(ITEM_IDS.length)], stars: 1 + (n % 5) }));

export const STRATEGIES = { oldest: new URL("../../operators/oldest.mjs", import.meta.url) };

export function sampleGraph() {
  return graph()
    .node("v", {
      source: VERTICES,
      weight: "w",
      label: "label",
      split: "split",
      attrs: {
        odd: "int",
        kind: "string",
        f: { type: "float", index: true },
        big: "int",
        x: { type: "vector", size: 40 },
        tags: "tokens",
        words: { type: "multihot", size: 7, values: "amounts" },
      },
    })
    .node(ITEM, {
      source: ITEM_IDS.map((id, i) => ({ id, [NOTE]: i, label: `${i % 3} 3` })),
      label: "label",
      attrs: { [NOTE]: "float" },
    })
    .edge("e", { source: EDGES, from: "v", to: "v", weight: "w", time: "t", label: "label", attrs: { n: "int" } })
    .edge("u", { source: FRIENDS, from: "v", to: "v", directed: false })
    .edge(BUY, { source: BUYS, from: "v", to: ITEM, weight: "stars" })
    .edge("likes", { source: BUYS.slice(0, 15), from: "v", to: ITEM, directed: false })
    .load({ strategies: STRATEGIES });
}

/** The `e` edges that leave a vertex before `time`, oldest first. */
export const edgesFrom = (vertex, time = Infinity, window = Infinity) =>
  EDGES.filter(({ src, t }) => src === vertex && t < time && !(t < time - window)).sort((a, b) => a.t - b.t);

export const friendsOf = (vertex) => new Set(FRIENDS.flatMap(([a, b]) => (a === vertex ? b : b === vertex ? a : [])));
