import { degree, gt, has, lt } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { BUY, HUB, ITEM, LONER, NOTE } from "./sample-graph.ts";

const QUERIES = {
  "vertices by their fields": (g) =>
    g.V("v").has("f", gt(1.5)).has("kind", "k1").select("tags", "big", "words").alias("v").paths(),
  "vertices by degree": (g) => g.V("v").has(degree("u"), gt(6)).paths(),
  edges: (g) => g.E("e").has("time", lt(1)).select("n").alias("e").paths(),
  "paths of two hops": (g) =>
    g
      .V("v")
      .has("odd", 1)
      .alias("a")
      .outE(BUY)
      .has("weight", gt(2))
      .alias("e")
      .inV()
      .select(NOTE)
      .alias("i")
      .inV(BUY)
      .alias("b")
      .paths(),
  "a count": (g) => g.V("v").outV("u").outV("e").count(),
  "a star": (g) =>
    g.match([
      ["?s", "e", 3],
      ["?s", "e", 2],
      ["?s", BUY, "?i"],
    ]),
  triangles: (g) =>
    g.match([
      ["?a", "u", "?b"],
      ["?b", "u", "?c"],
      ["?c", "e", "?a"],
    ]),
  "a match on a text id": (g) => g.match([["?s", BUY, "o'Hara"]]),
  "shortest paths": (g) => g.V("v", { ids: [4] }).reach("u", 4, has("kind", "k2")),
  PageRank: (g) => g.V("v", { ids: [4] }).ppr("u", { top: 5, epsilon: 1e-2 }),
};

const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

export function exactQueriesConform(graphs) {
  describe("exact queries", () => {
    it.each(Object.entries(QUERIES))("finds %s, by every plan", async (_, build) => {
      const { g, memory } = graphs;
      const expected = sorted(await memory.query(build(memory)).rows());
      expect(expected.length).toBeGreaterThan(0);
      const plans = (await g.query(build(g)).explain()).match(/^\W*\d+ /gm)?.length ?? 1;
      for (let plan = 0; plan < Math.min(plans, 3); plan++)
        expect(sorted(await g.query(build(g), { plan }).rows())).toEqual(expected);
    });

    it.each([
      "u",
      "e",
      { edge: "e", direction: "in" },
      { edge: "e", direction: "both" },
      { edge: BUY, direction: "both" },
    ])("searches %o breadth first", async (edge) => {
      const search = (g, depth) => g.query(g.V("v", { ids: [4, HUB, LONER, 4] }).bfs(edge, depth)).rows();
      const withoutParents = (rows) => sorted(rows.map(({ parent, ...rest }) => rest));
      for (const depth of [2, 9]) {
        const rows = await search(graphs.g, depth);
        expect(withoutParents(rows)).toEqual(withoutParents(await search(graphs.memory, depth)));
        const depths = new Map(rows.map(({ root, id, depth }) => [`${root} ${id}`, depth]));
        for (const { root, parent, depth } of rows) expect(depths.get(`${root} ${parent}`) ?? -1).toBe(depth - 1);
      }
    });

    it("keeps to its bounds", async () => {
      const { g } = graphs;
      await expect(g.query(g.V("v").bfs("e", 5), { maxEdges: 600 }).rows()).rejects.toMatchObject({
        code: "LIMIT_EXCEEDED",
      });
      expect(await g.query(g.V(ITEM).inV(BUY).paths().limit(3)).rows()).toHaveLength(3);
    });
  });
}
