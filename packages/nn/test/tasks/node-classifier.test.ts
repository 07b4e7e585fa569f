import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { afterAll, expect, test } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { script } from "../../../../test/support/processes.ts";
import {
  Conv,
  Gnn,
  gather,
  Linear,
  NodeClassifier,
  nodeTask,
  randomSplit,
  segmentSoftmax,
  segmentSum,
  tf,
} from "../../src/index.ts";

const g = await openGraph(communities(600));
afterAll(() => g.close());
const SUBGRAPH = 'V("v").batch(64).subgraph("e", [10, 10]).alias("s")';
const EGO = 'V("v").batch(64).alias("v").outV("e").sample(8).alias("a").outV("e").sample(8).alias("b")';
const SETS = { train: "train", validation: "valid" };

test.each([
  ["sage", SUBGRAPH, undefined],
  ["gcn", SUBGRAPH, undefined],
  ["sage", EGO, undefined],
  ...["gat", "gin", "rgcn", "tgat"].map((model) => [model, SUBGRAPH, undefined]),
  ...["gat", "gcn"].map((model) => [model, EGO, undefined]),
  ["deepwalk", 'V("v").batch(32).randomWalk("e", {length: 6}).alias("w")', undefined],
  ["sage", SUBGRAPH, { words: "tokens", income: "float", hint: "string" }],
])("%s learns from the neighbours: %s %j", async (model, text, attrs) => {
  await using own = await openGraph(communities(600, attrs && { attrs }));
  using classifier = new NodeClassifier(own, own.parse(text), { model, workers: 0 });
  await classifier.fit({ ...SETS, epochs: 25 });
  const { accuracy, count } = await classifier.evaluate("test");
  expect(count).toBe(240);
  expect(accuracy).toBeGreaterThan(0.9);
});

test("a seed gives the same weights at any worker count", async () => {
  const weightsAt = async (workers, seed) => {
    using classifier = new NodeClassifier(g, g.parse(SUBGRAPH), { workers, seed });
    await classifier.fit({ train: "train", epochs: 2 });
    return Object.values(classifier.network.weights()).map((weight) => weight.arraySync());
  };
  expect(await weightsAt(2, 1)).toEqual(await weightsAt(0, 1));
  expect(await weightsAt(0, 2)).not.toEqual(await weightsAt(0, 1));
});

test("training stops early, and keeps the weights of the best epoch", async () => {
  using classifier = new NodeClassifier(g, g.parse(SUBGRAPH), { workers: 0 });
  const { history, best } = await classifier.fit({ ...SETS, patience: 4, learningRate: 0.3 });
  const accuracies = history.map(({ validation }) => validation.accuracy);
  expect(history).toHaveLength(accuracies.indexOf(Math.max(...accuracies)) + 1 + 4);
  expect(best.validation.accuracy).toBe(Math.max(...accuracies));
  expect(await classifier.evaluate("valid")).toEqual({ ...best.validation, count: 120 });
});

test("a saved model predicts the same, and a damaged one or another graph is refused", async () => {
  using classifier = new NodeClassifier(g, g.parse(EGO), { hidden: 8, seed: 4 });
  await classifier.fit({ train: "train", epochs: 3 });
  const run = join(folder(), "new", "run");
  await classifier.save(run);
  await using again = await openGraph(communities(600));
  using loaded = await NodeClassifier.load(run, again);
  const predictions = await loaded.predict(["v7", "v1"]);
  expect(predictions.map(({ id }) => id)).toEqual(["v7", "v1"]);
  expect(predictions).toEqual(await classifier.predict(["v7", "v1"]));

  await using other = await openGraph(communities(60, { attrs: { hint: "float" } }));
  await expect(NodeClassifier.load(run, other)).rejects.toThrow(/multihot attribute "hint" of "v"/);
  const weights = join(
    run,
    readdirSync(run).find((name) => name.startsWith("weights")),
  );
  writeFileSync(weights, readFileSync(weights).subarray(0, -4));
  await expect(NodeClassifier.load(run, g)).rejects.toThrow(/\.safetensors cannot be loaded: it is cut short/);
});

