import { cpSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range, shop, simpleGraph } from "../../../../test/support/graphs.ts";
import { all } from "./yields.ts";

const path = (n) => range(n - 1).map((id) => [id, id + 1]);

describe("versions", () => {
  it.each([0, 1])(
    "give a subgraph's ids and degrees as they were, however late they are read (%i)",
    async (workers) => {
      await using g = await simpleGraph(6, path(6));
      const query = g.V("v").subgraph("e", ["all", "all"]).alias("s").values();
      const batch = await g.sample(query, { ids: [2], workers });
      await g.update({ removeNodes: { v: [0, 3] }, edges: { e: [[2, 5]] } });
      await g.compact();
      const copy = batch.clone();
      const { edges } = batch.subGraph("s");
      batch.release();
      expect(() => edges.rev_e.degrees).toThrow(/released/);
      expect([...copy.subGraph("s").ids]).toEqual([2n, 3n, 4n]);
      expect([...copy.subGraph("s").degrees]).toEqual([1, 1, 1]);
    },
  );

  it.each([0, 2])("keep an epoch at the one it began with, through a compaction, with %i workers", async (workers) => {
    await using g = await simpleGraph(6, path(6));
    const query = g.V("v").batch(1).alias("v").outV("e").sample("all").alias("n").values();
    const data = g.dataset(query, { workers, window: 1 });
    const epoch = async (meanwhile) => {
      const seen = [];
      for await (using batch of data) {
        const { v, n } = batch.toJSON();
        seen.push(`${batch.version}: ${v.ids} ${v.attrs.x[0]} > ${n.ids}`);
        if (batch.number === 0) await meanwhile?.();
      }
      return seen;
    };
    const first = await epoch(async () => {
      await g.update({ removeNodes: { v: [2] }, nodes: { v: [{ id: 0, x: [7, 7] }] }, edges: { e: [[0, 5]] } });
      await g.compact();
    });
    expect(first).toEqual(["0: 5 5 > ", "0: 4 4 > 5", "0: 3 3 > 4", "0: 2 2 > 3", "0: 1 1 > 2", "0: 0 0 > 1"]);
    expect(await epoch()).toEqual(["1: 5 5 > ", "1: 4 4 > 5", "1: 3 3 > 4", "1: 1 1 > ", "1: 0 7 > 1,5"]);
  });

  it("stay readable while one vertex changes thousands of times", async () => {
    await using g = await simpleGraph(3, [[0, 1]], { directed: false, unknownNodes: "add" });
    const pins = [];
    for (let step = 1; step <= 1500; step++) {
      await g.update({ edges: { e: [[0, 10 + step]] }, nodes: { v: [{ id: 0, x: [step, 0] }] } });
      if (step % 100 === 0) pins.push(g.pin());
    }
    for (const pin of pins) {
      expect([...(await pin.degrees("e", [0]))]).toEqual([pin.version + 1]);
      expect((await pin.lookup("v", [0])).attrs.x.values[0]).toBe(pin.version);
      expect(await pin.exists("v", [10 + pin.version, 11 + pin.version])).toEqual([true, false]);
    }
  });

  it("answer single requests as epochs do, without the tables that epochs build", async () => {
    const rows = range(4000).map((i) => ({ src: i % 7, dst: (i * i) % 2003, weight: (i * 7) % 13, time: i % 50 }));
    const load = (source) =>
      graph()
        .node("v", { source: range(2003).map((id) => ({ id })) })
        .edge("e", { source, from: "v", to: "v", weight: "weight", time: "time" })
        .load();
    await using afresh = await load(rows);
    await using g = await load(rows.slice(0, 3000));
    await g.update({ edges: { e: rows.slice(3000) } });
    const steps = [
      ...["topk", "in_degree"].flatMap((by) =>
        [5, 300].map((k) => `outV("e").sample(${k}).by("${by}").has("id", gt(40))`),
      ),
      'outNeg("e").sample(50)',
      'randomWalk({edge: "e", direction: "both"}, {length: 20, q: 3})',
    ];
    for (const seeds of ["{ids: [3]}", "{ids: [3], times: [30]}"])
      for (const step of steps) {
        const text = `V("v", ${seeds}).${step}.alias("n")`;
        expect(await all(g, text), text).toEqual(await all(afresh, text));
      }
  });

  it("refuse a bad weight only while its edge is there", async () => {
    await using g = await shop();
    const text = 'V("user").outV("buy").sample(1).by("edge_weight").alias("n")';
    await all(g, text);
    await g.update({ edges: { buy: [{ src: 10, dst: "A", weight: -1 }] } });
    await expect(all(g, text)).rejects.toThrow(/buy edge from 10 to A has the weight -1/);
    await g.update({ setEdges: { buy: [{ src: 10, dst: "A", weight: 1 }] } });
    expect((await all(g, text)).n.ids[2]).toBe("A");
  });
});

