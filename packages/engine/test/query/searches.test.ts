import fc from "fast-check";
import { expect, test } from "vitest";
import { randomTimedGraph, range, sample, shop, timedGraph } from "../../../../test/support/graphs.ts";
import { graph, has } from "../../src/index.ts";
import { arcsOf, expectRows } from "./brute-force.ts";

const direction = fc.constantFrom("out", "in", "both");
const load = (shape) => timedGraph(shape.n, shape.edges, { directed: shape.directed });

/** Every shortest path from a root, by extending all of them a step at a time. */
function shortestPaths(arcs, root, depth) {
  const all = [[root]];
  for (let length = 1; length <= depth; length++) {
    const seen = new Set(all.map((path) => path.at(-1)));
    for (const path of all.filter((known) => known.length === length)) {
      const next = new Set(arcs.filter(({ from, to }) => from === path.at(-1) && !seen.has(to)).map(({ to }) => to));
      all.push(...[...next].map((to) => [...path, to]));
    }
  }
  return all;
}

test("bfs gives each vertex once, at its distance, under a parent one level up", async () => {
  const property = fc.asyncProperty(randomTimedGraph, direction, fc.nat(4), async (shape, way, depth) => {
    await using g = await load(shape);
    const rows = await g.query(g.V("v").bfs({ edge: "e", direction: way }, depth)).rows();
    for (const root of range(shape.n)) {
      const paths = shortestPaths(arcsOf(shape, way), root, depth);
      const own = rows.filter((row) => row.root === root);
      expect(own.map(({ id }) => id).sort()).toEqual([...new Set(paths.map((path) => path.at(-1)))].sort());
      const allowed = paths.map((path) => ({
        root,
        id: path.at(-1),
        depth: path.length - 1,
        parent: path.at(-2) ?? null,
      }));
      for (const row of own) expect(allowed).toContainEqual(row);
    }
  });
  await fc.assert(property, { numRuns: 60 });
});

test("reach gives every shortest path, whichever way it searches", async () => {
  const property = fc.asyncProperty(
    randomTimedGraph,
    direction,
    fc.nat(4),
    fc.boolean(),
    async (shape, way, depth, isOne) => {
      const sparse = { ...shape, edges: shape.edges.slice(0, 16) };
      await using g = await load(sparse);
      const sources = g.V("v").has("odd", 0);
      const query = sources.reach({ edge: "e", direction: way }, depth, isOne ? has("id", 3) : [has("kind", "k1")]);
      const paths = range(shape.n).flatMap((root) => (root % 2 ? [] : shortestPaths(arcsOf(sparse, way), root, depth)));
      const rows = paths
        .filter((path) => (isOne ? path.at(-1) === 3 : path.at(-1) % 3 === 1))
        .map((path) => ({ path }));
      await expectRows(g, query, rows);
    },
  );
  await fc.assert(property, { numRuns: 100 });
});

function powerIteration(n, arcs, root, restart) {
  let scores = range(n).map((id) => Number(id === root));
  for (let round = 0; round < 200; round++) {
    const next = range(n).map((id) => (id === root ? restart : 0));
    for (const [id, score] of scores.entries()) {
      const targets = arcs.filter(({ from }) => from === id).map(({ to }) => to);
      for (const to of targets.length > 0 ? targets : [root])
        next[to] += ((1 - restart) * score) / (targets.length || 1);
    }
    scores = next;
  }
  return scores;
}

test("ppr agrees with power iteration, and keeps the highest", async () => {
  const property = fc.asyncProperty(
    randomTimedGraph,
    direction,
    fc.constantFrom(0.15, 0.5, 1),
    async (shape, way, restart) => {
      await using g = await load(shape);
      const query = g.V("v", { ids: [0] }).ppr({ edge: "e", direction: way }, { top: 4, restart, epsilon: 1e-10 });
      const exact = powerIteration(shape.n, arcsOf(shape, way), 0, restart);
      const best = exact.filter((score) => score > 0).sort((a, b) => b - a);
      const rows = await g.query(query).rows();
      expect(rows).toHaveLength(Math.min(4, best.length));
      for (const [rank, { id, score }] of rows.entries()) {
        expect(score).toBeCloseTo(exact[id], 7);
        expect(score).toBeCloseTo(best[rank], 7);
      }
    },
  );
  await fc.assert(property, { numRuns: 50 });
});

