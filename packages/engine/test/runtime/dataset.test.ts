import { describe, expect, test } from "vitest";
import { csv, file } from "../../../../test/support/files.ts";
import { expectDistribution, uniform } from "../../../../test/support/frequencies.ts";
import { firstBatch, range, sample, shop, simpleGraph } from "../../../../test/support/graphs.ts";
import { script } from "../../../../test/support/processes.ts";
import { graph } from "../../src/index.ts";

const ring = (n) =>
  simpleGraph(
    n,
    range(n).map((i) => [i, (i + 1) % n]),
    { directed: false },
  );

async function epochIds(dataset) {
  const ids = [];
  for await (using batch of dataset) ids.push([...batch.get("v").ids].map(Number));
  return ids;
}

describe("seeds", () => {
  test("ids 40 and 70 come back as 40 and 70, in the order given", async () => {
    await using g = await shop();
    const { ids, index } = (
      await firstBatch(
        g,
        g
          .V("user", { ids: [70, 40] })
          .alias("u")
          .values(),
      )
    ).get("u");
    expect([...ids]).toEqual([70n, 40n]);
    expect([...index]).toEqual([1, 0]);
  });

  test("an id that does not exist is named", async () => {
    await using g = await shop();
    await expect(sample(g, 'V("user", {ids: [40, 41]}).alias("u")')).rejects.toThrow("No user has id 41.");
    await expect(sample(g, 'V("user", {ids: ["18446744073709551656"]}).alias("u")')).rejects.toThrow(/No user has id/);
  });

  test("a split, and options that replace the query's seeds", async () => {
    await using g = await shop();
    const ids = async (options) =>
      (await sample(g, 'V("user", {split: "train"}).alias("u")', options)).flatMap(({ u }) => u.ids);
    expect(await ids({})).toEqual([40, 10]);
    expect(await ids({ split: "test" })).toEqual([70]);
    expect(await ids({ ids: new BigInt64Array([10n, 70n]) })).toEqual([10, 70]);
    expect(await ids({ ids: [] })).toEqual([]);
  });

  test("each iteration is the next epoch: all the seeds, in a new order, with a short last batch", async () => {
    await using g = await ring(25);
    const query = g.V("v").batch(10).shuffle().alias("v").values();
    const dataset = g.dataset(query, { seed: 3, workers: 0 });
    const [first, second] = [await epochIds(dataset), await epochIds(dataset)];
    expect(first.map((ids) => ids.length)).toEqual([10, 10, 5]);
    for (const epoch of [first, second]) expect(epoch.flat().sort((a, b) => a - b)).toEqual(range(25));
    expect(second).not.toEqual(first);
    expect(await epochIds(g.dataset(query, { seed: 3, workers: 0 }))).toEqual(first);
    expect(await epochIds(g.dataset(query, { seed: 4, workers: 0 }))).not.toEqual(first);
  });

  test("without traversal they are drawn evenly, for ever", async () => {
    await using g = await ring(7);
    const draws = [];
    for await (const batch of g.dataset(g.V("v").batch(100).shuffle({ traverse: false }).alias("v").values(), {
      workers: 0,
    })) {
      if (draws.push(...batch.get("v").ids) === 10_000) break;
    }
    expect(draws).toHaveLength(10_000);
    expectDistribution(draws, uniform(range(7)));
  });
});

