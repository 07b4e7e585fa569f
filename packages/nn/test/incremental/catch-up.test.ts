import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { LinkPredictor, NodeClassifier, train } from "../../src/index.ts";
import { edgesAmong, load, person, rowsOf, SMALL, WINDOWS, weightsOf } from "./growing.ts";

const AROUND = 'V("v").batch(4).subgraph({edge: "e", direction: "both"}, [3, 3]).alias("s")';
const classifier = (g, options = {}) => new NodeClassifier(g, g.parse(AROUND), { ...SMALL, ...options });

test("id embeddings of six vertices gain two rows, and keep their values until training goes on", async () => {
  await using g = await load(
    range(6).map((id) => person(id)),
    edgesAmong(6, 12, 0),
  );
  using model = new LinkPredictor(g, g.parse('E("e").alias("e")'), { ...SMALL, model: "ultragcn" });
  await model.fit({ epochs: 3 });
  const table = () => model.network.state().get("sources.rows.table");
  const [before, { values }] = [rowsOf(await model.embed("v")), table()];
  await g.update({ nodes: { v: [person(6), person(7)] }, edges: { e: [{ src: 6, dst: 7, time: 50 }] } });
  expect(rowsOf(await model.embed("v"))).toEqual({ ...before, 6: Array(8).fill(0), 7: Array(8).fill(0) });

  // At this rate a step moves nothing, so growing is all that happens.
  expect(await model.catchUp({ learningRate: 1e-30 })).toMatchObject({ since: 0, version: 1, seeds: 1 });
  expect([table().shape, table().values.slice(0, 48)]).toEqual([[8, 8], values]);
  const grown = rowsOf(await model.embed("v"));
  expect(grown[6]).not.toEqual(Array(8).fill(0));
  await g.update({ edges: { e: [{ src: 0, dst: 6, time: 51 }] } });
  await model.catchUp({ learningRate: 0.01 });
  expect(rowsOf(await model.embed("v"))[0]).not.toEqual(grown[0]);
});

test.each([
  ["node", { model: "gat", embedIds: "all" }],
  ["node", { model: "deepwalk", walkLength: 3 }],
  ["link", { model: "sage", embedIds: "all", optimizer: "adagrad" }],
  ["link", { model: "seal" }],
  ["link", { model: "tgn" }],
  ["link", { model: "ultragcn" }],
  ["link", { model: "transe" }],
  ["link", { model: "node2vec", walkLength: 3 }],
])("a %s model catches up alike when live, loaded, or stopped and resumed: %j", async (task, own) => {
  await using g = await load();
  const [run, stopped] = [folder(), folder()];
  const settings = { ...SMALL, ...own, task, epochs: 1, batchSize: 12, validation: 0, test: 0 };
  using live = (await train(g, { ...settings, checkpoint: run })).model;
  const before = weightsOf(live);
  await g.update(WINDOWS[0]);
  await g.update({ removeNodes: { v: [4] } });
  const { history } = await live.catchUp({ epochs: 2 });
  expect([live.version, history.length]).toEqual([2, 2]);
  expect(weightsOf(live)).not.toEqual(before);

  const Model = task === "node" ? NodeClassifier : LinkPredictor;
  using first = await Model.load(run, g, { workers: 0 });
  const stop = new AbortController();
  const options = { epochs: 2, checkpoint: stopped, signal: stop.signal, onStep: () => stop.abort("stopped") };
  await expect(first.catchUp(options)).rejects.toBe("stopped");
  using second = await Model.load(stopped, g, { workers: 0 });
  expect(second.version).toBe(0);
  await second.catchUp({ checkpoint: stopped, resume: true });
  expect(weightsOf(second)).toEqual(weightsOf(live));
});

test("it goes on from the optimiser's state, as one longer run would", async () => {
  // With one seed and no dropout, every step sees the same, so only the optimiser's state can differ.
  const people = [person(0), person(1, { club: "" })];
  const make = (g) =>
    new NodeClassifier(g, g.parse('V("v").subgraph("e", ["all"]).alias("s")'), { ...SMALL, dropout: 0 });
  await using g = await load([...people, person(3)], [{ src: 0, dst: 1, time: 0 }]);
  using long = make(g);
  using model = make(g);
  await long.fit({ train: [0], epochs: 5 });
  await model.fit({ train: [0], epochs: 3 });
  await g.update({ nodes: { v: [person(0)] } });
  await model.catchUp({ train: [0], epochs: 2 });
  expect(weightsOf(model)).toEqual(weightsOf(long));
});