/** Cliques of six in a ring, each joined to the next by one edge. */
function cliques(count) {
  const source = range(count).flatMap((c) => [
    ...range(6).flatMap((a) => range(a).map((b) => [6 * c + a, 6 * c + b])),
    [6 * c + 5, (6 * c + 6) % (6 * count)],
  ]);
  return graph().edge("e", { source, from: "v", to: "v", directed: false }).load();
}

test("cluster finds a clique, with its conductance", async () => {
  await using g = await cliques(10);
  const expected = range(6).map((i) => ({ root: 14, id: 12 + i, conductance: 2 / 32 }));
  await expectRows(g, g.V("v", { ids: [14] }).cluster("e", { top: 9 }), expected);
  for (const edges of [{ edge: "e", direction: "both" }, [{ edge: "e", direction: "in" }]])
    await expectRows(g, g.V("v", { ids: [14] }).cluster(edges, { top: 9 }), expected);
});

test("a search reads its neighbourhood, not the graph", async () => {
  await using g = await cliques(5000);
  const root = g.V("v", { ids: [14] });
  for (const query of [root.bfs("e", 3), root.ppr("e", { epsilon: 1e-4 }), root.cluster("e", { epsilon: 1e-4 })])
    expect((await g.query(query, { maxEdges: 5000 }).rows()).length).toBeGreaterThan(5);
});

test("searches cross vertex types, and name them", async () => {
  await using g = await shop();
  const both = { edge: "buy", direction: "both" };
  await expectRows(g, g.V("user", { ids: [70] }).bfs(both, 2), [
    { root: 70, id: 70, type: "user", depth: 0, parent: null, parentType: null },
    { root: 70, id: "B", type: "item", depth: 1, parent: 70, parentType: "user" },
    { root: 70, id: 40, type: "user", depth: 2, parent: "B", parentType: "item" },
  ]);
  await expectRows(g, g.V("user", { ids: [10] }).reach(["follows", "buy"], 3, has("id", "B"), { type: "item" }), [
    { path: [10, 40, "B"], types: ["user", "user", "item"] },
  ]);
});

test("among several types, JSON has each id as it was given, and Arrow has them all as text", async () => {
  const source = [1n, 2n ** 53n + 1n].map((src) => ({ src, dst: "7" }));
  await using g = await graph()
    .node("item", { idType: "text" })
    .edge("buy", { source, from: "user", to: "item", directed: false })
    .load();
  const root = g.V("user", { ids: [1] });
  for (const query of [root.bfs("buy", 2), root.ppr("buy")]) {
    const rows = await g.query(query).rows();
    expect(new Set(rows.map(({ id }) => id))).toEqual(new Set([1, "7", "9007199254740993"]));
    for await (const table of g.query(query)) expect([...table.getChild("id")]).toContain("1");
  }
});

test('by("ppr") takes the highest-ranked vertices but the root, at any distance, in workers too', async () => {
  await using g = await timedGraph(
    6,
    [0, 1, 2].map((i) => [i, i + 1]),
  );
  const query = g
    .V("v", { ids: [0, 2, 5] })
    .outV("e")
    .sample(2)
    .by("ppr")
    .alias("n");
  for (const workers of [0, 1])
    expect((await sample(g, query.values(), { workers }))[0].n.ids).toEqual([1, 2, 3, null, null, null]);
  expect((await sample(g, query.pad("circular").values()))[0].n.ids).toEqual([1, 2, 3, 3, null, null]);

  await using bought = await shop();
  const items = 'g.V("user", {ids: [70]}).outV("buy").sample(3).by("ppr").alias("n")';
  expect((await sample(bought, items))[0].n.ids).toEqual(["B", "A", null]);
  const fresh =
    'g.V("user", {ids: [70]}).each(u => [u.outV("buy").sample("all").alias("own"), u.outV("buy").sample(2).by("ppr").filter("own").alias("n")])';
  expect((await sample(bought, fresh))[0].n.ids).toEqual(["A", null]);
});
