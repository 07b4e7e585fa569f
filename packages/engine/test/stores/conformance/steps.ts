import { and, between, gt, gte, lt, neq, not, or, within } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { raggedRows, range, sample } from "../../../../../test/support/graphs.ts";
import { BUY, edgesFrom, HUB, ITEM, ITEM_IDS, N, NOTE } from "./sample-graph.ts";

const all = (g) => g.V("v").batch(17).alias("s");
const timed = (g, options) =>
  g
    .V("v", { ids: range(N), times: range(N).map((id) => (id * 7) % 20) })
    .temporal(options)
    .alias("s");
const BOTH = { edge: "e", direction: "both" };

/** Queries that leave nothing to chance, so that every store must give the batches that memory gives. */
export const CERTAIN = {
  "every column of a vertex": (g) => all(g),
  "text ids and several labels": (g) =>
    g.V(ITEM).alias("i").inE(BUY).sample("all").alias("e").otherV().select("f").alias("v"),
  "given ids, with repeats": (g) =>
    g
      .V(ITEM, { ids: [...ITEM_IDS.toReversed(), "A"] })
      .select(NOTE)
      .alias("i"),
  "a split": (g) => g.V("v", { split: "test" }).alias("s"),
  "a shuffle": (g) => g.V("v").shuffle().batch(7).select("odd").alias("s"),
  "the sources of a type": (g) => g.V("v", { sourcesOf: BUY }).has("odd", 1).alias("s"),
  "seeds by numbers": (g) =>
    g
      .V("v")
      .has("f", and(gt(0.3), lt(2.2)))
      .has("big", neq(-7))
      .alias("s"),
  "seeds by a rounded number": (g) => g.V("v").has("f", within(0.1, 0.7)).alias("s"),
  "seeds by a bound between integers": (g) => g.V("v").has("big", between(-7.5, -2.5)).alias("s"),
  "seeds by text": (g) =>
    g
      .V("v")
      .has("kind", or(gte("k2"), "k0"))
      .has("tags", not("c"))
      .alias("s"),
  "seeds by id": (g) =>
    g
      .V("v")
      .has("id", within(4, 9, 4, 99))
      .alias("s"),
  "no seeds": (g) => g.V("v").has("kind", "none").alias("s"),
  "edges, oldest first": (g) => g.E("e").batch(200).alias("e").inV().select("kind").alias("d"),
  "reversed edges that pass": (g) => g.E("e", { reverse: true }).has("weight", gt(2)).alias("e"),
  "undirected edges": (g) => g.E("u").alias("e"),
  "two whole hops": (g) => all(g).outV("u").sample("all").select("odd").alias("a").inE("e").sample("all").alias("b"),
  "an undirected type between two": (g) =>
    all(g).outV("likes").sample("all").alias("i").outV("likes").sample("all").select("f").alias("v"),
  "capped rows": (g) => all(g).outE("e").sample(3).by("full").alias("e"),
  "the latest, padded": (g) => all(g).outE("e").sample(6).by("latest").pad("circular").alias("e"),
  "the heaviest, and their masked children": (g) =>
    all(g).outV("e").sample(5).by("topk").alias("a").inE("e").sample(2).by("topk").alias("b"),
  "a custom strategy": (g) => timed(g).outE("e").sample(2).by({ custom: "oldest" }).has("odd", 1).alias("e"),
  "tests on edges and neighbours": (g) => all(g).outE("e").sample(4).by("latest").has("n", gt(500)).alias("e"),
  "a test that few of a hub's edges pass": (g) =>
    all(g).outV("e").sample(3).by("topk").has("f", 0.7).select("f").alias("a"),
  "a filter": (g) =>
    all(g)
      .outV("u")
      .sample(3)
      .by("full")
      .select("f")
      .alias("a")
      .outV("u")
      .sample("all")
      .filter("s")
      .select("f")
      .alias("b"),
  reductions: (g) =>
    all(g).each((s) =>
      ["mean", "max"].map((op) => s.outV("e").sample(9).by("latest").select("x", "f", "odd").aggregate(op).alias(op)),
    ),
  "the past": (g) => timed(g).outE("e").sample("all").alias("e"),
  "a window": (g) =>
    timed(g, { window: 4, inclusive: true })
      .outV("e")
      .sample(3)
      .by("latest")
      .alias("a")
      .inE("e")
      .sample(2)
      .by("topk")
      .alias("b"),
  "a subgraph both ways": (g) => g.V("v").batch(4).subgraph(BOTH, ["all", "all"]).select("odd").alias("g"),
  "a subgraph of several types": (g) =>
    g
      .V("v")
      .batch(9)
      .subgraph([{ edge: BUY, direction: "both" }, "u"], ["all", "all"])
      .alias("g"),
  "an induced subgraph": (g) =>
    g.V("v").batch(3).subgraph("e", [2], { induced: true }).by("latest").select("n").alias("g"),
  "subgraphs around edges": (g) =>
    g
      .E("u")
      .batch(40)
      .subgraph("u", ["all"], { disjoint: true, induced: true, distances: true })
      .select("odd")
      .alias("g"),
  "temporal subgraphs around edges": (g) =>
    g
      .E("e")
      .batch(300)
      .temporal({ inclusive: true, window: 2 })
      .subgraph(BOTH, [3, 2])
      .by("latest")
      .select("n")
      .alias("g"),
};

