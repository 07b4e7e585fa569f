import { graph } from "@hopgraph/engine";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { randomTimedGraph, range, sample, simpleGraph, timedGraph } from "../../../../test/support/graphs.ts";

const pairKey = (a, b) => [a, b].sort().join();
const ring = (n) => range(n).map((i) => [i, (i + 1) % n]);

async function edgesOf(g, text, options) {
  const batches = await sample(g, `${text}.alias("e")`, options);
  return batches.flatMap(({ e }) =>
    e.src.map((src, i) => ({
      src,
      dst: e.dst[i],
      pair: pairKey(src, e.dst[i]),
      time: e.time?.[i],
      n: e.attrs?.n?.[i],
    })),
  );
}
const labels = ({ graph, edge }) => edgesOf(graph, `E("${edge}")`);
const crossed = ({ graph }, way = "out", type = "v", edge = "e", options = {}) =>
  edgesOf(graph, `V("${type}").${way}E("${edge}").sample("all")`, options);
const counts = (split, which) => Object.values(split).map((part) => part[which]);

describe("a random split of edges", () => {
  it("keeps every held-out pair of an undirected 8-cycle out of the training graph, with 200 seeds", async () => {
    await using g = await simpleGraph(8, ring(8), { directed: false });
    const heldOut = new Set();
    for (const seed of range(200)) {
      const split = await g.splitEdges("e", { validation: 0.25, test: 0.25, seed });
      const held = [...(await labels(split.validation)), ...(await labels(split.test))].map(({ pair }) => pair);
      const seen = (await crossed(split.train)).map(({ pair }) => pair);
      expect([held.length, seen.length]).toEqual([4, 8]);
      expect(seen.filter((pair) => held.includes(pair))).toEqual([]);
      heldOut.add(held.sort().join(" "));
    }
    // Of the 70 ways to choose four edges.
    expect(heldOut.size).toBeGreaterThan(55);
  });

  it("names and counts label edges and message edges apart", async () => {
    await using g = await simpleGraph(20, ring(20));
    const split = await g.splitEdges("e", { train: 0.8, validation: 0.1, test: 0.1 });
    expect(counts(split, "labelEdges")).toEqual([16, 2, 2]);
    expect(counts(split, "messageEdges")).toEqual([16, 16, 18]);
    for (const part of Object.values(split)) {
      expect((await labels(part)).length).toBe(part.labelEdges);
      expect((await crossed(part, "in", "v", "e", { workers: 1 })).length).toBe(part.messageEdges);
    }
  });

  it("deals every row once, and parallel and reversed rows together", async () => {
    await fc.assert(
      fc.asyncProperty(randomTimedGraph, fc.nat(), async ({ n, edges, directed }, seed) => {
        fc.pre(edges.length > 0);
        await using g = await timedGraph(n, edges, { directed });
        const split = await g.splitEdges("e", { validation: 0.2, test: 0.3, seed });
        const [train, validation, test] = await Promise.all(Object.values(split).map(labels));
        expect(new Set([...train, ...validation, ...test].map(({ n }) => n)).size).toBe(g.schema.edges.e.count);
        expect(train.length + validation.length + test.length).toBe(g.schema.edges.e.count);
        const pairs = [train, validation, test].map((part) => new Set(part.map(({ pair }) => pair)));
        expect(new Set(pairs.flatMap((set) => [...set])).size).toBe(pairs.reduce((sum, set) => sum + set.size, 0));
        const rows = (list) => new Set(list.map(({ n }) => n));
        expect(rows(await crossed(split.validation))).toEqual(rows(train));
        expect(rows(await crossed(split.test, "in"))).toEqual(rows([...train, ...validation]));
      }),
      { numRuns: 40 },
    );
  });

  it("hides held-out edges from degrees, weighted draws, walks and negatives by degree", async () => {
    await using g = await timedGraph(
      21,
      range(20).map((i) => [0, i + 1, 1, i]),
    );
    const { train } = await g.splitEdges("e", { validation: 0, test: 0.5 });
    const kept = new Set((await labels(train)).map(({ dst }) => dst));
    expect([...(await train.graph.degrees("e", [0]))]).toEqual([10]);
    for (const text of [
      'V("v", {ids: [0]}).outV("e").sample(300).by("edge_weight")',
      'V("v", {ids: [0]}).outV("e").sample(20).by("latest")',
      `V("v", {ids: [${Array(300).fill(0)}]}).randomWalk("e", {length: 1})`,
      'V("v", {ids: [1, 2], times: [99, 99]}).outNeg("e").sample(300).by("in_degree")',
    ]) {
      const [{ x }] = await sample(train.graph, `${text}.alias("x")`);
      expect(new Set(x.ids.filter((id) => id !== null))).toEqual(kept);
    }
  });

  it("hides the same edges in a type that holds them reversed", async () => {
    const buys = range(40).map((i) => ({ user: i % 8, item: 100 + Math.floor(i / 2) }));
    const reversed = (rows) => rows.map(({ user, item }) => ({ item, user }));
    await using g = await graph()
      .node("user", {})
      .node("item", {})
      .edge("buy", { source: buys, from: "user", to: "item" })
      .edge("bought_by", { source: reversed(buys), from: "item", to: "user" })
      .edge("shown_to", {
        source: reversed([...buys, ...range(80).map((i) => ({ user: i, item: 7 }))]),
        from: "item",
        to: "user",
      })
      .load();
    const pairs = async (list) => (await list).map(({ pair }) => pair).sort();
    const { train } = await g.splitEdges("buy", { test: 0.5 });
    expect(await pairs(crossed(train, "out", "item", "bought_by"))).toEqual(await pairs(labels(train)));
    expect((await crossed(train, "out", "item", "shown_to")).length).toBe(120);
    const text = 'E("buy").batch(1).alias("e").subgraph("bought_by", ["all"]).alias("s")';
    for (const { e, s } of await sample(train.graph, text)) {
      const [users] = s.edges.rev_bought_by.edgeIndex;
      expect(users.map((row) => s.nodes.user.ids[row])).not.toContain(e.src[0]);
    }
    const named = await g.splitEdges("buy", { validation: 0, test: 0.5, reverse: "shown_to" });
    expect((await crossed(named.train, "out", "item", "shown_to")).length).toBe(100);
  });
});

