import fc from "fast-check";
import { expect, test } from "vitest";
import { expectDistribution, uniform } from "../../../../test/support/frequencies.ts";
import {
  chunks,
  randomTimedGraph,
  range,
  repeated,
  sample,
  timedGraph,
  timedSeeds,
  visibleEdges,
} from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

const idsOf = async (g, chain) => (await sample(g, chain.select().alias("n").values())).flatMap(({ n }) => n.ids);

test("for a user linked to five of six items, every negative is the sixth", async () => {
  await using g = await graph()
    .edge("buy", {
      source: [...range(5).map((item) => [0, item]), ...range(6).map((item) => [1, item])],
      from: "user",
      to: "item",
    })
    .load();
  expect(await idsOf(g, g.V("user").outNeg("buy").sample(50))).toEqual([...Array(50).fill(5), ...Array(50).fill(null)]);
  expect(
    await idsOf(
      g,
      g
        .V("item", { ids: [5, 0] })
        .inNeg("buy")
        .sample(2),
    ),
  ).toEqual([0, 0, null, null]);
});

// With 4 neighbours nearly every negative is found by trying; with 400, by listing what is banned.
test.each([4, 400])("the distributions are exact for a vertex with %i neighbours", async (degree) => {
  const n = degree + 8;
  const free = range(7).map((i) => degree + 1 + i);
  const into = free.flatMap((v, i) => range(i).map((t) => [1, v, 1, t]));
  await using g = await timedGraph(n, [...range(degree).map((i) => [0, i + 1, 1, 0]), ...into]);
  const draw = (strategy, time) => idsOf(g, repeated(g, 0, 2000, time).outNeg("e").sample(8).by(strategy));
  const weights = (weightOf) => Object.fromEntries(free.map((v, i) => [v, weightOf(v, i)]));
  expectDistribution(await draw("random"), uniform(free));
  expectDistribution(
    await draw("node_weight"),
    weights((v) => v % 4),
  );
  expectDistribution(
    await draw("in_degree"),
    weights((_, i) => i),
  );
  expectDistribution(
    await draw("in_degree", 3),
    weights((_, i) => Math.min(i, 3)),
  );
});

test("undirected, a self loop counts once towards a degree", async () => {
  await using g = await timedGraph(
    4,
    [
      [1, 1],
      [1, 2],
      [2, 3],
      [2, 3],
    ],
    { directed: false },
  );
  for (const time of [undefined, 1]) {
    expectDistribution(await idsOf(g, repeated(g, 0, 2000, time).outNeg("e").sample(8).by("in_degree")), {
      1: 2,
      2: 3,
      3: 2,
    });
  }
});

test("neg() draws any vertex but the row's own", async () => {
  await using g = await timedGraph(4, [[0, 1]]);
  expectDistribution(await idsOf(g, repeated(g, 0, 1000).neg("v").sample(9)), uniform([1, 2, 3]));
});

test("a light vertex is found behind a banned one of enormous weight", async () => {
  const source = [
    [0, 1],
    [1, 1e30],
    [2, 1e-6],
    [3, 3e-6],
  ];
  await using g = await graph()
    .node("v", { source, weight: 1 })
    .edge("e", { source: [[0, 1]], from: "v", to: "v" })
    .load();
  expectDistribution(await idsOf(g, repeated(g, 0, 1000).outNeg("e").sample(8).by("node_weight")), { 2: 1, 3: 3 });
});

test("no negative is the vertex or a neighbour in its window, and a row is masked only if none exists", () =>
  fc.assert(
    fc.asyncProperty(randomTimedGraph, fc.boolean(), async (spec, isTemporal) => {
      await using g = await timedGraph(spec.n, spec.edges, { directed: spec.directed });
      const seen = (v, seed) =>
        isTemporal ? visibleEdges(spec, v, spec.times[seed]) : visibleEdges({ ...spec, window: undefined }, v, 99);
      for (const strategy of ["random", "node_weight", "in_degree"]) {
        const seeds = isTemporal ? timedSeeds(g, spec) : g.V("v", { ids: range(spec.n) });
        for (const [v, row] of chunks(
          await idsOf(
            g,
            seeds
              .outNeg("e")
              .sample(4)
              .by(strategy)
              .has("kind", { op: "neq", values: ["k2"] }),
          ),
          4,
        ).entries()) {
          const reached = range(spec.n).flatMap((from) => seen(from, v).map(({ to }) => to));
          const hasWeight = (u) => ({ random: true, node_weight: u % 4 > 0, in_degree: reached.includes(u) })[strategy];
          const open = range(spec.n).filter(
            (u) => u !== v && u % 3 !== 2 && hasWeight(u) && !seen(v, v).some(({ to }) => to === u),
          );
          for (const id of row) expect(open.length > 0 ? open : [null]).toContain(id);
        }
      }
    }),
  ));

test("where() shares attributes with the positive, never draws it, and can be unique", async () => {
  await using g = await timedGraph(12, [
    [0, 4],
    [0, 2],
  ]);
  const rows = async (options, k, count) => {
    const query = repeated(g, 0, count).each((v) => [
      v.outV("e").sample(1).has("id", 4).alias("positive"),
      v.neg("v").sample(k).where("positive", options).select().alias("n"),
    ]);
    return chunks((await sample(g, query.values()))[0].n.ids, k);
  };
  const shared = await rows({ share: { kind: 0.5, odd: 0.25 } }, 4, 4000);
  expectDistribution(
    shared.flatMap((row) => row.slice(0, 2)),
    uniform([1, 7, 10]),
  );
  expectDistribution(
    shared.map((row) => row[2]),
    uniform([2, 6, 8, 10]),
  );
  expectDistribution(
    shared.map((row) => row[3]),
    uniform([1, 2, 3, 5, 6, 7, 8, 9, 10, 11]),
  );
  for (const row of await rows({ share: { kind: 1 }, unique: true }, 5, 50))
    expect(row.sort()).toEqual([1, 10, 7, null, null]);
});

test("a vertex whose index has a neighbour's low bits is still drawn, and the neighbour never is", async () => {
  const far = 2 ** 14;
  const free = [far, far + 1, far + 2];
  const source = range(far + 3).map((id) => ({ id, weight: Number(id < 3 || free.includes(id)) }));
  await using g = await graph()
    .node("v", { source, weight: "weight" })
    .edge("e", { source: [1, 2].map((to) => [0, to]), from: "v", to: "v" })
    .load();
  const chain = g.V("v", { ids: Array(2000).fill(0) }).batch(1000);
  expectDistribution(await idsOf(g, chain.outNeg("e").sample(4).by("node_weight")), uniform(free));
});
