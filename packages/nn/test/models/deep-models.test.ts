import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { folder } from "../../../../test/support/files.ts";
import { firstBatch, range } from "../../../../test/support/graphs.ts";
import { messages, purchases } from "../../../../test/support/link-graphs.ts";
import { widenOutputs } from "../../src/incremental/widen.ts";
import * as nn from "../../src/index.ts";
import { Hgt } from "../../src/models/hgt.ts";
import { loadWeights, saveWeights } from "../../src/saving/layer-weights.ts";
import { DEEP, pygGraph } from "../pyg.ts";
import { expectClose } from "../tensors.ts";

const { tf } = nn;
const ALL = { hidden: 8, residual: true, norm: "batch", inputLayer: true, jump: "concat" };
const world = () => openGraph(communities(120, { attrs: { income: "float" } }));
const TEXT = 'V("v").batch(40).subgraph("e", [3, 3]).alias("s")';

test.each([1, 4])("a run with every option and %i layers on two hops resumes to the same state", async (layers) => {
  await using g = await world();
  const make = () => new nn.NodeClassifier(g, g.parse(TEXT), { ...ALL, layers, workers: 0 });
  const checkpoint = folder();
  using whole = make();
  await whole.fit({ epochs: 3 });
  using first = make();
  await first.fit({ epochs: 1, checkpoint });
  using second = make();
  await second.fit({ epochs: 3, checkpoint, resume: true });
  expect(second.network.state()).toEqual(whole.network.state());
  expect((await whole.embed(["v1"])).size).toBe(8 * layers);
});

test.each([
  [nn.GraphSage, ALL],
  [nn.Gat, { ...ALL, inputLayer: false, jump: "last" }],
  [Hgt, ALL],
])("more classes leave the old ones' scores as they were: %#", async (Network, options) => {
  await using g = await world();
  using input = nn.toTensors((await firstBatch(g, TEXT)).subGraph("s"));
  using narrow = new Network(g.parse(TEXT), 3, options);
  using adam = new nn.Adam(narrow);
  adam.minimize(() => nn.softmaxCrossEntropy(narrow.forward(input), input.labels));
  using wide = new Network(g.parse(TEXT), 5, options);
  widenOutputs(narrow, wide, [3, 5], adam.state());
  expectClose(tf.slice(wide.forward(input), [0, 0], [40, 3]), narrow.forward(input).arraySync());
});

test.each([
  [purchases, { model: "sage", form: "ego", fanouts: [3, 2] }],
  [purchases, { model: "hgt", fanouts: [3], layers: 2, hidden: 32 }],
  [messages, { model: "tgat", fanouts: [3] }],
])("links are learned with every option: %#", async (tables, options) => {
  await using g = await openGraph(tables());
  const fit = { task: "link", epochs: 4, learningRate: 0.02, dropout: 0, workers: 0, baselines: false };
  const { model, test: scores } = await nn.train(g, { ...ALL, ...fit, ...options });
  model.dispose();
  expect(scores.auc).toBeGreaterThan(0.7);
});

test("around edges between two types, a network gives the sources' rows and then the destinations'", async () => {
  await using g = await openGraph(purchases());
  const [edge] = Object.keys(g.schema.edges);
  const text = `E("${edge}").batch(30).subgraph({edge: "${edge}", direction: "both"}, [2]).alias("s")`;
  using input = nn.toTensors((await firstBatch(g, text)).subGraph("s"));
  using network = new nn.GraphSage(g.parse(text), 4, { embedIds: "all" });
  const parts = network.embed(input, 0);
  expect(network.forward(input).arraySync()).toEqual(["user", "item"].flatMap((type) => parts.get(type).arraySync()));
  expect([network.forward(input).shape[0], input.labels.size]).toEqual([input.seeds, input.seeds]);
});

test("LightGCN's embeddings are PyG's smoothing of its tables, and are saved", async () => {
  await using g = await pygGraph();
  using model = new nn.LinkPredictor(g, g.parse('E("buy").alias("e")'), { model: "lightgcn", hidden: 4, workers: 0 });
  await model.fit({ epochs: 1 });
  const state = new Map(model.network.state());
  const { first, smoothed } = DEEP.lightgcn;
  state.set("sources.rows.table", { shape: [9, 4], values: Float32Array.from(first.slice(0, 9).flat()) });
  state.set("destinations.rows.table", { shape: [4, 4], values: Float32Array.from(first.slice(9).flat()) });
  model.network.restore(state);
  const run = folder();
  await model.fit({ epochs: 1, learningRate: 1e-9, checkpoint: run });
  using loaded = await nn.LinkPredictor.load(run, g);
  expectClose(tf.tensor1d((await loaded.embed("v", range(9))).values), smoothed.slice(0, 9));
  expectClose(tf.tensor1d((await loaded.embed("item", range(4))).values), smoothed.slice(9));
});

class Stack extends nn.Layer {
  constructor(count, seed) {
    super({ seed });
    this.linears = range(count).map((i) => this.child(`${i}`, new nn.Linear(2, 2, { seed: this.nextSeed() })));
  }
}

test("a layer of the user's own loads from saveWeights and from a checkpoint of fit, and no other layer does", async () => {
  using model = new Stack(2, 1);
  const [checkpoint, saved] = [folder(), folder()];
  const loss = () => tf.sum(model.linears[0].forward(tf.ones([1, 2])));
  let epoch = 0;
  const spec = {
    model,
    stepsPerEpoch: 1,
    async *losses() {
      yield { loss };
    },
    validate: async () => ({ score: [1, 3, 2][epoch++] }),
  };
  await nn.fit(spec, { epochs: 3, checkpoint });
  await saveWeights(model, saved);
  for (const path of [checkpoint, saved]) {
    using loaded = await loadWeights(new Stack(2, 2), path);
    expect(loaded.state()).toEqual(model.state());
  }
  using shallow = new Stack(1);
  using deep = new Stack(3);
  await expect(loadWeights(shallow, saved)).rejects.toThrow('holds "1.weight", which this layer lacks');
  await expect(loadWeights(deep, saved)).rejects.toThrow('has no "2.weight"');
  await expect(loadWeights(deep, `${saved}/none`)).rejects.toThrow("there is no such file");
});

test("HeteroConv names the relation in which something is wrong", async () => {
  await using g = await pygGraph();
  const text = 'V("v").subgraph([{edge: "e", direction: "in"}, {edge: "buy", direction: "both"}], [2]).alias("s")';
  using input = nn.toTensors((await firstBatch(g, text)).subGraph("s"));
  const x = { v: input.nodes.v.attrs.x, item: input.nodes.item.attrs.x };
  for (const [conv, problem] of [
    [new nn.SageConv(5, 4), "The layer takes rows of 5 numbers, got rows of 3"],
    [new nn.SageConv([5, 3], 1), "The layer gives [9,1], which cannot be added"],
  ]) {
    const e = { from: "v", to: "v", conv: new nn.SageConv(5, 4) };
    using layer = new nn.HeteroConv({ e, rev_buy: { from: "item", to: "v", conv } });
    expect(() => layer.forward(x, input.blocks(0))).toThrow(
      `In the relation "rev_buy", from "item" to "v": ${problem}`,
    );
  }
});
