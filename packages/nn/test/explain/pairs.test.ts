import { readFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { tf } from "../../src/backend/tf.ts";
import { EdgeClassifier, EdgeRegressor, edgeTask, LinkPredictor, writePredictions } from "../../src/index.ts";
import { labelledGraph, NUMBER, randomEdges } from "../tasks/edge/edge-graphs.ts";

const N = 60;
const SMALL = { hidden: 16, dropout: 0, workers: 0 };

async function writtenLines(model, g, options) {
  const run = folder();
  await model.save(run);
  const out = folder();
  await writePredictions(run, g, join(out, "why.csv"), { ...options, explain: true });
  return [
    readFileSync(join(out, "why.csv"), "utf8").split(/\r?\n/),
    readFileSync(join(out, "why.reasons.html"), "utf8"),
  ];
}

test("each planted term of an edge's number is found, at its size", async () => {
  const rng = new Rng(1);
  const vertices = range(300).map((id) => ({ id, rich: id % 2, noise: rng.fraction() }));
  const edges = randomEdges(300, 900, ({ src, size }) => 2 * size + 10 * (src % 2));
  await using g = await graph()
    .node("v", { source: vertices, attrs: { rich: "float", noise: "float" } })
    .edge("e", { source: edges, from: "v", to: "v", label: NUMBER, attrs: { size: "float" } })
    .load();
  const { query, train } = await edgeTask(g, { batchSize: 128 });
  using model = new EdgeRegressor(g, query, { ...SMALL, factors: 0 });
  await model.fit({ train, epochs: 25, learningRate: 0.01 });
  const { numTensors } = tf.memory();
  const { value, attributes } = await model.explain({ src: 3, dst: 8, attrs: { size: 9 } });
  expect(tf.memory().numTensors).toBe(numTensors);
  expect(value).toBeCloseTo((await model.predict({ src: [3], dst: [8], attrs: { size: [9] } }))[0].value, 4);
  const [size, rich, ...others] = attributes;
  expect(size).toMatchObject({ of: "own", type: "e", attribute: "size", value: 9 });
  expect(rich).toMatchObject({ of: "source", type: "v", attribute: "rich", value: 1 });
  expect(Math.abs(size.effect - 2 * (9 - 4.5))).toBeLessThan(1.5);
  expect(Math.abs(rich.effect - 5)).toBeLessThan(2);
  for (const { effect } of others) expect(Math.abs(effect)).toBeLessThan(1);

  const [stored] = await model.predict(train);
  expect((await model.explain(stored)).value).toBeCloseTo(stored.value, 4);
  await expect(model.explain({ src: 3, dst: 8 })).rejects.toThrow(/new one, so it needs "attrs.size"/);
  await expect(model.explain({ src: [3], dst: [8] })).rejects.toThrow(/one "src" and one "dst"/);
});

test.each([undefined, "at"])("the labels at the end that decides are the reason, with the time %s", async (time) => {
  const edges = randomEdges(N, 900, ({ dst }) => (dst % 2 ? "good" : "bad"));
  await using g = await labelledGraph(N, edges, { time, weight: "size" }).load();
  const { query, train } = await edgeTask(g);
  using model = new EdgeClassifier(g, query, SMALL);
  await model.fit({ train, epochs: 3 });
  const { src, dst, at, y } = edges[899];
  const { of, value, attributes, neighbours, otherLabels } = await model.explain({ src, dst });
  const isOwn = (edge) => (edge.src === src && edge.dst === dst) || (edge.src === dst && edge.dst === src);
  const seen = edges.filter((edge) => (time ? edge.at < at : !isOwn(edge)));
  const count = seen.filter((edge) => edge.dst === dst).length + seen.filter((edge) => edge.src === dst).length;
  expect([of, otherLabels[0]]).toMatchObject([y, { of: "destination", count }]);
  // Whichever class mean labels suggest, the effects for an edge of each class add up to the whole gap between them.
  const opposite = await model.explain(edges.findLast((edge) => edge.y !== y));
  expect(otherLabels[0].effect + opposite.otherLabels[0].effect).toBeGreaterThan(0.6);
  for (const { effect } of [...attributes, ...neighbours, ...otherLabels.slice(1)])
    expect(Math.abs(effect)).toBeLessThan(otherLabels[0].effect / 3);
  expect(attributes).toMatchObject([{ of: "own", attribute: "weight", value: edges[899].size }]);

  const pairs = file(`src,dst,weight,time\n${src},${dst},${edges[899].size},${at}\n`);
  const [[header, row], page] = await writtenLines(model, g, { pairs });
  expect(header).toMatch(/probability,attributes,neighbours,otherLabels$/);
  expect(row).toContain(`${count} labels at the destination: +${Number(otherLabels[0].effect.toPrecision(3))}`);
  expect(page).toContain(`with probability ${Number(value.toPrecision(3))}`);
});

const LINK_QUERIES = {
  subgraph: (g) => g.E("e").subgraph({ edge: "e", direction: "both" }, ["all"]).alias("around").values(),
  towers: (g) =>
    g
      .E("e")
      .each((e) =>
        [e.outV(), e.inV()].map((end, i) => end.alias(`end${i}`).outV("e").sample(8).by("full").alias(`hop${i}`)),
      )
      .values(),
};

test.each(Object.keys(LINK_QUERIES))("a link's effects are what changing the graph does, on a %s", async (form) => {
  const vertices = range(20).map((id) => ({ id, x: Math.sin(id) }));
  const edges = range(20).flatMap((src) => [1, 5].map((step) => ({ src, dst: (src + step) % 20 })));
  const load = (nodes, source) =>
    graph()
      .node("v", { source: nodes, attrs: { x: "float" } })
      .edge("e", { source, from: "v", to: "v" })
      .load();
  await using g = await load(vertices, edges);
  using model = new LinkPredictor(g, LINK_QUERIES[form](g), { ...SMALL, embedIds: "none", decoder: "dot" });
  await model.fit({ epochs: 2 });
  const run = folder();
  await model.save(run);
  const scoreOn = async (...tables) => {
    await using other = await load(...tables);
    using loaded = await LinkPredictor.load(run, other);
    return (await loaded.predict({ src: [2], dst: [11] }))[0];
  };
  const { value, attributes, neighbours } = await model.explain({ src: 2, dst: 11 });
  expect(value).toBeCloseTo(await scoreOn(vertices, edges), 5);
  const gone = Number(neighbours[0].id);
  const fewer = edges.filter(({ src, dst }) => src !== gone && dst !== gone);
  expect(neighbours[0].effect).toBeCloseTo(value - (await scoreOn(vertices, fewer)), 4);
  const mean = vertices.reduce((sum, { x }) => sum + x, 0) / 20;
  const plain = await scoreOn(vertices.with(11, { id: 11, x: mean }), edges);
  expect(attributes.find(({ of }) => of === "destination").effect).toBeCloseTo(value - plain, 4);

  const [[header, row]] = await writtenLines(model, g, { pairs: file("2,11\n") });
  expect(header).toBe("src,dst,score,attributes,neighbours");
  expect(row).toContain("x of the source = 0.9093");
  await expect(writtenLines(model, g, { top: 3 })).rejects.toThrow(/Name a table of them with "pairs"/);
  using ids = new LinkPredictor(g, LINK_QUERIES[form](g), { model: "transe" });
  await expect(ids.explain({ src: 2, dst: 11 })).rejects.toThrow(/predicts from embedded ids/);
});
