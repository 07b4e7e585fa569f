import fc from "fast-check";
import { expect, test } from "vitest";
import { range, sample, shop, timedGraph } from "../../../../test/support/graphs.ts";

test("ranks share the seeds evenly, without overlap, in as many batches each", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 5, max: 40 }),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 2, max: 6 }),
      async (n, worldSize, size) => {
        await using g = await timedGraph(n, []);
        const shares = await Promise.all(
          range(worldSize).map((rank) => sample(g, `V("v").batch(${size}).shuffle().alias("v")`, { rank, worldSize })),
        );
        const ids = shares.map((batches) => batches.flatMap(({ v }) => v.ids));
        expect(ids.flat().sort((a, b) => a - b)).toEqual(range(n));
        for (const own of ids) expect(Math.abs(own.length - n / worldSize)).toBeLessThan(1);
        expect(new Set(shares.map((batches) => batches.length)).size).toBe(1);
        for (const { v } of shares.flat()) expect(range(size).map((i) => i + 1)).toContain(v.ids.length);
      },
    ),
    { numRuns: 150 },
  ));

test("a resumed run gives the batches that an unbroken one would have", async () => {
  await using g = await timedGraph(
    20,
    range(60).map((i) => [i % 20, (i * 7) % 19]),
  );
  const query = g.parse('V("v").batch(6).shuffle().outV("e").sample(3).outNeg("e").sample(2).alias("n")');
  const run = async (epochs, options) => {
    const [dataset, all] = [g.dataset(query, { seed: 2, ...options }), []];
    for (const _ of range(epochs))
      for await (using batch of dataset) all.push([batch.epoch, batch.number, batch.toJSON()]);
    return all;
  };
  expect(await run(2, { workers: 2, resume: { epoch: 1, batch: 3 } })).toEqual((await run(3, { workers: 0 })).slice(7));
});

test("one query serves request after request", async () => {
  await using g = await timedGraph(4, [
    [0, 1, 1, 1],
    [0, 2, 1, 5],
    [3, 0, 1, 2],
  ]);
  const query = g
    .V("v", { ids: [], times: [] })
    .batch(1)
    .temporal()
    .outV("e")
    .sample(1)
    .by("latest")
    .alias("n")
    .values();
  const answer = async (ids, times) => (await g.sample(query, { ids, times })).toJSON().n.ids;
  expect(await answer([0, 0, 3], [9, 3, new Date(2)])).toEqual([2, 1, null]);
  expect(await answer([3], [3])).toEqual([0]);
  await expect(answer([3])).rejects.toThrow(/needs a time for each seed/);
  await expect(answer([9], [1])).rejects.toMatchObject({ code: "UNKNOWN_ID" });

  const plain = g.parse('V("v").temporal().outV("e").sample(1).by("latest").alias("n")');
  expect((await g.sample(plain, { ids: [0, 0], times: [9, 3] })).toJSON().n.ids).toEqual([2, 1]);
  await expect(g.sample(plain, { ids: [0] })).rejects.toThrow(/needs a time for each seed/);
  expect(() => g.dataset(plain)).toThrow(/needs a time for each seed/);
});

test("one request gives one batch for its pairs, in their order", async () => {
  await using g = await timedGraph(
    4,
    range(3).map((i) => [i, i + 1]),
  );
  const query = g.E("e").batch(1).shuffle().alias("pair").inV().outV("e").sample(1).alias("next").values();
  const { pair, next } = (await g.sample(query, { pairs: { src: [3, 0, 1], dst: [0, 3, 2] } })).toJSON();
  expect([pair.src, pair.dst, next.ids]).toEqual([
    [3, 0, 1],
    [0, 3, 2],
    [1, null, 3],
  ]);
  await expect(g.sample(query, { pairs: { src: [], dst: [] } })).rejects.toThrow(/"pairs.src" must be a list/);
});

test("the distinct ends of an edge type are a source", async () => {
  await using g = await shop();
  expect((await sample(g, 'V("user", {sourcesOf: "buy"}).alias("v")'))[0].v.ids).toEqual([40, 70]);
  expect((await sample(g, 'g.V("buy", node_from=gl.EDGE_DST).alias("v")'))[0].v.ids).toEqual(["A", "B"]);
});

test("attributes, degrees and statistics can be looked up", async () => {
  await using g = await shop();
  expect(JSON.parse(JSON.stringify(await g.lookup("user", [40], ["age"])))).toMatchObject({
    ids: [40],
    attrs: { age: [31.5] },
  });
  expect((await g.lookup("user", [10, 40], ["age"])).attrs).toMatchObject({
    age: { values: Float32Array.of(20, 31.5) },
  });
  expect([...(await g.degrees("buy", [40, 10]))]).toEqual([2, 0]);
  expect([...(await g.degrees("buy", ["B"], "in"))]).toEqual([2]);
  expect([...(await g.degrees("follows", [40], "both"))]).toEqual([2]);
  expect(g.schema.edges.buy).toMatchObject({ count: 3, maxDegree: { out: 2, in: 2 } });
  await expect(g.degrees("buy", ["B"])).rejects.toThrow('No user has id "B".');
});
