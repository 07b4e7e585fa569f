import fc from "fast-check";
import { expect, test } from "vitest";
import { expectDistribution, uniform } from "../../../../test/support/frequencies.ts";
import {
  chunks,
  featuresOf,
  naiveNeighbours,
  raggedRows,
  randomGraph,
  range,
  sample,
  shop,
  simpleGraph,
} from "../../../../test/support/graphs.ts";

const star = (degree) =>
  simpleGraph(
    degree + 1,
    range(degree).map((i) => [0, i + 1]),
  );
const fromHub = (g, rows, k, strategy) =>
  g
    .V("v", { ids: Array(rows).fill(0) })
    .batch(rows)
    .outV("e")
    .sample(k)
    .by(strategy)
    .select()
    .alias("n")
    .values();

test("hops agree with a naive neighbour list", () =>
  fc.assert(
    fc.asyncProperty(
      randomGraph,
      fc.constantFrom("out", "in"),
      fc.integer({ min: 1, max: 5 }),
      async (spec, direction, k) => {
        await using g = await simpleGraph(spec.n, spec.edges, { directed: spec.directed });
        const truth = naiveNeighbours(spec, direction);
        const hop = (v) => v[`${direction}V`]("e");
        const query = g
          .V("v", { ids: range(spec.n) })
          .each((v) => [
            hop(v).sample("all").alias("all"),
            hop(v).sample(k).by("full").alias("capped"),
            hop(v).sample(k).alias("random"),
            hop(v).sample(k).by("random_without_replacement").alias("distinct"),
          ]);
        const [{ all, capped, random, distinct }] = await sample(g, query.values());
        expect(raggedRows(all)).toEqual(truth);
        expect(all.attrs.x).toEqual(truth.flat().flatMap(featuresOf));
        expect(raggedRows(capped)).toEqual(truth.map((list) => list.slice(0, k)));
        expect(random.shape).toEqual([spec.n, k]);
        for (const [v, row] of chunks(random.ids, k).entries()) {
          for (const id of row) expect(truth[v].length ? truth[v] : [null]).toContain(id);
        }
        for (const [v, row] of chunks(distinct.ids, k).entries()) {
          const left = [...truth[v]];
          const count = Math.min(k, left.length);
          for (const id of row.slice(0, count)) expect(left.splice(left.indexOf(id) >>> 0, 1)).toEqual([id]);
          expect(row.slice(count)).toEqual(Array(k - count).fill(null));
        }
      },
    ),
  ));

test("random draws each pair of neighbours equally often", async () => {
  await using g = await star(5);
  const [{ n }] = await sample(g, fromHub(g, 25_000, 2, "random"));
  expectDistribution(chunks(n.ids, 2), uniform(range(25).map((i) => [1 + Math.floor(i / 5), 1 + (i % 5)])));
});

test("random_without_replacement draws each subset equally often", async () => {
  await using g = await star(6);
  const [{ n }] = await sample(g, fromHub(g, 20_000, 3, "random_without_replacement"));
  const subsets = range(64).map((bits) =>
    range(6)
      .filter((i) => (bits >> i) & 1)
      .map((i) => i + 1),
  );
  expectDistribution(
    chunks(n.ids, 3).map((row) => row.sort()),
    uniform(subsets.filter((subset) => subset.length === 3)),
  );
});

test("a hub with thousands of neighbours is drawn from evenly", async () => {
  await using g = await star(3000);
  const [{ n }] = await sample(g, fromHub(g, 200, 1000, "random_without_replacement"));
  for (const row of chunks(n.ids, 1000)) expect(new Set(row).size).toBe(1000);
  expectDistribution(
    n.ids.map((id) => Math.floor((id - 1) / 100)),
    uniform(range(30)),
  );
});

test("a masked slot has masked children", async () => {
  await using g = await simpleGraph(3, [
    [0, 1],
    [1, 2],
  ]);
  const [{ b }] = await sample(
    g,
    'V("v", {ids: [0, 2]}).outV("e").sample(2).by("random_without_replacement").outV("e").sample(1).alias("b")',
  );
  expect(b).toMatchObject({ ids: [2, null, null, null], shape: [4, 1], label: [2, null, null, null] });
});

test("degree 2, fan-out 5, without replacement: the mean is that of the two neighbours", async () => {
  await using g = await simpleGraph(6, [
    [0, 3],
    [0, 5],
  ]);
  const [{ m }] = await sample(
    g,
    'V("v", {ids: [0, 1]}).outV("e").sample(5).by("random_without_replacement").aggregate("mean").alias("m")',
  );
  expect(m.attrs.x).toEqual([4, 3, 0, 0]);
});

test("edges have their ends, in the direction of travel", async () => {
  await using g = await shop();
  const [batch] = await sample(
    g,
    'E("buy", {reverse: true}).alias("e").each(e => [e.outV().select().alias("a"), e.inV().select().alias("b")])',
  );
  expect(batch.e).toEqual({ src: ["A", "B", "B"], dst: [40, 40, 70], shape: [3], weight: [0.1, 2, 3] });
  expect([batch.a.ids, batch.b.ids]).toEqual([batch.e.src, batch.e.dst]);
});
