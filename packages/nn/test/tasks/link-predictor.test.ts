import { graph, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { clubs, facts, messages, purchases } from "../../../../test/support/link-graphs.ts";
import { LinkPredictor, linkTask, tf, train } from "../../src/index.ts";

const GRAPHS = { clubs, purchases, messages, facts };
const QUICK = { task: "link", workers: 0, hidden: 16, epochs: 8, learningRate: 0.02, test: 0.2 };

test.each([
  ...["sage", "gcn", "gat", "gin", "rgcn", "seal", "deepwalk", "node2vec", "ultragcn", "transe", "distmult"].map(
    (model) => ["clubs", { model }],
  ),
  ...["bipartite-sage", "gcn", "gat", "seal", "deepwalk", "transe"].map((model) => ["purchases", { model }]),
  ["purchases", { model: "ultragcn", epochs: 25 }],
  ...["softmax", "bpr", "margin", "softplus"].map((loss) => [
    "purchases",
    { loss, form: loss === "bpr" ? "subgraph" : "ego", fanouts: [5] },
  ]),
  ["clubs", { loss: "softmax", decoder: "cosine" }],
  ["messages", { model: "tgat" }],
  ["messages", { model: "tgat", form: "ego", fanouts: [5] }],
  ["messages", { model: "tgn" }],
  ["facts", { model: "transe" }],
  ["facts", { model: "distmult" }],
])("on %s, %j predicts held-out edges, and the same once saved and loaded", async (name, options) => {
  await using g = await openGraph(GRAPHS[name]());
  const before = tf.memory().numTensors;
  {
    const trained = await train(g, { ...QUICK, ...options });
    using model = trained.model;
    expect(trained.test.auc).toBeGreaterThan(0.85);
    const run = folder();
    await model.save(run);
    using loaded = await LinkPredictor.load(run, g);
    const pairs = {
      src: [3, 4],
      dst: name === "purchases" ? ["i13", "i13"] : [13, 13],
      ...(name === "facts" && { relations: ["with", "with"] }),
    };
    expect(await loaded.predict(pairs)).toEqual(await model.predict(pairs));
  }
  expect(tf.memory().numTensors).toBe(before);
});

test.each([
  ["clubs", "sage"],
  ["clubs", "gcn"],
  ["clubs", "seal"],
  ["clubs", "deepwalk"],
  ["messages", "tgat"],
  ["messages", "tgn"],
])("on random %s, %s does no better than chance: nothing leaks", async (name, model) => {
  await using g = await openGraph(GRAPHS[name]({ isRandom: true }));
  const trained = await train(g, { ...QUICK, model, test: 0.3, epochs: 4 });
  trained.model.dispose();
  // With about 350 edges and as many negatives, the standard error is 0.022.
  expect(trained.test.auc).toBeLessThan(0.57);
});

test("a query in GraphLearn's style trains with its own negatives", async () => {
  await using g = await openGraph(purchases());
  const { train: part, test: held } = await g.splitEdges("e", { test: 0.2 });
  const query = g.parse(`E("e").batch(100).each(e => [
    e.inV().alias("item").inV("e").sample(4).alias("buyers"),
    e.outV().alias("user").outV("e").sample(4).filter("item").alias("history"),
    e.outV().outNeg("e").sample(3).by("in_degree").where("item", {unique: true}).alias("others")])`);
  using model = new LinkPredictor(g, query, { workers: 1, hidden: 16 });
  await model.fit({ train: part, epochs: 10, learningRate: 0.02 });
  expect((await model.evaluate(held)).auc).toBeGreaterThan(0.85);
  expect(await model.embed("item", ["i1", "i2"])).toMatchObject({ ids: ["i1", "i2"], size: 16 });
});

test.each([
  ["ultragcn", {}],
  ["sage", { fanouts: ["all"], decoder: "cosine" }],
  ["seal", { epochs: 1 }],
])("%s recommends the best-scoring items that a user does not have", async (name, options) => {
  await using g = await openGraph(purchases());
  using model = (await train(g, { ...QUICK, model: name, ...options })).model;
  const [{ own }] = await sample(g, 'V("user", {ids: [7]}).outV("e").sample("all").alias("own")');
  const others = range(150)
    .map((id) => `i${id}`)
    .filter((id) => !own.ids.includes(id));
  const scores = await model.predict({ src: others.map(() => 7), dst: others });
  const best = others.toSorted((a, b) => scores[others.indexOf(b)] - scores[others.indexOf(a)]);
  const [found] = await model.recommend([7], { top: 5 });
  expect(found.map(({ id }) => id)).toEqual(best.slice(0, 5));
  expect((await model.recommend([7], { top: 500 }))[0]).toHaveLength(others.length);
  expect((await model.recommend([7], { top: 500, skipKnown: false }))[0]).toHaveLength(150);
  await expect(model.recommend([999])).rejects.toThrow("No user has id 999");
});

test("filtered ranks equal those from scoring every triple", async () => {
  await using g = await openGraph(facts());
  const { query, train: part, validation } = await linkTask(g, { model: "transe" });
  using model = new LinkPredictor(g, query, { model: "transe", workers: 0, hidden: 8 });
  await model.fit({ train: part, epochs: 20 });
  const triples = async (on) =>
    (await sample(on, 'E("e").alias("e")')).flatMap(({ e }) => e.src.map((src, i) => [src, e.dst[i], e.attrs.kind[i]]));
  const known = new Set((await triples(g)).map(String));
  const ranks = [];
  for (const triple of new Map((await triples(validation.graph)).map((one) => [String(one), one])).values()) {
    for (const side of [0, 1]) {
      const rivals = [
        triple,
        ...range(200)
          .map((id) => triple.with(side, id))
          .filter((other) => !known.has(String(other))),
      ];
      const [src, dst, relations] = range(3).map((column) => rivals.map((one) => one[column]));
      const scores = await model.predict({ src, dst, relations });
      ranks.push(1 + scores.filter((score) => score > scores[0]).length);
    }
  }
  const { hits, mrr } = await model.rank(validation, { top: 10 });
  expect(hits).toBeGreaterThan(0.1);
  expect(hits).toBeCloseTo(ranks.filter((rank) => rank <= 10).length / ranks.length, 6);
  expect(mrr).toBeCloseTo(ranks.reduce((sum, rank) => sum + (rank <= 10 ? 1 / rank : 0), 0) / ranks.length, 6);
  await expect(model.predict({ src: [1], dst: [2], relations: ["below"] })).rejects.toThrow(
    /Unknown relation "below".*"above"/,
  );
});

test("a temporal score does not depend on later edges", async () => {
  const edges = range(300).map((at) => ({ src: at % 7, dst: (at * 3) % 11, at }));
  const load = (source) =>
    graph()
      .node("v", { source: range(11).map((id) => ({ id })) })
      .edge("e", { source, from: "v", to: "v", time: "at" })
      .load();
  await using whole = await load(edges);
  await using past = await load(edges.slice(0, 250));
  const run = folder();
  (await train(whole, { ...QUICK, model: "tgn", epochs: 1, checkpoint: run })).model.dispose();
  const scores = async (g, times) => {
    using model = await LinkPredictor.load(run, g);
    return await model.predict({ src: [1, 2], dst: [3, 4], times });
  };
  expect(await scores(whole, [250, 249])).toEqual(await scores(past, [250, 249]));
  expect(await scores(whole, [290, 290])).not.toEqual(await scores(past, [290, 290]));
});

test("mistakes are refused by name", async () => {
  await using g = await openGraph(messages());
  const make = (text, options) => () => new LinkPredictor(g, g.parse(text), options);
  expect(make('V("v").subgraph("e", [1]).alias("s")')).toThrow("starts with E()");
  expect(make('E("e").alias("e")')).toThrow("subgraph() of the edges");
  expect(make('E("e").subgraph("e", [1]).alias("s")', { model: "tgn" })).toThrow("temporal()");
  expect(make('E("e").subgraph("e", [1]).alias("s")', { model: "seal" })).toThrow("distances: true");
  expect(make('E("e").alias("e")', { model: "deepwalk" })).toThrow("randomWalk");
  using tgn = new LinkPredictor(g, (await linkTask(g, { model: "tgn" })).query, { model: "tgn", workers: 0 });
  await expect(tgn.fit({ train: (await g.splitEdges("e")).train })).rejects.toThrow('{ by: "time" }');
  await expect(train(g, { task: "node", model: "seal" })).rejects.toThrow('is for the task "link"');
  await expect(train(g, { model: "ultragcn", dropout: 0.1 })).rejects.toThrow('"dropout" does not apply to the model');
  await expect(train(g, { model: "seal", classWeights: "balanced" })).rejects.toThrow("does not apply");
});

test("TGN's validation ranks do not depend on the test edges", async () => {
  const outcome = async (shift) => {
    const source = range(300).map((at) => ({ src: at % 23, dst: (at * 3 + (at >= 270 ? shift : 0)) % 29, at }));
    await using g = await graph()
      .node("v", { source: range(29).map((id) => ({ id })) })
      .edge("e", { source, from: "v", to: "v", time: "at" })
      .load();
    const { model, history } = await train(g, { ...QUICK, model: "tgn", epochs: 1, test: 0.1, top: 5 });
    model.dispose();
    return history[0].validation;
  };
  expect(await outcome(7)).toEqual(await outcome(0));
});

test("a pair's score does not depend on the pairs that are scored with it", async () => {
  await using g = await openGraph(clubs());
  using model = (await train(g, { ...QUICK, fanouts: ["all", "all"], epochs: 1 })).model;
  const [{ n }] = await sample(g, 'V("v", {ids: [1]}).outV("e").sample("all").alias("n")');
  const together = await model.predict({ src: [1, ...n.ids.map(() => 1)], dst: [2, ...n.ids] });
  expect(together[0]).toBeCloseTo((await model.predict({ src: [1], dst: [2] }))[0], 4);
});

test.each([
  ["node", (id) => id % 10, "all"],
  ["node", (id) => Number((id * 37) % 101 > 50), undefined],
  ["link", (id) => id % 10, "all"],
])("with one attribute, the %s defaults embed ids only if that helps: %#", async (task, labelOf, ids) => {
  const edges = range(1500).map((i) => [i % 300, (i % 10) + 10 * ((i * i + (i >> 2)) % 29)]);
  await using g = await graph()
    .node("v", {
      source: range(300).map((id) => ({ id, y: labelOf(id), age: (id * 37) % 101 })),
      label: "y",
      attrs: { age: "float" },
    })
    .edge("e", { source: file(csv("a,b", edges)), from: "v", to: "v", directed: false })
    .load();
  const { model, test: scores } = await train(g, { task, workers: 0, hidden: 16, epochs: 60 });
  model.dispose();
  expect(model.recipe.embedIds).toBe(ids);
  expect(scores.accuracy ?? scores.auc).toBeGreaterThan(0.85);
});