describe.each([0, 2])("with %i workers", (workers) => {
  const endless = (g) => g.V("v").shuffle({ traverse: false }).alias("v").values();

  test("an abort from a timer rejects with its reason", async () => {
    await using g = await ring(5);
    await expect(epochIds(g.dataset(endless(g), { workers, signal: AbortSignal.timeout(50) }))).rejects.toMatchObject({
      name: "TimeoutError",
    });
    await expect(epochIds(g.dataset(endless(g), { workers, signal: AbortSignal.abort("no") }))).rejects.toBe("no");
    expect(await sample(g, 'V("v").alias("v")', { workers })).toHaveLength(1);
  });

  test("closing the graph mid-epoch rejects", async () => {
    const g = await ring(5);
    const run = async () => {
      for await (const _ of g.dataset(endless(g), { workers })) await g.close();
    };
    await expect(run()).rejects.toMatchObject({ code: "GRAPH_CLOSED" });
    expect(() => g.dataset(endless(g))).toThrow(/closed/);
  });

  test("a batch that outgrows the limit reaches the consumer as an error", async () => {
    await using g = await simpleGraph(
      30_001,
      range(30_000).map((i) => [0, i + 1]),
      { directed: false },
    );
    const query =
      'V("v", {ids: [0]}).outV("e").sample("all").outV("e").sample("all").outV("e").sample("all").alias("n")';
    await expect(sample(g, query, { workers })).rejects.toMatchObject({
      name: "HopgraphError",
      code: "LIMIT_EXCEEDED",
    });
  });

  test("two datasets can run at once", async () => {
    await using g = await ring(200);
    const query = 'V("v").batch(7).shuffle().subgraph("e", [1, 2]).alias("s")';
    const alone = [await sample(g, query, { seed: 1 }), await sample(g, query, { seed: 2 })];
    expect(await Promise.all([1, 2].map((seed) => sample(g, query, { seed, workers })))).toEqual(alone);
  });

  test.each([8, 4000])("memory is used again, but never under a batch that is held (%i slots a row)", async (k) => {
    await using g = await ring(3000);
    const query = g.V("v").batch(100).alias("v").outV("e").sample(k).select().alias("n").values();
    const digest = (batch) => batch.get("n").index.reduce((sum, index) => (Math.imul(sum, 31) + index) | 0, 0);
    const expected = [];
    for await (const batch of g.dataset(query, { workers: 0 })) expected.push(digest(batch));
    const [held, found] = [new Map(), []];
    let reused = 0;
    for await (const batch of g.dataset(query, { workers })) {
      const { buffer } = batch.get("n").index;
      const mark = new Uint8Array(buffer, buffer.byteLength - 1);
      reused += mark[0];
      if (found.push(digest(batch)) % 7 === 0) held.set(found.length - 1, batch);
      else {
        if (found.length > 2 * workers + 1) mark[0] = 1;
        batch.release();
      }
    }
    expect(found).toEqual(expected);
    for (const [position, batch] of held) expect(digest(batch)).toBe(expected[position]);
    expect(reused).toBeGreaterThan(5);
  });
});

test("wrong options and foreign queries are refused", async () => {
  await using g = await ring(3);
  await using other = await ring(3);
  const query = g.V("v").alias("v").values();
  expect(() => g.dataset(query, { window: 0 })).toThrow(/"window" must be a whole number from 1/);
  expect(() => g.dataset(query, { worker: 2 })).toThrow(/Did you mean "workers"/);
  expect(() => g.dataset(g.V("v").alias("v"))).toThrow(/values\(\)/);
  expect(() => other.dataset(query)).toThrow(/another graph/);
});

test("an empty type has an empty epoch, even when drawn for ever", async () => {
  await using g = await graph()
    .edge("e", { source: file("src,dst\n"), from: "v", to: "v" })
    .load();
  expect(await sample(g, 'E("e").shuffle({traverse: false}).alias("e")')).toEqual([]);
});

test("after a break, with the graph never closed, the process exits by itself and prints nothing", () => {
  const source = file(
    csv(
      "src,dst",
      range(100).map((i) => [i, i + 1]),
    ),
  );
  const { status, stdout, stderr } = script(
    `import { graph } from "hopgraph";
    const g = await graph().edge("e", { source: ${JSON.stringify(source)}, from: "v", to: "v" }).load();
    const query = g.V("v").batch(2).shuffle({ traverse: false }).alias("v").values();
    for await (const batch of g.dataset(query, { workers: 2, window: 8 })) break;
    await g.dataset(query, { workers: 1 })[Symbol.asyncIterator]().next();
    console.log("done");`,
    [],
    { timeout: 25_000 },
  );
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: "done\n", stderr: "" });
});
