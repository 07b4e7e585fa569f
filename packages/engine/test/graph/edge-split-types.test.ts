import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { describe, expect, it } from "vitest";
import { range, sample } from "../../../../test/support/graphs.ts";

function rows(seed, count, step = 1) {
  const rng = new Rng(seed);
  return range(count).map((i) => ({ src: rng.below(30), dst: rng.below(30), at: step * i }));
}

const load = (time = "at", followTime = time) =>
  graph()
    .node("user")
    .node("item")
    .edge("buy", { source: rows(1, 100), from: "user", to: "item", time })
    .edge("sold", { source: rows(1, 100).reverse(), src: "dst", dst: "src", from: "item", to: "user" })
    .edge("follow", { source: rows(2, 100, 2), from: "user", to: "user", time: followTime ?? undefined })
    .load();

async function edgesOf(g, text) {
  const batches = await sample(g, `${text}.alias("e")`);
  return batches.flatMap(({ e }) => e.src.map((src, i) => ({ src, dst: e.dst[i], time: e.time?.[i] })));
}
const labels = ({ graph: g }, edge) => edgesOf(g, `E("${edge}")`);
const crossed = ({ graph: g }, edge) => edgesOf(g, `V("${g.schema.edges[edge].from}").outE("${edge}").sample("all")`);
const forward = ({ src, dst }) => `${src} ${dst}`;
const backward = ({ src, dst }) => `${dst} ${src}`;

describe("a split of several edge types", () => {
  it("at random holds out of each what a split of it alone would, and hides it all at once", async () => {
    await using g = await load();
    const split = await g.splitEdges(["buy", "follow"], { seed: 3 });
    for (const [edge, hidden] of Object.entries({ buy: ["buy", "sold"], follow: ["follow"] })) {
      const alone = await g.splitEdges(edge, { seed: 3 });
      for (const name of ["train", "validation", "test"]) {
        const { by, labelEdges, messageEdges } = alone[name];
        expect(split[name].types).toContainEqual({ edge, by, labelEdges, messageEdges });
        expect(await labels(split[name], edge)).toEqual(await labels(alone[name], edge));
        for (const type of hidden) expect(await crossed(split[name], type)).toEqual(await crossed(alone[name], type));
      }
    }
  });

  it("by time cuts all at the same moments", async () => {
    await using g = await load();
    const split = await g.splitEdges(["buy", "follow"], { by: "time", validation: 0.15, test: 0.25 });
    // Of the 200 edges, 50 are from moment 100 on and 80 from 80 on.
    expect(split.test.types.map(({ labelEdges }) => labelEdges)).toEqual([0, 50]);
    expect(split.validation.types.map(({ labelEdges }) => labelEdges)).toEqual([20, 10]);
    for (const edge of ["buy", "follow"])
      for (const seen of [labels, crossed])
        expect(Math.max(...(await seen(split.train, edge)).map(({ time }) => time))).toBe(edge === "buy" ? 79 : 78);
  });

  it("by time holds out at random a type that has no times", async () => {
    await using g = await load("at", null);
    const { test } = await g.splitEdges(["buy", "follow"], { by: "time" });
    expect(test.types.map(({ by, labelEdges }) => `${by} ${labelEdges}`)).toEqual(["time 10", "random 10"]);
  });

  it("does not train one type on the reverse of another's held-out edge", async () => {
    await using g = await load();
    const { train, test } = await g.splitEdges(["buy", "sold"], { by: "random", test: 0.3 });
    for (const [edge, other] of [
      ["buy", "sold"],
      ["sold", "buy"],
    ]) {
      const held = (await labels(test, edge)).map(forward);
      const seen = [...(await labels(train, other)), ...(await crossed(test, other))].map(backward);
      expect(seen.length).toBeGreaterThan(50);
      expect(seen.filter((pair) => held.includes(pair))).toEqual([]);
    }
  });

  it("refuses no type, a type twice, and a reverse of none", async () => {
    await using g = await load();
    for (const edges of [[], ["buy", "buy"]]) await expect(g.splitEdges(edges)).rejects.toThrow("each only once");
    await expect(g.splitEdges(["buy", "sold"], { reverse: "follow" })).rejects.toThrow('not "follow"');
  });
});