describe("other splits of edges", () => {
  it("holds out the newest by time, keeps ties together, and hides the future of other types", async () => {
    const times = [1, 2, 3, 4, 5, 6, 6, 6, 9, 10];
    const rows = times.map((t, i) => ({ src: i % 2, dst: 1 - (i % 2), t })).reverse();
    const options = { source: rows, from: "v", to: "v", time: "t" };
    await using g = await graph().node("v", {}).edge("e", options).edge("other", options).load();
    const split = await g.splitEdges("e", { by: "time", validation: 0.2, test: 0.2 });
    const timesOf = async (list) => (await list).map(({ time }) => time).sort((a, b) => a - b);
    expect(await timesOf(labels(split.validation))).toEqual([6, 6, 6]);
    expect(await timesOf(labels(split.test))).toEqual([9, 10]);
    expect(await timesOf(crossed(split.validation))).toEqual([1, 2, 3, 4, 5]);
    expect(await timesOf(crossed(split.test, "out", "v", "other"))).toEqual(times.slice(0, 8));
  });

  it.each(["v", "w"])(
    "keeps an untimed reverse for each old edge to %s, whether or not its pair meets again",
    async (to) => {
      const ends = [
        [0, 1],
        [2, 3],
        [0, 1],
        [4, 5],
        [0, 1],
        [3, 2],
        [6, 7],
        [0, 1],
      ];
      const rows = ends.map(([src, dst], t) => ({ src, dst, t }));
      const reverses = ends.toReversed().map(([dst, src]) => ({ src, dst }));
      await using g = await graph()
        .node("v", {})
        .node("w", {})
        .edge("e", { source: rows, from: "v", to, time: "t" })
        .edge("back", { source: reverses, from: to, to: "v" })
        .load();
      const { train } = await g.splitEdges("e", { by: "time", validation: 0.25, test: 0.25 });
      const reversedEnds = async (edges) => (await edges).map(({ src, dst }) => [dst, src]).sort();
      expect(await reversedEnds(crossed(train, "out", to, "back"))).toEqual(ends.slice(0, 4).sort());
      expect(await reversedEnds(edgesOf(train.graph, 'E("back")'))).toEqual(ends.slice(0, 4).sort());
    },
  );

  it("leaves each part some edges when few times are distinct", async () => {
    const over = (years) =>
      timedGraph(
        2,
        range(300).map((i) => [0, 1, 1, i % years]),
      );
    for (const [years, expected] of [
      [4, [150, 75, 75]],
      [2, [150, 0, 150]],
    ]) {
      await using g = await over(years);
      expect(counts(await g.splitEdges("e", { by: "time" }), "labelEdges")).toEqual(expected);
    }
    await using same = await over(1);
    await expect(same.splitEdges("e", { by: "time" })).rejects.toThrow("the same time");
  });

  it("follows the edges' own column, and hides a training edge that reverses a held-out one", async () => {
    const rows = [
      [0, 1, "train"],
      [1, 0, "test"],
      [1, 2, "train"],
      [2, 3, "valid"],
      [3, 0, ""],
    ].map(([src, dst, part]) => ({ src, dst, part }));
    await using g = await graph().node("v", {}).edge("e", { source: rows, from: "v", to: "v", split: "part" }).load();
    const split = await g.splitEdges("e");
    expect(counts(split, "labelEdges")).toEqual([2, 1, 1]);
    expect((await crossed(split.train)).map(({ pair }) => pair).sort()).toEqual(["0,3", "1,2"]);
    expect(split.test.messageEdges).toBe(3);
  });

  it("refuses what cannot be done, and closes with the graph", async () => {
    const g = await simpleGraph(4, ring(4));
    await expect(g.splitEdges("e", { by: "time" })).rejects.toThrow("no times");
    await expect(g.splitEdges("e", { by: "column" })).rejects.toThrow("no splits");
    await expect(g.splitEdges("e", { validation: 0.6, test: 0.6 })).rejects.toThrow("add up to 1");
    await expect(g.splitEdges("f")).rejects.toThrow('"e"');
    const { train, test } = await g.splitEdges("e");
    await test.graph.close();
    expect((await labels(train)).length).toBe(4);
    await g.close();
    await expect(labels(train)).rejects.toThrow("closed");
  });
});

