import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { LinkPredictor, NodeClassifier, tf, train } from "../../src/index.ts";
import { expectClose } from "../tensors.ts";
import { edgesAmong, load, person, rowsOf, SMALL, WINDOWS } from "./growing.ts";

function expectSame(got, wanted) {
  expect([got.ids, got.version]).toEqual([wanted.ids, wanted.version]);
  expectClose(tf.tensor1d(got.values), [...wanted.values], 1e-4);
}

const people = (n) => range(n).map((id) => person(id));
const line = (n) =>
  load(
    people(n),
    range(n - 1).map((i) => ({ src: i, dst: i + 1, time: i })),
  );
const subgraph = (k) => `E("e").subgraph({edge: "e", direction: "both"}, [${k}, ${k}]).alias("s")`;
const tower = (end, name) =>
  `e.${end}V().alias("${name}").outV("e").sample("all").alias("${name}1").inV("e").sample("all").alias("${name}2")`;

test("a new vertex with features and two edges gets its embedding in one call", async () => {
  await using g = await load();
  using model = new LinkPredictor(g, g.parse(subgraph('"all"')), SMALL);
  const run = folder();
  await model.fit({ epochs: 1, checkpoint: run });
  const edges = [
    { src: 20, dst: 2, time: 70 },
    { src: 4, dst: 20, time: 71 },
  ];
  await g.update({ nodes: { v: [person(20)] }, edges: { e: edges } });
  const { values, version } = await model.embed("v", [20]);

  await using afresh = await load(people(21), [...edgesAmong(20, 60, 0), ...edges]);
  using twin = await LinkPredictor.load(run, afresh);
  expectClose(tf.tensor1d(values), [...(await twin.embed("v", [20])).values]);
  expect([version, Math.hypot(...values)]).toEqual([1, expect.closeTo(1)]);
});

test.each([
  ["sage", subgraph('"all"'), false],
  ["gcn", subgraph('"all"'), false],
  ["gcn", subgraph(1), true],
  ["gat", `E("e").each(e => [${tower("out", "a")}, ${tower("in", "b")}])`, false],
])("refreshed embeddings equal fresh ones after each kind of update: %s %s", async (name, text, exact) => {
  const rng = new Rng(1);
  const edge = (src, dst) => ({ src, dst, size: rng.fraction() });
  const ring = range(40).map((id) => edge(id, (id + 1 + (id % 3)) % 40));
  await using g = await graph()
    .node("v", { source: people(40), attrs: { x: "float", word: "string" } })
    .edge("e", { source: ring, from: "v", to: "v", attrs: { size: "float" } })
    .load();
  using model = new LinkPredictor(g, g.parse(text), { ...SMALL, model: name });
  await model.fit({ epochs: 1 });
  let embeddings = await model.embed("v", undefined, { exact });
  for (const update of [
    { edges: { e: [edge(3, 20)] } },
    { nodes: { v: [{ id: 10, x: 4 }] } },
    { setEdges: { e: [edge(30, 31)] } },
    { nodes: { v: [person(40), person(41)] }, edges: { e: [edge(40, 7)] } },
    { removeEdges: { e: [{ src: 12, dst: 13 }] } },
    { removeNodes: { v: [24] } },
    { nodes: { v: [person(24)] } },
  ]) {
    await g.update(update);
    embeddings = await model.refresh(embeddings);
    expectSame(embeddings, await model.embed("v", undefined, { exact }));
    expect(embeddings.computed).toBeLessThan(25);
  }
});

test.each([
  ["sage", 5, 4],
  ["gcn", 5, 6],
])(
  "on a line, two %s layers carry a vertex's change to %i vertices, and an edge's to %i",
  async (name, ofVertex, ofEdge) => {
    await using g = await line(20);
    using model = new LinkPredictor(g, g.parse(subgraph(2)), { ...SMALL, model: name });
    const first = await model.embed("v");
    expect((await model.refresh(first)).computed).toBe(0);
    await g.update({ nodes: { v: [{ id: 10, x: 4 }] } });
    const second = await model.refresh(first);
    await g.update({ edges: { e: [{ src: 5, dst: 6, time: 30 }] } });
    expect([second.computed, (await model.refresh(second)).computed]).toEqual([ofVertex, ofEdge]);
  },
);

test("a refresh keeps to the ids that were asked for, survives a save, and starts over for other weights", async () => {
  await using g = await line(20);
  using model = new NodeClassifier(g, g.parse('V("v").subgraph("e", ["all", "all"]).alias("s")'), SMALL);
  const run = folder();
  await model.fit({ epochs: 1, checkpoint: run });
  const earlier = structuredClone(await model.embed([15, 9, 8, 3]));
  await g.update({ nodes: { v: [{ id: 10, x: 4 }, person(20)] }, removeNodes: { v: [3] } });
  using loaded = await NodeClassifier.load(run, g);
  // A classifier's embedding is what its last layer reads, so it reaches one hop less.
  const later = await loaded.refresh(earlier);
  expectSame(later, await model.embed([15, 9, 8]));
  expect(later.computed).toBe(1);
  await loaded.catchUp();
  const retrained = await loaded.refresh(later);
  expectSame(retrained, await loaded.embed([15, 9, 8]));
  expect(retrained.computed).toBe(3);
  await expect(model.refresh({ ...later, origin: undefined })).rejects.toThrow("what embed() or refresh() gave");
  await expect(model.refresh({ ...later, version: 5 })).rejects.toThrow("the graph is only at 1");
});

