import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { graph, openGraph, plotDegrees, plotPlan, plotSample } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { dotsOf, ODD_NAMES, tagsOf, textsOf, wordsOf } from "../../../../test/support/pictures.ts";
import { ROOT } from "../../../../test/support/processes.ts";

const edgesOf = (pairs, options = {}) => ({
  source: pairs.map(([src, dst]) => ({ src, dst })),
  from: "v",
  to: "v",
  ...options,
});
const load = (pairs, options) => graph().edge("e", edgesOf(pairs, options)).load();
const first = (g, text, ids) => g.sample(g.parse(text), { ids });

// 100 has the children 101 to 103, of which only the first has children.
const TREE = [
  [100, 101],
  [100, 102],
  [100, 103],
  [101, 111],
  [101, 112],
];
const idsIn = (picture) =>
  textsOf(picture)
    .filter((text) => /^1\d\d$/.test(text))
    .sort();

test("an EgoGraph shows each slot once, masked ones too, but nothing under those", async () => {
  await using g = await load(TREE);
  const hop = (k, alias) => `.outV("e").sample(${k}).by("random_without_replacement").alias("${alias}")`;
  const fixed = await plotSample(
    (await first(g, `V("v").alias("a")${hop(4, "b")}${hop(2, "c")}`, [100])).egoGraph("a"),
  );
  expect(idsIn(fixed)).toEqual(["100", "101", "102", "103", "111", "112"]);
  expect(
    dotsOf(fixed)
      .map(({ colour }) => colour === "#ffffff")
      .filter(Boolean),
  ).toHaveLength(1 + 2 * 2);

  const all = 'V("v").alias("a").outV("e").sample("all").alias("b").outV("e").sample("all").alias("c")';
  const ragged = await plotSample((await first(g, all, [100, 112])).egoGraph("a"));
  expect(idsIn(ragged)).toEqual(["100", "101", "102", "103", "111", "112", "112"]);
  expect(dotsOf(ragged)).toHaveLength(7);
});

test("a SubGraph shows its types, relations and seed edges", async () => {
  await using g = await graph()
    .node("item", { source: range(3).map((id) => ({ id, title: `title ${id}` })), attrs: { title: "string" } })
    .edge(
      "buy",
      edgesOf(
        [
          [100, 0],
          [100, 1],
          [101, 1],
          [101, 2],
        ],
        { from: "user", to: "item" },
      ),
    )
    .load();
  const query = g
    .E("buy")
    .batch(1)
    .subgraph({ edge: "buy", direction: "both" }, ["all", "all", "all"])
    .alias("s")
    .values();
  const { value: batch } = await g.dataset(query, { workers: 0 })[Symbol.asyncIterator]().next();
  const picture = await plotSample(batch.subGraph("s"), { nameBy: "title" });
  expect(textsOf(picture)).toEqual(
    expect.arrayContaining(["user", "item", "buy", "rev_buy", "seed edge", "100", "101", "title 2"]),
  );
  expect(dotsOf(picture)).toHaveLength(batch.subGraph("s").numNodes);
});

test("a large sample is cut to the limit, keeps every hop and says so", async () => {
  await using g = await load(range(3000).map((v) => [Math.floor(v / 50), v + 1]));
  const hops =
    'V("v").alias("a").each(a => [a.outV("e").sample("all").alias("b").outV("e").sample("all").alias("c"), a.subgraph("e", ["all", "all"]).alias("s")])';
  const batch = await first(g, hops, [0]);
  for (const sample of [batch.egoGraph("a"), batch.subGraph("s")]) {
    const picture = await plotSample(sample, { limit: 40 });
    expect(dotsOf(picture)).toHaveLength(1 + 5 + 25);
    expect(wordsOf(picture)).toMatch(/(Only the first|only some) neighbours.* hop 2/);
  }
});

test("a picture repeats, and outlives its batch", async () => {
  await using g = await load([...TREE, [100, 100], [100, 101]]);
  const draw = async () => {
    using batch = await first(g, 'V("v").subgraph("e", [5, 5]).alias("s")', [100]);
    return plotSample(batch.subGraph("s"));
  };
  expect((await draw()).svg).toBe((await draw()).svg);
});

test("users' text stays text", async () => {
  const [type, edge] = ODD_NAMES;
  const ids = [...ODD_NAMES, "\u001b[2J\n", "x".repeat(5000)];
  await using g = await graph()
    .node(type, { source: ids.map((id) => ({ id, label: id })), label: "label" })
    .edge(
      edge,
      edgesOf(
        ids.slice(1).map((id) => [ids[0], id]),
        { from: type, to: type },
      ),
    )
    .load();
  const query = g.V(type).alias("a").outV(edge).sample("all").alias(ODD_NAMES[2]).values();
  const sample = await plotSample((await g.sample(query, { ids: [ids[0]] })).egoGraph("a"));
  expect(textsOf(sample)).toEqual(expect.arrayContaining([...ODD_NAMES, "\\x1b[2J\\x0a"]));
  expect([Object.keys(Object.prototype), Object.keys(Object)]).toEqual([[], []]);
  const [plan, degrees] = [await plotPlan(query), await plotDegrees(g, edge)];
  expect(wordsOf(plan)).toContain(`alias("${ODD_NAMES[2]}")`);
  expect(textsOf(degrees)).toContain(`Degrees of ${edge}`);
  for (const { svg } of [sample, plan, degrees]) {
    expect(["circle", "desc", "g", "path", "polygon", "rect", "svg", "text", "title"]).toEqual(
      expect.arrayContaining(tagsOf(svg)),
    );
    expect(svg).not.toMatch(/[^\P{Cc}\n]|x{100}|NaN/u);
  }
});

