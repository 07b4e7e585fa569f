import { afterAll, expect, test } from "vitest";
import { folder } from "../../../test/support/files.ts";
import * as exported from "../src/index.ts";
import { MODELS } from "../src/models/registry.ts";
import { load, SMALL } from "./incremental/growing.ts";

const nn = { ...exported };
const g = await load();
afterAll(() => g.close());
const around = g.parse('V("v").subgraph("e", [2]).alias("s")');
const pairs = g.parse('E("e").subgraph("e", [2]).alias("s")');
const walks = g.parse('V("v").randomWalk("e", {length: 3}).alias("w")');
const layer = new nn.Linear(2, 2);
afterAll(() => layer.dispose());

/** What each constructor takes before its options. */
const ARGUMENTS = {
  ...Object.fromEntries(["GatConv", "GcnConv", "GinConv", "SageConv", "TgatConv"].map((name) => [name, [2, 2]])),
  ...Object.fromEntries(["Gat", "Gcn", "Gin", "GraphSage", "Hgt", "Rgcn", "Tgat"].map((name) => [name, [around, 2]])),
  RgcnConv: [2, 2, ["e"]],
  HgtConv: [{ v: 2 }, 2, { e: { from: "v", to: "v" } }],
  Linear: [2, 2],
  Embedding: [2, 2],
  TimeEncoder: [2],
  FeatureEncoder: [{}],
  Gnn: [around, 2],
  Node2vec: [walks],
  Adam: [layer],
  Adagrad: [layer],
  NodeClassifier: [g, around],
  ...Object.fromEntries(["NodeRegressor", "GraphClassifier", "GraphRegressor"].map((name) => [name, [g, around]])),
  ...Object.fromEntries(["LinkPredictor", "EdgeClassifier", "EdgeRegressor"].map((name) => [name, [g, pairs]])),
};

test("every exported class with options is listed here", () => {
  const classes = Object.keys(nn).filter((name) => /^class\b/.test(String(nn[name])));
  const withoutOptions = [
    "Forecaster",
    "BatchNorm",
    "LayerNorm",
    "Conv",
    "Layer",
    "HeteroConv",
    "SparseMatrix",
    "VectorIndex",
  ];
  expect(classes.toSorted()).toEqual([...Object.keys(ARGUMENTS), ...withoutOptions].toSorted());
});

test.each(Object.entries(ARGUMENTS))("%s refuses an unknown option, and leaks no tensor", (name, args) => {
  const before = nn.tf.memory().numTensors;
  expect(() => new nn[name](...args, { sed: 1 })).toThrow('Unknown option "sed"');
  expect(nn.tf.memory().numTensors).toBe(before);
});

class Mine extends nn.Gnn {
  constructor(input, outputSize, options) {
    const conv = (site) => new nn.SageConv(site.inputSize, site.outputSize, { ...site, ...options.conv });
    super(input, outputSize, options, { conv });
  }
}

test("a subclass may have options of its own, and a layer takes a whole site but no slip beside it", () => {
  new Mine(around, 2, { conv: { aggregator: "max" } }).dispose();
  expect(() => new Mine(around, 2, { conv: { agregator: "max" } })).toThrow('Did you mean "aggregator"?');
  expect(() => new Mine(around, 2, { dropout: 2 })).toThrow('"dropout" must be at least 0 and below 1, got 2.');
  new nn.LinkPredictor(g, pairs, { model: nn.GraphSage, loss: "bpr", heads: 2 }).dispose();
});

test("a class of the user's own may merge its options with a site, and give other models' options any value", async () => {
  for (const merge of [(site, own) => ({ ...site, ...own }), (site, own) => ({ ...own, ...site })]) {
    class Merging extends nn.Gnn {
      constructor(input, outputSize, { heads: _, ...options }) {
        const conv = (site) => new nn.SageConv(site.inputSize, site.outputSize, merge(site, options));
        super(input, outputSize, options, { conv });
      }
    }
    const run = folder();
    using model = new nn.NodeClassifier(g, around, { model: Merging, heads: 0, workers: 0 });
    await model.save(run);
    using loaded = await nn.NodeClassifier.load(run, g, { model: Merging });
    expect(await loaded.predict([1])).toEqual(await model.predict([1]));
    expect(() => new nn.LinkPredictor(g, pairs, { model: Merging, loss: "bp" })).toThrow('Unknown loss "bp"');
  }
});

test("nodeTask gives a model that is not built in the usual query, and notes a name that it does not know", async () => {
  const usual = await nn.nodeTask(g);
  expect(await nn.nodeTask(g, { model: Mine })).toEqual(usual);
  const { query, notes } = await nn.nodeTask(g, { model: "mine" });
  expect([String(query), notes]).toEqual([String(usual.query), [expect.stringContaining('named "mine"')]]);
});

test.each([
  [{ normalise: "false" }, '"normalise" must be true or false, got "false"'],
  [{ aggregator: "men" }, 'Unknown aggregator "men"'],
  [{ model: "sagee" }, 'Did you mean "sage"?'],
  [{ model: "gcn", heads: 2 }, '"heads" does not apply to the model gcn'],
  [{ task: "node", negatives: 2 }, '"negatives" does not apply to the model sage'],
  [{ model: "seal", form: "ego" }, '"form" does not apply to the model seal'],
  [{ model: "deepwalk", fanouts: [2] }, '"fanouts" does not apply to the model deepwalk'],
  [{ task: "node", loss: "bpr" }, '"loss" does not apply to the task "node"'],
  [{ task: "node", model: "bipartite-GraphSAGE" }, 'is for the task "link"'],
  [{ onEpoch: "stop" }, '"onEpoch" must be a function'],
])("train refuses %j", async (options, message) => {
  await expect(nn.train(g, options)).rejects.toThrow(message);
});

const READOUTS = [
  ["node", "vertex", nn.NodeClassifier],
  ["link", "pair", nn.LinkPredictor],
];
const SERVED = Object.entries(MODELS).flatMap(([model, spec]) =>
  READOUTS.filter(([, readout]) => spec[readout]).map(([task, , Model]) => [model, task, Model]),
);

test.each(SERVED)(
  "%s trains for the task %s, and loads with the options that it was given",
  async (model, task, Model) => {
    const checkpoint = folder();
    const trained = await nn.train(g, { ...SMALL, model, task, epochs: 1, validation: 0, seed: 3, checkpoint });
    using made = trained.model;
    using loaded = await Model.load(checkpoint, g);
    // `train` has a network read all that edges hold, and records that.
    const edges = "edgeWeights" in MODELS[model].options && { edgeWeights: true, edgeAttributes: true };
    expect(JSON.parse(JSON.stringify(loaded.description().options))).toEqual({ model, seed: 3, hidden: 8, ...edges });
    expect(loaded.network.shapes()).toEqual(made.network.shapes());
  },
);