describe("pairs as seeds", () => {
  it("samples around given pairs, joined or not, and leaves out the edges between them", async () => {
    await using g = await simpleGraph(6, ring(6), { directed: false });
    const text = 'E("e").alias("e").subgraph("e", [5], {disjoint: true}).alias("s")';
    const [{ e, s }] = await sample(g, text, { pairs: { src: [0, 0], dst: [1, 3] }, workers: 1 });
    expect([e.src, e.dst]).toEqual([
      [0, 0],
      [1, 3],
    ]);
    const members = (number) => s.ids.filter((_, i) => s.graphIndex[i] === number).sort();
    expect([members(0), members(1)]).toEqual([[0, 1, 2, 5], range(6)]);
    expect(s.edgeIndex[0].length).toBe(6);
    expect(() => g.dataset(g.parse(text), { pairs: { src: [0], dst: [] } })).toThrow("1 sources and 0 destinations");
    await expect(sample(g, text, { pairs: { src: [0], dst: [9] } })).rejects.toThrow("No v has id 9");
  });

  it("gives each pair the past of its own time", async () => {
    await using g = await timedGraph(4, [
      [0, 1, 1, 1],
      [0, 2, 1, 5],
    ]);
    const text = 'E("e").temporal().alias("e").outV().outV("e").sample(2).by("latest").alias("past")';
    const [{ e, past }] = await sample(g, text, { pairs: { src: [0, 0], dst: [3, 3] }, times: [2, 9] });
    expect([e.time, past.ids]).toEqual([
      [2, 9],
      [1, null, 2, 1],
    ]);
  });

  it("adds the pairs of negatives to a subgraph's seeds, after the edges", async () => {
    await using g = await simpleGraph(9, ring(9));
    const query = g.parse(
      'E("e").batch(3).alias("e").each(e => [e.outV().outNeg("e").sample(2).alias("n")]).subgraph("e", [1], {negatives: "n"}).alias("s")',
    );
    expect(g.parse(String(query)).plan).toEqual(query.plan);
    for (const { e, n, s } of await sample(g, query)) {
      expect(s.seedEdges.map((row) => row.map((position) => s.ids[position]))).toEqual([
        [...e.src, ...e.src.flatMap((id) => [id, id])],
        [...e.dst, ...n.ids],
      ]);
    }
    expect(() => g.parse('E("e").subgraph("e", [1], {negatives: "n"}).alias("s")')).toThrow("earlier negatives");
    expect(() => g.parse('V("v").subgraph("e", [1], {negatives: "n"}).alias("s")')).toThrow("subgraph of edges");
  });
});