describe("a source of changes", () => {
  it("follows only the edges that it is told to", async () => {
    await using g = await simpleGraph(8, path(8));
    await g.update({ nodes: { v: [{ id: 4, label: 0 }] } });
    await g.update({ edges: { e: [[1, 7]] } });
    const ids = async (options) => (await all(g, `V("v", ${JSON.stringify(options)}).alias("v")`)).v?.ids.sort() ?? [];
    expect(await ids({ since: 0, hops: 2, changed: "rows", over: "e" })).toEqual([2, 3, 4]);
    expect(await ids({ since: 1, hops: 1, over: "e" })).toEqual([0, 1]);
    expect(await ids({ since: 1, over: { edge: "e", direction: "in" } })).toEqual([7]);
    expect(await ids({ since: 2, hops: 3 })).toEqual([]);
    await expect(ids({ since: 3 })).rejects.toThrow(/only at version 2/);
  });

  it("replays old seeds evenly, and others in each epoch", async () => {
    await using g = await simpleGraph(12, path(11));
    await g.update({
      edges: {
        e: [
          [11, 0],
          [11, 1],
        ],
      },
    });
    const data = g.dataset(g.E("e", { since: 0, replay: 1.5 }).alias("e").values(), { workers: 0 });
    const counts = range(12).fill(0);
    for (let epoch = 0; epoch < 1000; epoch++)
      for await (using batch of data) {
        const { src } = batch.toJSON().e;
        expect([src.length, new Set(src).size]).toEqual([5, 4]);
        for (const id of src) counts[id]++;
      }
    expect(counts[11]).toBe(2000);
    // Binomial(1000, 0.3), whose deviation is 14.5.
    for (const count of counts.slice(0, 10)) expect(Math.abs(count - 300)).toBeLessThan(55);
  });

  it("is printed and parsed, and refuses options without a version", async () => {
    await using g = await shop();
    const query = g
      .V("user", {
        since: 3,
        hops: 2,
        over: ["buy", { edge: "follows", direction: "both" }],
        changed: "edges",
        replay: 0.5,
      })
      .alias("u")
      .values();
    expect(g.parse(String(query)).plan).toEqual(query.plan);
    expect(() => g.V("user", { hops: 1 })).toThrow(/"hops" needs "since"/);
    expect(() => g.E("buy", { since: -1 })).toThrow(/whole number/);
  });

  it("lets a split hold out only new edges, and hides no old one", async () => {
    await using g = await simpleGraph(6, path(6));
    await g.update({
      edges: {
        e: [
          [0, 1],
          [5, 0],
        ],
      },
    });
    await g.update({ setEdges: { e: [[2, 3]] } });
    await g.update({ edges: { e: [[4, 4]] }, removeEdges: { e: [[3, 4]] } });
    await g.compact();
    const { train, test } = await g.splitEdges("e", { since: 0, validation: 0, test: 1 });
    expect([train.labelEdges, test.labelEdges, test.messageEdges]).toEqual([4, 3, 4]);
    expect((await all(test.graph, 'E("e").alias("e")')).e.src).toEqual([0, 5, 4]);
    expect([...(await test.graph.degrees("e", [0, 5]))]).toEqual([1, 0]);
  });
});