test("a saved model finds its words in another order, and vectors of any scale are learned from", async () => {
  const rows = range(90).map((id) => ({
    id,
    y: id % 3,
    word: `w${id % 5}`,
    x: [0.9 + 0.001 * (id % 3), (id * 7) % 2],
  }));
  const load = (source) =>
    graph()
      .node("v", { source, label: "y", attrs: { word: "string", x: { type: "vector", size: 2 } } })
      .edge("e", { source: [[0, 1]], from: "v", to: "v" })
      .load();
  await using first = await load(rows);
  await using second = await load(rows.toReversed());
  using classifier = new NodeClassifier(first, first.parse(SUBGRAPH), { workers: 0, dropout: 0 });
  await classifier.fit({ epochs: 40 });
  expect((await classifier.evaluate(range(90))).accuracy).toBe(1);
  const run = folder();
  await classifier.save(run);
  using loaded = await NodeClassifier.load(run, second);
  expect(await loaded.predict(range(9))).toEqual(await classifier.predict(range(9)));
});

test("divergence and an abort stop training, and leak no tensor", async () => {
  const before = tf.memory().numTensors;
  {
    using classifier = new NodeClassifier(g, g.parse(SUBGRAPH), { workers: 0 });
    const stop = new AbortController();
    await expect(classifier.fit({ ...SETS, signal: stop.signal, onEpoch: () => stop.abort("enough") })).rejects.toBe(
      "enough",
    );
    await expect(classifier.fit({ train: ["v1"] })).rejects.toThrow(/training set has no labelled v/);
    await expect(classifier.fit({ ...SETS, learningRate: 1e30 })).rejects.toMatchObject({ code: "TRAINING_DIVERGED" });
  }
  expect(tf.memory().numTensors).toBe(before);
});

test("a random split deals out each labelled vertex once", async () => {
  const { a, b } = await randomSplit(g, "v", { a: 0.25, b: 0.75 }, { seed: 1 });
  expect([a.length, b.length, new Set([...a, ...b]).size]).toEqual([135, 405, 540]);
  expect([...a, ...b]).not.toContain("v1");
});

test("the default task reaches labels through a second vertex type", async () => {
  const films = range(300).map((id) => [id, id % 2, id % 3 ? "" : id % 2]);
  await using cast = await graph()
    .node("film", { source: file(csv("id,y,hint", films)), label: "y", attrs: { hint: "string" } })
    .edge("stars", {
      source: file(
        csv(
          "film,actor",
          range(300).map((id) => [id, id % 20]),
        ),
      ),
      from: "film",
      to: "actor",
    })
    .load();
  const { query, train, validation, test: held } = await nodeTask(cast);
  expect([train.length, validation.length, held.length]).toEqual([180, 60, 60]);
  using classifier = new NodeClassifier(cast, query, { workers: 0, hidden: 16 });
  await classifier.fit({ train, validation, epochs: 30 });
  expect((await classifier.evaluate(held)).accuracy).toBeGreaterThan(0.9);
});

test("over 500 epochs on 50 vertices, tensor count and resident memory level off", () => {
  const { stdout, stderr } = script(
    `import { openGraph } from "hopgraph";
    import { NodeClassifier, tf } from "hopgraph/nn";
    const g = await openGraph(${JSON.stringify(communities(50))});
    const marks = [];
    await new NodeClassifier(g, g.parse('${SUBGRAPH}'), { workers: 1 }).fit({
      train: "train", validation: "valid", epochs: 500, patience: 500,
      onEpoch({ epoch }) {
        if (epoch % 250 > 0) return;
        gc();
        marks.push({ tensors: tf.memory().numTensors, ...process.memoryUsage() });
      },
    });
    console.log(JSON.stringify(marks));`,
    ["--expose-gc"],
  );
  expect(stderr).toBe("");
  const [middle, end] = JSON.parse(stdout);
  expect(end.tensors).toBe(middle.tensors);
  expect(end.heapUsed / middle.heapUsed).toBeLessThan(1.1);
  expect(end.rss / middle.rss).toBeLessThan(1.15);
});

