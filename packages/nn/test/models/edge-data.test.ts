import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { firstBatch, range } from "../../../../test/support/graphs.ts";
import * as nn from "../../src/index.ts";
import { expectClose, matrix, randomise } from "../tensors.ts";

/** Each vertex hears from one with `x = 1` and one with `x = -1`. Its class says which edge has the more of `w`. */
function load(edge, amount = (isHeavy) => (isHeavy ? 5 : 1)) {
  const classOf = (id) => (id >> 1) % 2;
  const vertices = range(60).map((id) => (id < 20 ? { id, x: id % 2 ? 1 : -1 } : { id, x: 0, y: classOf(id) }));
  const edges = range(80).map((i) => {
    const dst = 20 + (i >> 1);
    return { src: i % 20, dst, w: amount(i % 2 === classOf(dst), i) };
  });
  return graph()
    .node("v", { source: vertices, label: "y", attrs: { x: "float" } })
    .edge("e", { source: edges, from: "v", to: "v", ...edge })
    .load();
}
const TEXT = 'V("v").subgraph({edge: "e", direction: "in"}, ["all"]).alias("s")';
const classifier = (g, options) =>
  new nn.NodeClassifier(g, g.parse(TEXT), { hidden: 8, dropout: 0, workers: 0, ...options });
const FIT = { epochs: 25, learningRate: 0.1 };
const labelled = range(40).map((i) => 20 + i);

test.each(["sage", "gcn", "gat", "gin", "rgcn", "hgt"])("%s learns from weights if it is asked to", async (model) => {
  await using g = await load({ weight: "w" });
  const accuracies = [];
  for (const edgeWeights of [true, undefined]) {
    using own = classifier(g, { model, edgeWeights });
    await own.fit(FIT);
    accuracies.push((await own.evaluate(labelled)).accuracy);
  }
  expect(accuracies).toEqual([1, 0.5]);
});

test.each(["gcn", "gcnii", "rgcn", "hgt"])("%s learns from edge attributes", async (model) => {
  await using g = await load({ attrs: { w: "float" } }, (_, i) => (i >> 2) % 2);
  using own = classifier(g, { model, edgeAttributes: true });
  await own.fit(FIT);
  expect((await own.evaluate(labelled)).accuracy).toBe(1);
});

test.each(["sage", "gcn", "gat", "gin", "rgcn"])(
  "%s stays finite with weights that cancel, vanish or are huge",
  async (model) => {
    await using g = await load({ weight: "w" }, (_, i) => [1, -1, 0, 0, 3e38, 3e38, -2, -1e-40][i % 8]);
    using own = classifier(g, { model, layers: 3, edgeWeights: true });
    await own.fit({ epochs: 2 });
    expect((await own.embed()).values.every(Number.isFinite)).toBe(true);
  },
);

test("a weight that is no number, and a graph without weights, are refused", async () => {
  await using g = await load({ weight: "w" }, (_, i) => (i === 7 ? Number.NaN : 1));
  using model = classifier(g, { edgeWeights: true });
  await expect(model.fit(FIT)).rejects.toThrow('The edges "e" have a weight of NaN');
  const run = folder();
  await model.save(run);
  await using bare = await load({});
  using loaded = await nn.NodeClassifier.load(run, bare);
  await expect(loaded.predict()).rejects.toThrow("have no weights");
});

test("RGCN and the gcn aggregator take weighted means", async () => {
  await using g = await load({ weight: "w" }, (_, i) => [3, -1][i % 2]);
  using input = nn.toTensors((await firstBatch(g, TEXT.replace('"v"', '"v", {ids: [20]}'))).subGraph("s"));
  const x = matrix([[2], [10], [100]]);
  using rgcn = new nn.RgcnConv(1, 1, ["e"], { weighted: true });
  const r = randomise(rgcn);
  expectClose(rgcn.forward(x, input.block(0)), [
    2 * r["self.weight"] + +r["self.bias"] - (70 / 4) * r["relations.e.weight"],
  ]);
  using sage = new nn.SageConv(1, 1, { weighted: true, aggregator: "gcn" });
  const s = randomise(sage);
  expectClose(sage.forward(x, input.block(0)), [(-68 / 5) * s["neighbours.weight"] + +s.bias]);
});

class OwnGcn extends nn.Gnn {
  constructor(query, size, options) {
    super(query, size, options, { conv: (site) => new nn.GcnConv(site.inputSize, site.outputSize, site) });
  }
}

test.each([
  [nn.Gcn, { w: "float" }],
  [nn.Rgcn, { w: "float" }],
  [OwnGcn, { w: "float" }],
  [nn.Gat, {}],
  [nn.GraphSage, {}],
  [nn.GraphSage, { w: "float" }, { edgeAttributes: false }],
])("network %# reads nothing of edges that it was not asked to", async (Network, attrs, options) => {
  await using bare = await load({});
  await using g = await load({ weight: "w", attrs }, (_, i) => (i === 7 ? Number.NaN : i));
  const outputs = [];
  for (const own of [bare, g]) {
    using input = nn.toTensors((await firstBatch(own, TEXT)).subGraph("s"));
    using network = new Network(own.parse(TEXT), 2, { seed: 1, ...options });
    outputs.push(network.forward(input).arraySync());
  }
  expect(outputs[1]).toEqual(outputs[0]);
});

test.each(["sage", "gcn"])("a plain %s on weighted edges goes to PyG", async (model) => {
  await using g = await load({ weight: "w", attrs: model === "gcn" ? { w: "float" } : {} });
  using own = classifier(g, { model });
  const path = join(folder(), "model.safetensors");
  await nn.savePyg(own, path);
  using again = await nn.loadPyg(path, g, g.parse(TEXT), { normalise: true, workers: 0 });
  expect(await again.predict(labelled)).toEqual(await own.predict(labelled));
});

test("train reads weights and attributes unless it is told not to", async () => {
  await using g = await load({ weight: "w", attrs: { w: "float" } });
  const read = [];
  for (const own of [{}, { edgeWeights: false, edgeAttributes: false }]) {
    using model = (await nn.train(g, { model: "gcn", epochs: 1, workers: 0, ...own })).model;
    read.push([model.network.readsWeights, Object.keys(model.network.weights()).some((name) => /edges/.test(name))]);
  }
  expect(read).toEqual([
    [true, true],
    [false, false],
  ]);
});

test("a subclass keeps its own values for the names of later options", async () => {
  await using g = await load({});
  using plain = new OwnGcn(g.parse(TEXT), 2);
  using own = new OwnGcn(g.parse(TEXT), 2, { norm: true, jump: 2, residual: "dense" });
  expect(own.shapes()).toEqual(plain.shapes());
  expect(() => new nn.Gcn(g.parse(TEXT), 2, { norm: true })).toThrow("norm");
  expect(() => classifier(g, { model: OwnGcn, norm: true })).toThrow("norm");
});

test("train passes over weights that are no numbers, unless it is asked for them", async () => {
  await using g = await load({ weight: "w" }, (_, i) => (i === 7 ? Number.NaN : 1));
  const notes = [];
  using model = (await nn.train(g, { epochs: 1, workers: 0, onNote: (note) => notes.push(note) })).model;
  expect([model.network.readsWeights, notes[0]]).toEqual([false, expect.stringContaining("reads no weights")]);
  await expect(nn.train(g, { edgeWeights: true, workers: 0 })).rejects.toThrow("a weight of NaN");
});