describe("a stored graph", () => {
  async function stored() {
    const dir = join(folder(), "shop");
    await using g = await shop();
    await g.update({ key: "first", edges: { follows: [[70, 10]] } });
    await g.save(dir);
    return dir;
  }
  const follows = async (g) => (await all(g, 'E("follows").alias("e")')).e.src;

  it("keeps its version, its keys and how its files are read", async () => {
    const dir = await stored();
    {
      await using g = await openGraph(dir);
      expect(await g.update({ key: "first", edges: { follows: [[70, 10]] } })).toMatchObject({
        version: 1,
        applied: false,
      });
      await g.update({ key: "second", edges: { follows: [{ b: 10, a: 10 }] } });
    }
    await using g = await openGraph(dir);
    expect((await g.update({ key: "second", edges: { follows: [[10, 10]] } })).applied).toBe(false);
    expect([g.version, await follows(g)]).toEqual([2, [40, 10, 70, 10]]);
  });

  it("has one writer, whose updates and compactions the next one and any reader take in", async () => {
    const dir = await stored();
    await using reader = await openGraph(dir);
    await using second = await openGraph(dir);
    {
      await using first = await openGraph(dir);
      await first.update({ removeNodes: { user: [10] } });
      await expect(second.update({})).rejects.toMatchObject({ code: "GRAPH_LOCKED" });
      await reader.refresh();
      expect([reader.version, await follows(reader)]).toEqual([2, [40]]);
      await first.update({ edges: { follows: [[70, 70]] } });
      await first.compact();
      await first.update({ edges: { follows: [[40, 40]] } });
    }
    expect((await second.update({ edges: { follows: [[70, 40]] } })).version).toBe(5);
    await reader.refresh();
    expect([reader.version, await follows(reader)]).toEqual([5, [40, 70, 40, 70]]);
  });

  it("folds a long log into its files unasked, while updates go on", async () => {
    const dir = await stored();
    const logged = () =>
      readdirSync(dir)
        .filter((name) => name.endsWith(".log"))
        .map((name) => statSync(join(dir, name)).size);
    {
      await using g = await openGraph(dir);
      for (let round = 0; round < 8; round++) await g.update({ edges: { follows: range(10_000).map(() => [40, 70]) } });
    }
    expect(logged()).toHaveLength(1);
    expect(logged()[0]).toBeLessThan(2 * 16 * 10_000);
    await using g = await openGraph(dir);
    expect([g.version, ...(await g.degrees("follows", [40]))]).toEqual([9, 80_001]);
  });

  it("is not overwritten by a reader's compaction of the graph that it has replaced", async () => {
    const [dir, uncompacted, other] = [join(folder(), "g"), join(folder(), "g"), await stored()];
    await (
      await graph()
        .node("user", { source: range(200_000).map((id) => [id]) })
        .load()
    ).save(dir);
    const swapIn = (from) => {
      rmSync(dir, { recursive: true });
      renameSync(from, dir);
    };
    const reader = await openGraph(dir);
    {
      await using writer = await openGraph(dir);
      await writer.update({ removeNodes: { user: range(70_000) } });
      cpSync(dir, uncompacted, { recursive: true });
    }
    swapIn(uncompacted);
    await reader.refresh();
    swapIn(other);
    await expect(reader.update({ nodes: { user: [[1]] } })).rejects.toThrow(/Another graph has taken its place/);
    await using g = await openGraph(dir);
    await g.update({});
    await reader.close();
    await using again = await openGraph(dir);
    expect([again.version, again.schema.nodes.user.count]).toEqual([2, 3]);
  });

  it("finishes a save before it closes, and is not locked by one to its own folder", async () => {
    const [dir, copy] = [await stored(), join(folder(), "copy")];
    const g = await openGraph(dir);
    await g.save(dir);
    await using writer = await openGraph(dir);
    await writer.update({});
    await Promise.all([g.save(copy), g.close()]);
    await using copied = await openGraph(copy);
    expect([copied.version, await follows(copied)]).toEqual([1, [40, 10, 70]]);
  });

  it("is replaced only when asked, and forgets the values of removed rows", async () => {
    const dir = await stored();
    await using g = await shop();
    await g.update({ removeNodes: { user: [70] } });
    await expect(g.save(dir)).rejects.toThrow(/replace/);
    await g.save(dir, { replace: true });
    await using again = await openGraph(dir);
    expect(again.schema.nodes.user.attrs.city.vocabulary).toEqual(["Oslo"]);
    await expect(openGraph(folder())).rejects.toThrow(/this folder holds no stored graph/);
  });
});