test("a plan with many branches is cut, and says so", async () => {
  await using g = await load(TREE);
  const query = g
    .V("v")
    .batch(2)
    .each((v) => range(45).map((i) => v.outV("e").sample(3).alias(`n${i}`)))
    .values();
  const words = wordsOf(await plotPlan(query));
  expect(words).toMatch(/Plan of 46 steps.*Only the first 40 steps.*alias\("n38"\) v \[2, 3\]/);
  expect(words).not.toContain("n39");
});

test("degrees are counted on each side, in memory and on disk, and from a sample of a large type", async () => {
  await using g = await load(range(70).map((v) => [0, v + 1]));
  const picture = await plotDegrees(g, "e");
  expect(textsOf(picture)).toEqual(
    expect.arrayContaining(["v, out: median 0, most 70", "v, in: median 1, most 1", "64–127"]),
  );
  expect(textsOf(picture).filter((text) => text === "70")).toHaveLength(2);
  expect(wordsOf(await plotDegrees(g, "e", { direction: "in", limit: 10 }))).toContain("a random 10 of 71 v vertices");

  const stored = join(folder(), "g");
  await g.save(stored);
  await using onDisk = await openGraph(stored, { memory: "16MB" });
  expect(onDisk.schema.store).toBe("disk");
  expect((await plotDegrees(onDisk, "e")).svg).toBe(picture.svg);
});

test("a graph without edges, or without vertices, is drawn too", async () => {
  const none = { source: file("src,dst\n"), from: "v", to: "v" };
  await using g = await graph()
    .node("v", { source: [{ id: 1 }, { id: 2 }] })
    .edge("e", none)
    .load();
  expect(wordsOf(await plotDegrees(g, "e"))).toMatch(/0 edges.*median 0, most 0/);
  expect(
    dotsOf(await plotSample((await first(g, 'V("v").subgraph("e", [2]).alias("s")', [1, 2])).subGraph("s"))),
  ).toHaveLength(2);
  await using empty = await graph().edge("e", none).load();
  expect(wordsOf(await plotDegrees(empty, "e"))).toContain("There are no vertices.");
});

test("a picture saves itself, shows itself in a notebook and prints as a line", async () => {
  await using g = await load(TREE);
  const picture = await plotDegrees(g, "e");
  const path = join(folder(), "new", "a.svg");
  await picture.save(path);
  expect(readFileSync(path, "utf8").trim()).toBe(picture.svg);
  expect(picture[Symbol.for("Jupyter.display")]()["image/svg+xml"]).toBe(picture.svg);
  expect(inspect(picture)).toMatch(/^Picture: Degrees of e.{0,40}$/);
  await expect(picture.save("a.png")).rejects.toThrow(/must end in ".svg", got "a.png"/);
  await expect(picture.save(join(path, "b.svg"))).rejects.toMatchObject({ code: "UNWRITABLE_FILE" });
});

test("mistakes are refused with the remedy", async () => {
  await using g = await load(TREE);
  const batch = await first(g, 'V("v").alias("a")', [100]);
  const ego = batch.egoGraph("a");
  await expect(plotSample(batch)).rejects.toThrow(/batch.egoGraph\(alias\)/);
  await expect(plotSample(ego, { colorBy: "hop" })).rejects.toThrow(/Did you mean "colourBy"/);
  await expect(plotSample(ego, { nameBy: "title" })).rejects.toThrow(/"nameBy" must be a string or tokens/);
  await expect(plotPlan(g.V("v"))).rejects.toThrow(/values\(\)/);
  await expect(plotDegrees(g, "f")).rejects.toThrow(/Choose from "e"/);
  batch.release();
  await expect(plotSample(ego)).rejects.toMatchObject({ code: "BATCH_RELEASED" });
});

test("no plotting library is loaded until it is used", () => {
  const loaded = new Set(["index.js", "nn.js", "cli.js", "worker.js"]);
  for (const name of loaded) {
    const code = readFileSync(join(ROOT, "dist", name), "utf8");
    expect(code).not.toMatch(/node_modules\/(echarts|zrender|@dagrejs|d3-|umap-js)/);
    for (const [, chunk] of code.matchAll(/^(?:import|export) .*"\.\/(.*)";$/gm)) loaded.add(chunk);
  }
  expect(loaded.size).toBeGreaterThan(8);
});
