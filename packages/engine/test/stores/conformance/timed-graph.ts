import { graph } from "@hopgraph/engine";
import { range } from "../../../../../test/support/graphs.ts";
import { Rng } from "../../../src/random/rng.ts";
import { STRATEGIES } from "./sample-graph.ts";

/** Few, so that many rows share one. */
export const MOMENTS = 8;

/** Accounts have no time. `time` says which end an edge takes its time from, or that it has one of its own. */
export const EDGE_TYPES = {
  pays: { from: "order", to: "account", time: "src" },
  sends: { from: "account", to: "order", time: "dst" },
  by: { from: "order", to: "customer", time: "src" },
  cites: { from: "order", to: "order", time: "own" },
  near: { from: "order", to: "order", time: "own", directed: false },
  tags: { from: "account", to: "order" },
  knows: { from: "customer", to: "order" },
};

/** Rows for `timedGraph`. A vertex's id is its position, and an edge's `n` is. */
export function timedRows(seed) {
  const rng = new Rng(seed);
  const vertices = (count, isTimed) =>
    range(count).map((id) => ({
      id,
      x: rng.below(100),
      odd: id % 2,
      w: 1 + rng.below(3),
      ...(isTimed && { t: rng.below(MOMENTS) }),
    }));
  const nodes = { account: vertices(4, false), order: vertices(20, true), customer: vertices(6, true) };
  const edges = Object.entries(EDGE_TYPES).map(([name, { from, to, time, directed }]) => {
    const ends = range(60).map(() => [rng.below(nodes[from].length), rng.below(nodes[to].length)]);
    // An undirected type merges equal rows.
    const pairs = directed === false ? [...new Map(ends.map((pair) => [pair.toSorted().join(), pair])).values()] : ends;
    const rows = pairs.map(([src, dst], n) => {
      const times = { src: nodes[from][src].t, dst: nodes[to][dst].t, own: rng.below(MOMENTS) };
      return { src, dst, n, w: 1 + rng.below(4), ...(time && { t: times[time] }) };
    });
    return [name, rows];
  });
  return { nodes, edges: Object.fromEntries(edges) };
}

export function timedGraph({ nodes, edges }) {
  let builder = graph();
  for (const [type, source] of Object.entries(nodes)) {
    const time = type === "account" ? undefined : "t";
    builder = builder.node(type, { source, time, weight: "w", attrs: { x: "float", odd: "int" } });
  }
  for (const [type, { time, ...ends }] of Object.entries(EDGE_TYPES))
    builder = builder.edge(type, { source: edges[type], ...ends, time: time && "t", weight: "w", attrs: { n: "int" } });
  return builder.load({ strategies: STRATEGIES });
}

/** Every way to cross an edge type in a hop. */
export const ROUTES = Object.entries(EDGE_TYPES).flatMap(([edge, { from, to, directed }]) =>
  directed === false
    ? [{ edge, direction: "both", from, to }]
    : [
        { edge, direction: "out", from, to },
        { edge, direction: "in", from: to, to: from },
      ],
);

export const exists = (rows, options, time, type, id) => !(options.nodes && rows.nodes[type][id].t > time);

/** The edges that a vertex sees as of a seed `{type, id, time}`, oldest first, each with the neighbour that it leads `to`. */
export function visibleEdges(rows, options, seed, route, id) {
  const { edge, direction, from, to } = route;
  const crossed = rows.edges[edge].flatMap((row) => {
    if (direction !== "in" && row.src === id) return { ...row, to: row.dst, leaves: true };
    if (direction !== "out" && row.dst === id) return { ...row, to: row.src, leaves: from === to && row.src === id };
    return [];
  });
  const isAtSeed = options.ownEdges && seed.type === from && seed.id === id;
  const isOwn = (row) => isAtSeed && (row.leaves || !(rows.nodes[to][row.to].t >= seed.time));
  const isInWindow = (row) =>
    row.t >= seed.time - (options.window ?? Infinity) &&
    (row.t < seed.time || (row.t === seed.time && (options.inclusive || isOwn(row))));
  return crossed
    .filter((row) => (row.t === undefined || isInWindow(row)) && exists(rows, options, seed.time, to, row.to))
    .sort((a, b) => (a.t ?? 0) - (b.t ?? 0));
}

/** The hop of a route, to vertices or to edges. */
export const hopOver = (at, { edge, direction }, kind = "V") => at[`${direction === "in" ? "in" : "out"}${kind}`](edge);

export const EVERY_EDGE = Object.keys(EDGE_TYPES).map((edge) => ({ edge, direction: "both" }));