test.each(["exact", "hnsw"])("recommendations follow updates, and embed only what those reach: %s", async (method) => {
  await using g = await line(100);
  const query = g.parse('E("e").subgraph({edge: "e", direction: "both"}, ["all"]).alias("s")');
  using model = new LinkPredictor(g, query, { ...SMALL, decoder: "dot" });
  const { vectors } = model.network;
  let embedded = 0;
  model.network.vectors = (input, side) => {
    embedded += input.seeds;
    return vectors.call(model.network, input, side);
  };
  const best = async () =>
    (await model.recommend([0], { top: 4, method, skipKnown: false }))[0].map(({ id }) => Number(id));
  let top = await best();
  for (const round of range(9)) {
    const [a, b, c, d] = top.filter((id) => id !== 0).concat(50);
    await g.update(
      [
        { removeNodes: { v: [a, b, c] } },
        { nodes: { v: [{ id: a, x: -round }, person(100 + round, { x: 3 - round })] } },
        { edges: { e: [{ src: 0, dst: d, time: 200 }] } },
      ][round % 3],
    );
    embedded = 0;
    [top] = await Promise.all([best(), best()]);
    expect(embedded).toBeLessThan(12);
    const rows = rowsOf(await model.embed("v"));
    const score = (id) => rows[id].reduce((sum, value, i) => sum + value * rows[0][i], 0);
    const truth = Object.keys(rows)
      .map(score)
      .sort((x, y) => y - x);
    expect(top.map(score)).toEqual(truth.slice(0, 4).map((value) => expect.closeTo(value, 5)));
  }
});

test.each(["tgn", "ultragcn", "deepwalk"])(
  "after updates, %s scores as it does on the same graph built afresh",
  async (name) => {
    await using g = await load();
    const run = folder();
    const own = { tgn: { fanouts: ["all"], embedIds: "all" }, deepwalk: { walkLength: 3 } }[name];
    using model = (await train(g, { ...SMALL, ...own, task: "link", model: name, epochs: 1, checkpoint: run })).model;
    const pairs = { src: [1, 5, 18], dst: [19, 6, 2] };
    await model.predict(pairs);
    await g.update(WINDOWS[0]);
    await model.predict(pairs);
    const late = { src: 1, dst: 5, time: 10.5 };
    await g.update({ removeNodes: { v: [0, 4] }, edges: { e: [late] } });
    await g.compact();

    const isLeft = (id) => id !== 0 && id !== 4;
    await using afresh = await load(
      [...people(20), ...WINDOWS[0].nodes.v].filter(({ id }) => isLeft(id)),
      [...edgesAmong(20, 60, 0), ...WINDOWS[0].edges.e, late].filter(({ src, dst }) => isLeft(src) && isLeft(dst)),
    );
    using twin = await LinkPredictor.load(run, afresh);
    expectClose(tf.tensor1d(await model.predict(pairs)), [...(await twin.predict(pairs))]);
  },
);

test("requests that overlap each read a memory of their own moment", async () => {
  await using g = await load();
  using model = (await train(g, { ...SMALL, model: "tgn", fanouts: ["all"], epochs: 1 })).model;
  // A memory that goes on takes edges in other chunks than a new one. So each moment is before the last.
  const times = [50, 35, 20];
  for (const request of [
    (time) => model.predict({ src: [1, 5], dst: [19, 6], times: [time, time] }),
    (time) => model.embed("v", [1, 2], { times: time }),
  ]) {
    await request(60);
    const inTurn = [];
    for (const time of times) inTurn.push(await request(time));
    await request(60);
    expect(await Promise.all(times.map(request))).toEqual(inTurn);
  }
});

test("hops by PageRank can reach any vertex, so all are refreshed and none is inferred exactly", async () => {
  await using g = await line(20);
  const ppr = (end, name) => `e.${end}V().alias("${name}").outV("e").sample(4).by("ppr").alias("${name}1")`;
  using model = new LinkPredictor(g, g.parse(`E("e").each(e => [${ppr("out", "a")}, ${ppr("in", "b")}])`), SMALL);
  const before = await model.embed("v");
  await g.update({ nodes: { v: [{ id: 10, x: 4 }] } });
  const after = await model.refresh(before);
  expectSame(after, await model.embed("v"));
  expect(after.computed).toBe(20);
  await expect(model.embed("v", undefined, { exact: true })).rejects.toThrow("go by PageRank");
});