test("a saved model predicts on a second graph in which one relation is empty", async () => {
  const load = (buys) =>
    graph()
      .node("user", {
        source: range(30).map((id) => ({ id, y: id % 2, age: id })),
        label: "y",
        attrs: { age: "float" },
      })
      .node("item", { source: range(4).map((id) => ({ id })) })
      .edge("follows", { source: range(29).map((id) => [id, id + 1]), from: "user", to: "user" })
      .edge("buy", { source: file(csv("user,item", buys)), from: "user", to: "item" })
      .load();
  await using full = await load(range(30).map((id) => [id, id % 4]));
  await using bare = await load([]);
  for (const model of ["sage", "gcn", "gat", "gin", "rgcn"]) {
    using classifier = new NodeClassifier(full, (await nodeTask(full)).query, { model, hidden: 8, workers: 0 });
    await classifier.fit({ epochs: 2 });
    const run = folder();
    await classifier.save(run);
    using loaded = await NodeClassifier.load(run, bare);
    for (const exact of [false, true]) {
      const predictions = await loaded.predict([3, 4], { exact });
      expect(predictions.map(({ id, probability }) => [String(id), probability >= 0.5])).toEqual([
        ["3", true],
        ["4", true],
      ]);
    }
  }
});

test("vertices with several labels get them all", async () => {
  const tags = (id) => ["a", "b", "c"].filter((_, bit) => (1 + (id % 7)) & (1 << bit));
  const source = range(140).map((id) => ({ id, tags: tags(id), kind: `k${id % 7}` }));
  await using own = await graph()
    .node("v", { source, label: "tags", attrs: { kind: "string" } })
    .edge("e", { source: [[0, 7]], from: "v", to: "v" })
    .load();
  using classifier = new NodeClassifier(own, own.parse(SUBGRAPH), { workers: 0, dropout: 0 });
  await classifier.fit({ train: range(70), epochs: 60, classWeights: "balanced" });
  expect(await classifier.evaluate(range(140).slice(70))).toMatchObject({ accuracy: 1, macroF1: 1, rankedMicroF1: 1 });
  expect((await classifier.predict([74]))[0].labels.toSorted()).toEqual(tags(74));
});

test("class weights move the odds by as much as they say", async () => {
  const source = range(200).map((id) => ({ id, y: id % 10 === 0 ? "fraud" : "ok", same: 1 }));
  await using own = await graph()
    .node("v", { source, label: "y", attrs: { same: "float" } })
    .edge("e", { source: file("a,b\n"), from: "v", to: "v" })
    .load();
  for (const [classWeights, share] of [
    [undefined, 0.1],
    ["balanced", 0.5],
    [{ fraud: 27 }, 0.75],
  ]) {
    using classifier = new NodeClassifier(own, own.parse('V("v").subgraph("e", [1]).alias("s")'), {
      workers: 0,
      dropout: 0,
    });
    await classifier.fit({ classWeights, epochs: 200, learningRate: 0.05, weightDecay: 0 });
    expect((await classifier.predict([1]))[0].probabilities[0]).toBeCloseTo(share, 2);
    await expect(classifier.fit({ classWeights: { fruad: 2 } })).rejects.toThrow('"fraud"');
  }
});

test("a model of the user's own needs only public names, and loads again", async () => {
  class Strongest extends Conv {
    constructor({ inputSize, outputSize, seed }) {
      super({ seed });
      this.linear = this.child("linear", new Linear(inputSize, outputSize, { seed }));
    }
    pass({ neighbours, block }) {
      const { senders, receivers } = block.ends();
      const messages = gather(this.linear.forward(neighbours), senders);
      const weighted = tf.mul(messages, segmentSoftmax(tf.mul(messages, 0.1), receivers, block.shape[0]));
      return segmentSum(weighted, receivers, block.shape[0]);
    }
  }
  class Mine extends Gnn {
    constructor(query, outputSize, options) {
      super(query, outputSize, options, { conv: (site) => new Strongest(site) });
    }
  }
  using classifier = new NodeClassifier(g, g.parse(SUBGRAPH), { model: Mine, workers: 0, hidden: 16 });
  await classifier.fit({ ...SETS, epochs: 25 });
  expect((await classifier.evaluate("test")).accuracy).toBeGreaterThan(0.9);
  const run = folder();
  await classifier.save(run);
  await expect(NodeClassifier.load(run, g)).rejects.toThrow("class of your own");
  using loaded = await NodeClassifier.load(run, g, { model: Mine });
  expect(await loaded.embed(["v1", "v2"])).toEqual(await classifier.embed(["v1", "v2"]));
});
