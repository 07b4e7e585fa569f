import fc from "fast-check";
import { expect, test } from "vitest";
import { expectDistribution } from "../../../../test/support/frequencies.ts";
import {
  chunks,
  randomTimedGraph,
  repeated,
  sample,
  shop,
  timedGraph,
  timedSeeds,
  visibleEdges,
} from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

const EDGES = [
  [0, 1, 1],
  [0, 2, 3],
  [1, 2, 2],
  [1, 3, 1],
  [1, 4, 4],
  [2, 4, 1],
];
const around = (v) => EDGES.flatMap(([a, b, w]) => (a === v ? [[b, w]] : b === v ? [[a, w]] : []));

/** The chance of every walk of three steps, by the definition in the node2vec paper. */
function exactWalks(p, q, isWeighted, path = [0], chance = 1) {
  if (path.length === 4) return [[path.slice(1), chance]];
  const [previous, current] = [path.at(-2), path.at(-1)];
  const bias = (x) =>
    previous === undefined ? 1 : x === previous ? 1 / p : around(previous).some(([u]) => u === x) ? 1 : 1 / q;
  const moves = around(current).map(([x, w]) => [x, (isWeighted ? w : 1) * bias(x)]);
  const total = moves.reduce((sum, [, weight]) => sum + weight, 0);
  return moves.flatMap(([x, weight]) => exactWalks(p, q, isWeighted, [...path, x], (chance * weight) / total));
}

test.each([
  [1, 1, "random"],
  [1, 1, "edge_weight"],
  [0.25, 2, "random"],
  [3, 0.5, "edge_weight"],
  [4, 1, "random"],
])("walks with p %d and q %d, by %s, have the exact distribution", async (p, q, strategy) => {
  await using g = await timedGraph(5, EDGES, { directed: false });
  const [{ w }] = await sample(
    g,
    repeated(g, 0, 30_000).randomWalk("e", { length: 3, p, q }).by(strategy).select().alias("w").values(),
  );
  expect(w.shape).toEqual([30_000, 3]);
  expectDistribution(chunks(w.ids, 3), Object.fromEntries(exactWalks(p, q, strategy === "edge_weight")));
});

test("a p so small that nothing is accepted still gives the exact distribution", async () => {
  await using g = await timedGraph(4, [
    [0, 1, 1],
    [1, 2, 1],
    [1, 3, 3],
    [0, 2, 0],
  ]);
  const [{ w }] = await sample(
    g,
    repeated(g, 0, 8000).randomWalk("e", { length: 3, p: 1e-9, q: 2 }).by("edge_weight").select().alias("w").values(),
  );
  expectDistribution(chunks(w.ids, 3), { "1,2,": 1, "1,3,": 1.5 });
});

test("every step is an edge from the seed's past, and a walk is masked only after a dead end", () =>
  fc.assert(
    fc.asyncProperty(randomTimedGraph, fc.constantFrom(1, 0.3), async (spec, q) => {
      await using g = await timedGraph(spec.n, spec.edges, { directed: spec.directed });
      const [{ w }] = await sample(g, timedSeeds(g, spec).randomWalk("e", { length: 5, q }).alias("w").values());
      for (const [seed, walk] of chunks(w.ids, 5).entries()) {
        for (const [i, id] of walk.entries()) {
          const open = visibleEdges(spec, i === 0 ? seed : walk[i - 1], spec.times[seed]).map(({ to }) => to);
          expect(open.length > 0 ? open : [null]).toContain(id);
        }
      }
    }),
  ));

test("a metapath takes its types in turn, each id as it was given", async () => {
  await using g = await shop();
  const seeds = g.V("user", { ids: [...Array(6000).fill(70), 10] }).batch(7000);
  const [{ w }] = await sample(
    g,
    seeds
      .randomWalk(["buy", { edge: "buy", direction: "in" }], { length: 3 })
      .alias("w")
      .values(),
    { workers: 1 },
  );
  const walks = chunks(w.ids, 3);
  expect([w.types, walks.pop()]).toEqual([
    ["item", "user"],
    [null, null, null],
  ]);
  expectDistribution(
    walks.map((walk) => JSON.stringify(walk)),
    { '["B",70,"B"]': 2, '["B",40,"A"]': 1, '["B",40,"B"]': 1 },
  );
});

test("an undirected type between two vertex types is walked to and fro, by node2vec too", async () => {
  const source = [
    [0, 10],
    [1, 10],
    [2, 10],
  ];
  await using g = await graph().edge("e", { source, from: "v", to: "item", directed: false }).load();
  const query = repeated(g, 0, 9000).randomWalk("e", { length: 3, p: 0.5, q: 2 }).alias("w").values();
  expect(g.parse(String(query)).plan).toEqual(query.plan);
  expectDistribution(chunks((await sample(g, query))[0].w.ids, 3), { "10,0,10": 2, "10,1,10": 0.5, "10,2,10": 0.5 });
});
