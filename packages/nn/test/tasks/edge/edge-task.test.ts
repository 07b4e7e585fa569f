import { readFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { csv, file, folder } from "../../../../../test/support/files.ts";
import { range } from "../../../../../test/support/graphs.ts";
import { tf } from "../../../src/backend/tf.ts";
import { train, writePredictions } from "../../../src/index.ts";
import { edgeTask } from "../../../src/tasks/edge/edge-defaults.ts";
import { EdgeClassifier, EdgeRegressor } from "../../../src/tasks/edge/edge-models.ts";
import { evidentTask } from "../../../src/workflows/recipe.ts";
import { labelledGraph, NUMBER, QUICK, randomEdges } from "./edge-graphs.ts";

const N = 60;
/** Only the labels of other edges tell which vertices are liked. */
const LIKED = randomEdges(N, 900, ({ dst }) => (dst % 2 ? "good" : "bad"));
const SIZED = randomEdges(N, 900, ({ dst, size }) => 100 + 10 * (dst % 3) + 3 * size);
const SIZES = { label: NUMBER, time: "at", attrs: { size: "float" } };

async function written(run, g, options) {
  const path = join(folder(), "out.csv");
  await writePredictions(run, g, path, options);
  return readFileSync(path, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
}

describe("what it learns from", () => {
  test.each([undefined, "at"])("the labels of other edges, with the time %s", async (time) => {
    const edges = LIKED.map((row, i) => (i % 10 === 0 ? { ...row, y: null } : row));
    await using g = await labelledGraph(N, edges, { time }).load();
    const { query, train, validation, test } = await edgeTask(g);
    using model = new EdgeClassifier(g, query, { hidden: 8, factors: 0, workers: 0 });
    await model.fit({ train, validation, epochs: 2 });
    const { auc, count } = await model.evaluate(test);
    expect(auc).toBeGreaterThan(0.97);
    expect(Math.abs(count - 0.2 * 810)).toBeLessThan(4);
    expect(await model.predict()).toHaveLength(900);
  });

  test("whether two ends are of one camp, which no mean tells", async () => {
    const edges = randomEdges(N, 1500, ({ src, dst }) => Number(src % 2 === dst % 2));
    await using g = await labelledGraph(N, edges, { directed: false }).load();
    const trained = await train(g, { task: "edge", workers: 0, hidden: 8 });
    using model = trained.model;
    expect(trained.test.auc).toBeGreaterThan(0.95);
    expect(trained.baselines.meansOfEnds.auc).toBeLessThan(0.65);
    const [there, back] = await model.predict({ src: [3, 8], dst: [8, 3] });
    expect(back.probability).toBeCloseTo(there.probability, 5);
  });

  test("an edge's own attributes and weight, of every kind, between two types", async () => {
    const rows = randomEdges(N, 600, ({ size }) => ["low", "middle", "high"][Math.floor(size / 4)]).map((row, i) => ({
      ...row,
      src: `u${row.src}`,
      ...{ name: `s${row.size}`, words: `w${row.size} all`, flags: [row.size], pair: [row.size, 1] },
      count: i % 7 ? row.size : null,
    }));
    const kinds = {
      name: "string",
      words: "tokens",
      flags: { type: "multihot", size: 10 },
      pair: { type: "vector", size: 2 },
      count: "int",
    };
    for (const own of [
      { weight: "size" },
      ...Object.entries(kinds).map(([name, type]) => ({ attrs: { [name]: type } })),
    ]) {
      const edge = { source: rows, from: "user", to: "item", label: "y", ...own };
      await using g = await graph().node("user", {}).node("item", {}).edge("e", edge).load();
      const trained = await train(g, { task: "edge", ...QUICK, hidden: 32, batchSize: 120, epochs: 12 });
      using model = trained.model;
      expect(trained.test.accuracy).toBeGreaterThan(0.8);
      const [name] = Object.keys(own.attrs ?? {});
      const some = rows.slice(0, 9);
      const column = (key) => some.map((row) => row[key]);
      const given = name ? { attrs: { [name]: column(name) } } : { weights: column("size") };
      const asNew = await model.predict({ src: column("src"), dst: column("dst"), ...given });
      expect(asNew).toEqual((await model.predict()).slice(0, 9));
    }
  });
});

test("numbers go from train to a report and to files of predictions", async () => {
  await using g = await labelledGraph(N, SIZED, SIZES).load();
  const run = folder();
  const tensors = tf.memory().numTensors;
  const notes = [];
  const onNote = (note) => notes.push(note);
  const trained = await train(g, {
    task: "edge",
    ...QUICK,
    baselines: true,
    epochs: 15,
    checkpoint: run,
    report: true,
    onNote,
  });
  trained.model.dispose();
  expect(tf.memory().numTensors).toBe(tensors);
  expect(trained.model).toBeInstanceOf(EdgeRegressor);
  expect(trained.test.r2).toBeGreaterThan(0.9);
  expect(Object.keys(trained.baselines)).toEqual(["mean", "noGraph", "meansOfEnds"]);
  // Each has one of the two causes.
  for (const name of ["noGraph", "meansOfEnds"]) expect(Math.abs(trained.baselines[name].r2 - 0.5)).toBeLessThan(0.2);
  expect(readFileSync(trained.report, "utf8")).toContain("180 test edges");
  expect(notes.join()).not.toMatch(/could not/);

  const all = await written(run, g, {});
  expect(all[0]).toEqual(["src", "dst", "time", "value"]);
  expect(all.slice(1).map((row) => row.slice(0, 3).map(Number))).toEqual(
    SIZED.map(({ src, dst, at }) => [src, dst, at]),
  );
  const tested = (await written(run, g, { vertices: "test" })).slice(1);
  expect(tested).toEqual(all.slice(-180));
  const errors = tested.map((row, i) => Math.abs(Number(row[3]) - SIZED[720 + i].y));
  expect(errors.reduce((sum, error) => sum + error) / 180).toBeCloseTo(trained.test.mae, 3);

  const { src, dst, size, at } = SIZED[800];
  expect((await written(run, g, { pairs: file(csv("a,b,size,time", [[src, dst, size, at]])) }))[1]).toEqual(all[801]);
  await expect(written(run, g, { pairs: file("a,b\n1,2\n") })).rejects.toThrow(/source, destination, "size", "time"/);
  await expect(written(run, g, { vertices: [1] })).rejects.toThrow(/not by ids/);
  await expect(written(run, g, { top: 3 })).rejects.toThrow(/"top" does not apply/);
  await expect(EdgeClassifier.load(run, g)).rejects.toThrow(/numbers/);
  using loaded = await EdgeRegressor.load(run, g);
  await expect(loaded.predict({ src: [1], dst: [2] })).rejects.toThrow(/"attrs.size"/);
  await expect(loaded.predict({ src: [1], dst: [N], attrs: { size: [1] } })).rejects.toThrow(/60/);
  expect(await loaded.predict({ src: [], dst: [], attrs: { size: [] } })).toEqual([]);
});

test("a model runs on a graph without labels or edges, and on vertices that are new", async () => {
  const dated = LIKED.map((row) => ({ ...row, at: 1.7e12 + row.at }));
  await using g = await labelledGraph(N, dated, { time: "at" }).load();
  const run = folder();
  (await train(g, { task: "edge", ...QUICK, epochs: 1, checkpoint: run })).model.dispose();
  await expect(written(run, g, { pairs: file("1,2,1700000000\n") })).rejects.toThrow(/another scale/);
  await using bare = await labelledGraph(N + 2, LIKED.slice(0, 5), { time: "at", label: undefined }).load();
  expect(await written(run, bare, {})).toHaveLength(6);
  await bare.update({ removeNodes: { v: range(N) } });
  expect(await written(run, bare, {})).toHaveLength(1);
  expect(await written(run, bare, { pairs: file("60,61\n") })).toHaveLength(2);
});

test.each([undefined, "at"])(
  "a run that is stopped and resumed ends as an unbroken one, with the time %s",
  async (time) => {
    await using g = await labelledGraph(N, LIKED, { time }).load();
    const options = { task: "edge", ...QUICK, epochs: 2 };
    using whole = (await train(g, options)).model;
    const stop = new AbortController();
    const checkpoint = folder();
    const onStep = ({ epoch, step }) => epoch === 2 && step === 2 && stop.abort();
    await expect(train(g, { ...options, checkpoint, signal: stop.signal, onStep })).rejects.toThrow(/abort/);
    using resumed = (await train(g, { checkpoint, resume: true, workers: 0, baselines: false })).model;
    expect(resumed.network.state()).toEqual(whole.network.state());
  },
);

describe("catching up", () => {
  const later = LIKED.slice(600).map((row) => ({ ...row, y: row.dst % 3 ? row.y : "odd" }));

  test("by time, it divides the new edges, and learns those that were held out and a new class", async () => {
    await using g = await labelledGraph(N, LIKED.slice(0, 600), { time: "at" }).load();
    const options = { task: "edge", ...QUICK, checkpoint: folder(), resume: true };
    (await train(g, { ...options, epochs: 1 })).model.dispose();
    await g.update({ edges: { e: later } });
    const stop = new AbortController();
    await expect(train(g, { ...options, signal: stop.signal, onStep: () => stop.abort() })).rejects.toThrow(/abort/);
    const { model, caughtUp, test: scores } = await train(g, options);
    expect([caughtUp.seeds, scores.count]).toEqual([240 + 180, 60]);
    expect(model.classes).toEqual(["bad", "good", "odd"]);
    model.dispose();
    const again = await train(g, options);
    again.model.dispose();
    expect([again.caughtUp.seeds, again.test]).toEqual([0, scores]);
  });

  test("at random, every pair stays in its split", async () => {
    await using g = await labelledGraph(N, LIKED.slice(0, 600)).load();
    const { query, train: chosen, validation, test } = await edgeTask(g);
    using model = new EdgeClassifier(g, query, { hidden: 8, workers: 0 });
    await model.fit({ train: chosen, validation, epochs: 1 });
    const pairsOf = async (part) => (await model.predict(part)).map(({ src, dst }) => String([src, dst].sort()));
    const trained = await pairsOf(chosen);
    await g.update({ edges: { e: later } });
    const { seeds } = await model.catchUp();
    const now = await pairsOf(chosen);
    expect(seeds).toBe(now.length - trained.length);
    expect(now).toEqual(expect.arrayContaining(trained));
    expect((await pairsOf(test)).filter((pair) => now.includes(pair))).toEqual([]);
  });
});

test("it is suggested where only edges have classes, unless those are relations or the options are for links", async () => {
  async function isSuggested(on, options = {}) {
    const notes = [];
    expect(await evidentTask(on, { ...options, onNote: (note) => notes.push(note) })).toBeUndefined();
    return notes.some((note) => note.includes('"task" to edge'));
  }
  await using g = await labelledGraph(N, LIKED).load();
  expect(await isSuggested(g)).toBe(true);
  for (const options of [{ top: 5 }, { model: "transe" }, { model: "node2vec" }])
    expect(await isSuggested(g, options)).toBe(false);
  await using facts = await labelledGraph(
    N,
    randomEdges(N, 100, ({ size }) => `relation ${size}`),
  ).load();
  expect(await isSuggested(facts)).toBe(false);
});

test("what cannot work is refused by its cause", async () => {
  await using g = await labelledGraph(N, LIKED).load();
  await using unlabelled = await labelledGraph(N, LIKED, { label: undefined }).load();
  await expect(train(unlabelled, { task: "edge" })).rejects.toThrow(/No edge type has labels/);
  await expect(train(g, { task: "edge", model: "tgat" })).rejects.toThrow(/needs times/);
  await expect(train(g, { task: "edge", model: "deepwalk" })).rejects.toThrow(/For "edge", choose from sage/);
  await expect(train(g, { task: "edge", splitBy: "time" })).rejects.toThrow(/no times/);
  const { query } = await edgeTask(g);
  expect(() => new EdgeRegressor(g, query)).toThrow(/number/);
  expect(() => new EdgeClassifier(g, g.E("e").alias("e").values())).toThrow(/subgraph\(\)/);
  using model = new EdgeClassifier(g, query);
  await expect(model.evaluate([1, 2])).rejects.toThrow(/range of edges/);
  await expect(model.fit({ train: { by: "pair", until: 0 } })).rejects.toThrow(/training set has no labelled edge/);
});