export function stepsConform(graphs) {
  describe("steps", () => {
    it("describes the graph as memory does", () => {
      const [own, expected] = [graphs.g, graphs.memory].map(({ schema }) =>
        JSON.parse(JSON.stringify({ ...schema, store: 0 })),
      );
      expect(own).toEqual(expected);
    });

    it("lists each vertex's edges, oldest first", async () => {
      const { g } = graphs;
      const [{ e }] = await sample(
        g,
        g
          .V("v", { ids: range(N) })
          .outE("e")
          .sample("all")
          .alias("e")
          .values(),
      );
      expect(raggedRows({ ids: e.attrs.n, offsets: e.offsets })).toEqual(
        range(N).map((id) => edgesFrom(id).map(({ n }) => n)),
      );
    });

    it.each(Object.entries(CERTAIN))("gives %s", async (_, chain) => {
      const [own, expected] = await Promise.all([graphs.g, graphs.memory].map((g) => sample(g, chain(g).values())));
      expect(own).toEqual(expected);
    });

    it("counts degrees and self loops for a subgraph", async () => {
      async function degrees(g, chain) {
        for await (using batch of g.dataset(chain.subgraph(BOTH, ["all"]).alias("g").values(), { workers: 0 })) {
          const { degrees, selfLoops } = batch.subGraph("g");
          return [[...degrees], [...(selfLoops ?? [])]];
        }
      }
      for (const seeds of [all, timed])
        expect(await degrees(graphs.g, seeds(graphs.g))).toEqual(await degrees(graphs.memory, seeds(graphs.memory)));
    });

    it("looks vertices up", async () => {
      const { g } = graphs;
      expect(await g.exists("v", [3, N, -1, 2n ** 62n])).toEqual([true, false, false, false]);
      expect(await g.exists(ITEM, ["o'Hara", "o", "a\0b", "7"])).toEqual([true, false, false, false]);
      expect([...(await g.degrees("e", [HUB, N - 1]))]).toEqual([edgesFrom(HUB).length, 0]);
      expect((await g.lookup("v", [3], ["big"])).attrs.big.values[0]).toBe(9007199254740993n);
      await expect(g.lookup("v", [N])).rejects.toMatchObject({ code: "UNKNOWN_ID" });
    });

    it("gives the same batches on any threads, from any batch on, and others for another seed", async () => {
      const { g } = graphs;
      const query = g
        .V("v")
        .shuffle()
        .batch(8)
        .alias("s")
        .each((s) => [s.outNeg("u").sample(2).alias("n"), s.randomWalk("u", { length: 3, q: 2 }).alias("w")])
        .outV("e")
        .sample(4)
        .by("edge_weight")
        .alias("a")
        .values();
      const batches = await sample(g, query, { seed: 5 });
      expect(await sample(g, query, { seed: 5, workers: 2 })).toEqual(batches);
      expect(await sample(g, query, { seed: 5, resume: { batch: 2 } })).toEqual(batches.slice(2));
      expect((await sample(g, query, { seed: 6 })).map(({ a }) => a.ids)).not.toEqual(batches.map(({ a }) => a.ids));
    });

    it.each([
      ["u", "random"],
      ["e", "time"],
    ])("splits %s by %s as memory does", async (edge, by) => {
      async function parts(whole) {
        const { train, test } = await whole.splitEdges(edge, { by, validation: 0.1, test: 0.2, seed: 3 });
        const read = ({ graph: g, labelEdges, messageEdges }, workers) =>
          Promise.all([
            [labelEdges, messageEdges],
            g.degrees(edge, range(N)),
            sample(g, g.E(edge).batch(200).alias("e").inV().outE(edge).sample(3).by("full").alias("f").values(), {
              workers,
            }),
            sample(g, g.V("v").subgraph([edge, BUY], ["all"]).select("odd").alias("g").values()),
          ]);
        return [await read(train, 2), await read(test, 0)];
      }
      expect(await parts(graphs.g)).toEqual(await parts(graphs.memory));
    });
  });
}