test("an epoch is the changed seeds and the replayed share, from the split that was fitted", async () => {
  const people = range(20).map((id) => person(id, { part: id < 16 ? "train" : "test" }));
  await using g = await load(
    people,
    [
      { src: 0, dst: 2, time: 0 },
      { src: 4, dst: 0, time: 0 },
    ],
    { split: "part" },
  );
  const query = g.parse('V("v").batch(1).subgraph("e", [3]).alias("s")');
  using model = new NodeClassifier(g, query, SMALL);
  await model.fit({ train: "train", epochs: 1 });
  const run = folder();
  await model.save(run);
  await g.update({ nodes: { v: [0, 1, 17].map((id) => ({ id, x: 3 })) } });
  for (const [options, seeds, expected] of [
    [{ replay: 0 }, 2, 2],
    [{ replay: 2.5 }, 2, 7],
    [{ replay: 100 }, 2, 16],
    [{ replay: 0, hops: 1 }, 4, 4],
  ]) {
    using loaded = await NodeClassifier.load(run, g, { workers: 0 });
    let steps = 0;
    expect([(await loaded.catchUp({ ...options, epochs: 1, onStep: () => steps++ })).seeds, steps]).toEqual([
      seeds,
      expected,
    ]);
  }
});

test("with no split to keep to, the validation vertices are not learned from", async () => {
  await using g = await load();
  using model = classifier(g);
  await g.update({ nodes: { v: [person(20), person(21), person(22)] } });
  expect((await model.catchUp({ validation: [21, 22] })).seeds).toBe(1);
});

test.each([{ model: "sage" }, { model: "gin" }, { model: "gat", outputHeads: 2 }])(
  "a new class widens the model, which keeps the old classes' odds and learns the new: %j",
  async (options) => {
    await using g = await load();
    using model = classifier(g, { ...options, dropout: 0 });
    await model.fit({ epochs: 2 });
    const odds = async () => (await model.predict([0, 1])).map(({ probabilities: [a, b] }) => Math.log(a / b));
    const before = await odds();
    const aliens = range(4).map((i) => 30 + i);
    await g.update({ nodes: { v: aliens.map((id) => person(id, { club: "alien", x: -9 })) } });
    expect(await model.evaluate(aliens)).toMatchObject({ accuracy: 0, count: 4 });
    await model.catchUp({ learningRate: 1e-30, epochs: 1 });
    expect([model.classes, await odds()]).toEqual([["even", "odd", "alien"], before.map((x) => expect.closeTo(x, 4))]);

    await g.update({ nodes: { v: aliens.map((id) => ({ id, x: -9 })) } });
    const checkpoint = folder();
    await model.catchUp({ learningRate: 0.05, epochs: 15, checkpoint });
    using loaded = await NodeClassifier.load(checkpoint, g);
    expect((await loaded.predict(aliens)).map(({ label }) => label)).toEqual(Array(4).fill("alien"));
  },
);

test("nothing new, or nothing to learn from, trains nothing; an older graph and bad options are refused", async () => {
  await using g = await load();
  using model = classifier(g);
  const checkpoint = folder();
  await model.fit({ epochs: 1, checkpoint });
  const before = weightsOf(model);
  expect(await model.catchUp()).toMatchObject({ since: 0, version: 0, seeds: 0, history: [] });
  await g.update({ nodes: { v: [person(20, { club: "" })] } });
  await expect(model.fit({ checkpoint, resume: true })).rejects.toThrow("is on version 0 of the graph, which is at 1");
  await expect(model.catchUp({ replay: -1 })).rejects.toThrow('"replay" must be a number of 0 or more');
  expect(await model.catchUp({ checkpoint })).toMatchObject({ since: 0, version: 1, seeds: 0, history: [] });
  expect(weightsOf(model)).toEqual(before);

  await using older = await load();
  using loaded = await NodeClassifier.load(checkpoint, older);
  await expect(loaded.catchUp()).rejects.toThrow("at version 0, but the model has learned version 1");
  using other = classifier(g, { hidden: 4 });
  await expect(other.catchUp({ resume: checkpoint })).rejects.toThrow('its "options" differs');
});

test.each(["node", "link"])("a %s model is fitted on one version while updates stream in", async (task) => {
  const fitted = async (updates) => {
    await using g = await load();
    const onStep = () => updates.length > 0 && g.update(updates.shift());
    const shares = { validation: 0.2, test: 0.2 };
    const { model, history } = await train(g, {
      ...SMALL,
      ...shares,
      task,
      embedIds: "all",
      epochs: 3,
      batchSize: 8,
      onStep,
    });
    using _ = model;
    return [model.version, weightsOf(model), history.map(({ validation }) => validation)];
  };
  expect(await fitted([{ removeNodes: { v: [0, 3] } }, { nodes: { v: [person(0), person(3)] } }, ...WINDOWS])).toEqual(
    await fitted([]),
  );
});
