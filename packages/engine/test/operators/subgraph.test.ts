import fc from "fast-check";
import { expect, test } from "vitest";
import { expectDistribution, uniform } from "../../../../test/support/frequencies.ts";
import {
  featuresOf,
  firstBatch,
  naiveNeighbours,
  randomGraph,
  range,
  sample,
  shop,
  simpleGraph,
} from "../../../../test/support/graphs.ts";

const pairsOf = ({ ids, edgeIndex: [from, to] }) => from.map((neighbour, e) => [ids[to[e]], ids[neighbour]]);

test("with full fan-outs it is a breadth-first search", () =>
  fc.assert(
    fc.asyncProperty(randomGraph, fc.constantFrom("out", "in", "both"), async (spec, direction) => {
      await using g = await simpleGraph(spec.n, spec.edges, { directed: spec.directed });
      const truth = naiveNeighbours(spec, direction);
      const seeds = [...new Set([spec.n - 1, 0])];
      const [ids, pairs, perHop] = [[...seeds], [], [seeds.length]];
      for (let hop = 0, start = 0; hop < 3; hop++) {
        const end = ids.length;
        for (const v of ids.slice(start)) {
          pairs.push(...truth[v].map((u) => [v, u]));
          for (const u of truth[v]) if (!ids.includes(u)) ids.push(u);
        }
        perHop.push(ids.length - end);
        start = end;
      }
      const query = g
        .V("v", { ids: seeds })
        .subgraph({ edge: "e", direction }, ["all", "all", "all"])
        .alias("s")
        .values();
      const batch = await firstBatch(g, query);
      const { s } = batch.toJSON();
      expect(s).toMatchObject({ ids, seeds: seeds.length, attrs: { x: ids.flatMap(featuresOf) } });
      expect(pairsOf(s)).toEqual(pairs);
      expect(batch.subGraph("s").nodesPerHop).toEqual(perHop);
      expect([...batch.subGraph("s").degrees]).toEqual(ids.map((v) => truth[v].length));
    }),
  ));

test("sampled, batch after batch, each vertex is held once and takes its fan-out of real edges", () =>
  fc.assert(
    fc.asyncProperty(randomGraph, async (spec) => {
      await using g = await simpleGraph(spec.n, spec.edges, { directed: spec.directed });
      const truth = naiveNeighbours(spec);
      for (const { s } of await sample(g, 'V("v").batch(2).shuffle().subgraph("e", [2, 2]).alias("s")')) {
        expect(new Set(s.ids).size).toBe(s.ids.length);
        const pairs = pairsOf(s);
        for (const [v, u] of pairs) expect(truth[v]).toContain(u);
        for (const v of new Set([...s.ids.slice(0, s.seeds), ...pairs.map(([from]) => from)])) {
          expect(pairs.filter(([from]) => from === v)).toHaveLength(Math.min(2, truth[v].length));
        }
      }
    }),
  ));

test("neighbours are drawn evenly", async () => {
  await using g = await simpleGraph(
    5,
    range(4).map((i) => [0, i + 1]),
  );
  const batches = await sample(
    g,
    g
      .V("v", { ids: Array(3000).fill(0) })
      .batch(1)
      .subgraph("e", [2])
      .select()
      .alias("s")
      .values(),
  );
  expectDistribution(
    batches.map(({ s }) => s.ids.slice(1).sort()),
    uniform(["1,2", "1,3", "1,4", "2,3", "2,4", "3,4"]),
  );
});

test("a repeated seed keeps a row of its own", async () => {
  await using g = await simpleGraph(3, [[1, 2]]);
  const [{ s }] = await sample(g, 'V("v", {ids: [1, 1]}).subgraph("e", [5]).alias("s")');
  expect(s).toMatchObject({
    ids: [1, 1, 2],
    edgeIndex: [
      [2, 2],
      [0, 1],
    ],
    seeds: 2,
  });
});

test("from edges, the seed edges and their reverses are left out, and the fan-out is still met", async () => {
  await using g = await simpleGraph(4, [
    [0, 1],
    [1, 0],
    [0, 2],
    [1, 3],
    [2, 0],
  ]);
  for (const seed of range(10)) {
    const [{ s }] = await sample(g, 'E("e").batch(1).subgraph("e", [1, 1]).alias("s")', { seed });
    expect(pairsOf(s)).toEqual([
      [0, 2],
      [1, 3],
      [2, 0],
    ]);
    expect(s).toMatchObject({ seeds: 2, seedEdges: [[0], [1]] });
  }
});

test("with several types, messages against an edge type are named rev_", async () => {
  await using g = await shop();
  const batch = await firstBatch(
    g,
    'V("user", {ids: [70]}).subgraph({edge: "buy", direction: "both"}, [5, 5]).alias("s")',
  );
  expect(batch.toJSON().s).toMatchObject({
    nodes: { user: { ids: [70, 40] }, item: { ids: ["B"] } },
    edges: {
      rev_buy: { from: "item", to: "user", edgeIndex: [[0], [0]], weight: [3] },
      buy: {
        from: "user",
        to: "item",
        edgeIndex: [
          [1, 0],
          [0, 0],
        ],
        weight: [2, 3],
      },
    },
  });
  expect(() => batch.subGraph("s").ids).toThrow(/several types \("user", "item"\)/);
});
