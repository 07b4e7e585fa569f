import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { range } from "../../../../test/support/graphs.ts";

// A graph of two clubs, the even ids and the odd, that grows by updates.

export const person = (id, more = {}) => ({
  id,
  club: id % 2 ? "odd" : "even",
  x: (id % 2) + Math.sin(id) / 4,
  word: `w${id % 5}`,
  ...more,
});

/** Edges within a club among the first `n` vertices, one at each moment from `first` on. */
export function edgesAmong(n, count, first) {
  const rng = new Rng(n, first);
  return range(count).map((i) => {
    const src = rng.below(n);
    return { src, dst: (src + 2 + 2 * rng.below(n / 2 - 1)) % n, time: first + i };
  });
}

export const load = (people = range(20).map((id) => person(id)), edges = edgesAmong(20, 60, 0), options = {}) =>
  graph()
    .node("v", { source: people, label: "club", attrs: { x: "float", word: "string" }, ...options })
    .edge("e", { source: edges, from: "v", to: "v", time: "time" })
    .load();

/** Each brings two vertices, a new word and 20 edges. */
export const WINDOWS = range(3).map((i) => ({
  nodes: { v: [person(20 + 2 * i), person(21 + 2 * i, { word: `new${i}` })] },
  edges: { e: [{ src: 21 + 2 * i, dst: 1, time: 100 * (i + 1) }, ...edgesAmong(22 + 2 * i, 19, 100 * (i + 1) + 1)] },
}));

/** All that a model has learned. A memory is made again from the graph whenever it is needed. */
export const weightsOf = (model) =>
  Object.fromEntries([...model.network.state()].filter(([name]) => !/^memory\.[a-z]+$/.test(name)));

export const rowsOf = ({ ids, size, values }) =>
  Object.fromEntries(ids.map((id, row) => [id, [...values.subarray(row * size, (row + 1) * size)]]));

export const SMALL = { hidden: 8, workers: 0 };
