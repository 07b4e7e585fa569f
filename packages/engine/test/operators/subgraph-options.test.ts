import fc from "fast-check";
import { expect, test } from "vitest";
import {
  firstBatch,
  randomTimedGraph,
  range,
  sample,
  shop,
  timedGraph,
  timedSeeds,
  visibleEdges,
} from "../../../../test/support/graphs.ts";

/** Each edge as "receiver edge sender", for those whose receiver passes. */
const edgesOf = ({ ids, edgeIndex: [from, to], edgeData }, keep = () => true) =>
  range(from.length)
    .filter((e) => keep(to[e]))
    .map((e) => `${ids[to[e]]} ${edgeData.attrs.n[e]} ${ids[from[e]]}`)
    .sort();

test("a temporal subgraph is each seed's own breadth-first search of its own past", () =>
  fc.assert(
    fc.asyncProperty(randomTimedGraph, fc.boolean(), async (spec, induced) => {
      await using g = await timedGraph(spec.n, spec.edges, { directed: spec.directed });
      const batch = await firstBatch(
        g,
        timedSeeds(g, spec).subgraph("e", ["all", "all"], { induced }).alias("s").values(),
      );
      const [{ s }, { numGraphs, degrees }] = [batch.toJSON(), batch.batchGraph("s")];
      expect([numGraphs, s.ids.slice(0, spec.n)]).toEqual([spec.n, range(spec.n)]);
      const [from, to] = s.edgeIndex;
      expect(from.map((position) => s.graphIndex[position])).toEqual(to.map((position) => s.graphIndex[position]));
      expect([...degrees]).toEqual(s.ids.map((v, i) => visibleEdges(spec, v, spec.times[s.graphIndex[i]]).length));
      for (const seed of range(spec.n)) {
        const seen = (v) => visibleEdges(spec, v, spec.times[seed]);
        const grow = (vertices) => [
          ...new Set([...vertices, ...vertices.flatMap((v) => seen(v).map((edge) => edge.to))]),
        ];
        const members = grow(grow([seed]));
        expect(s.ids.filter((_, i) => s.graphIndex[i] === seed)).toEqual(members);
        const expected = (induced ? members : grow([seed])).flatMap((v) =>
          seen(v)
            .filter((edge) => members.includes(edge.to))
            .map((edge) => `${v} ${edge.n} ${edge.to}`),
        );
        expect(edgesOf(s, (position) => s.graphIndex[position] === seed)).toEqual(expected.sort());
      }
    }),
  ));

test("an induced subgraph has every edge among its vertices but those between the ends of a seed", () =>
  fc.assert(
    fc.asyncProperty(randomTimedGraph, async (spec) => {
      await using g = await timedGraph(spec.n, spec.edges, { directed: spec.directed });
      for (const { e, s } of await sample(
        g,
        'E("e").batch(2).alias("e").subgraph("e", [1], {induced: true}).alias("s")',
      )) {
        const isSeed = (a, b) => e.src.some((src, i) => [src, e.dst[i]].sort().join() === [a, b].sort().join());
        const all = (v) => visibleEdges({ ...spec, window: undefined }, v, 99);
        const expected = s.ids.flatMap((v) =>
          all(v)
            .filter(({ to }) => s.ids.includes(to) && !isSeed(v, to))
            .map(({ to, n }) => `${v} ${n} ${to}`),
        );
        expect(edgesOf(s)).toEqual(expected.sort());
        expect(s.seedEdges.map((ends) => ends.map((position) => s.ids[position]))).toEqual([e.src, e.dst]);
      }
    }),
  ));

test("a temporal seed edge is left out even when inclusive, and the pair's history is not", async () => {
  await using g = await timedGraph(3, [
    [0, 1, 1, 1],
    [0, 1, 1, 5],
    [1, 0, 1, 5],
    [1, 2, 1, 5],
  ]);
  const batches = await sample(
    g,
    'E("e").batch(1).temporal({inclusive: true}).subgraph("e", [9]).by("latest").alias("s")',
  );
  expect(edgesOf(batches[1].s)).toEqual(["0 0 1", "1 3 2"]);
});

test("SEAL's distances avoid the seed edge and never pass through its other end", async () => {
  await using g = await timedGraph(
    6,
    [
      [0, 1],
      [0, 2],
      [2, 1],
      [1, 3],
      [3, 4],
      [0, 5],
    ],
    { directed: false },
  );
  const [{ s }] = await sample(
    g,
    'E("e").batch(2).subgraph("e", ["all", "all"], {induced: true, distances: true}).alias("s")',
  );
  const of = (graph) =>
    Object.fromEntries(
      s.ids.flatMap((id, i) => (s.graphIndex[i] === graph ? [[id, s.distances.map((row) => row[i])]] : [])),
    );
  expect(of(0)).toEqual({ 0: [0, 2], 1: [2, 0], 2: [1, 1], 3: [-1, 1], 4: [-1, 2], 5: [1, -1] });
  expect(of(1)).toEqual({ 0: [0, 2], 2: [2, 0], 1: [1, 1], 3: [2, 2], 5: [1, -1] });
});

test("each edge type takes its own fan-outs", async () => {
  await using g = await shop();
  const batch = await firstBatch(
    g,
    'V("user", {ids: [40]}).subgraph(["buy", "follows"], {buy: [0, 5], follows: [5, 0]}).alias("s")',
  );
  expect(batch.toJSON().s.nodes).toMatchObject({ user: { ids: [40, 70] }, item: { ids: ["B"] } });
  expect(() => batch.batchGraph("s")).toThrow(/disjoint: true/);
});
