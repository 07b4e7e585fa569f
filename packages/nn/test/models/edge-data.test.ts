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

test.each(["sage", "gcn", "gat", "gin", "rgcn", "hgt"])("%s learns from weights, unless told not to", async (model) => {
  await using g = await load({ weight: "w" });
  const accuracies = [];
  for (const edgeWeights of [undefined, false]) {
    using own = classifier(g, { model, edgeWeights });
    await own.fit(FIT);
    accuracies.push((await own.evaluate(labelled)).accuracy);
  }
  expect(accuracies).toEqual([1, 0.5]);
});

test.each(["gcn", "rgcn", "hgt"])("%s learns from edge attributes", async (model) => {
  await using g = await load({ attrs: { w: "float" } }, (_, i) => (i >> 2) % 2);
  using own = classifier(g, { model });
  await own.fit(FIT);
  expect((await own.evaluate(labelled)).accuracy).toBe(1);
});

test.each(["sage", "gcn", "gat", "gin", "rgcn"])(
  "%s stays finite with weights that cancel, vanish or are huge",
  async (model) => {
    await using g = await load({ weight: "w" }, (_, i) => [1, -1, 0, 0, 3e38, 3e38, -2, -1e-40][i % 8]);
    using own = classifier(g, { model, layers: 3 });
    await own.fit({ epochs: 2 });
    expect((await own.embed()).values.every(Number.isFinite)).toBe(true);
  },
);

test("a weight that is no number, and a graph without weights, are refused", async () => {
  await using g = await load({ weight: "w" }, (_, i) => (i === 7 ? Number.NaN : 1));
  using model = classifier(g);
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

test.each([nn.Gcn, nn.Gat, nn.GraphSage, nn.Rgcn].map((Network) => [Network.name, Network]))(
  "a %s state from before edges were read trains and predicts as then",
  async (name, Network) => {
    // What ignores the weights and attributes has the state of a model on a graph without any.
    await using bare = await load({});
    await using g = await load({ weight: "w", attrs: /cn/.test(name) ? { w: "float" } : {} });
    const outputs = [];
    const saved = [];
    for (const own of [bare, g]) {
      using input = nn.toTensors((await firstBatch(own, TEXT)).subGraph("s"));
      using network = new Network(own.parse(TEXT), 2, { seed: 1 });
      using adam = new nn.Adam(network);
      const step = () => adam.minimize(() => nn.softmaxCrossEntropy(network.forward(input), input.labels));
      step();
      if (own === bare) saved.push(network.state(), adam.state());
      const before = network.state();
      expect(() => network.restore(new Map())).toThrow("another kind of model");
      expect(network.state()).toEqual(before);
      network.restore(saved[0]);
      adam.restore(saved[1]);
      step();
      outputs.push([network.forward(input).arraySync(), network.state()]);
    }
    expect(outputs[1]).toEqual(outputs[0]);
  },
);
