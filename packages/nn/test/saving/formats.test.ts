import { fileURLToPath } from "node:url";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { EdgeRegressor, NodeClassifier, train } from "../../src/index.ts";

// Checkpoints that earlier code wrote, with what that code made of them. They must never be written again.
const fixture = (name, format = 1) => fileURLToPath(new URL(`../fixtures/format-${format}/${name}`, import.meta.url));
const near = (values) => values.map((value) => expect.closeTo(value, 3));

test("a checkpoint of format 1 loads, and its run goes on to the end", async () => {
  await using g = await openGraph(fixture("graph.json"));
  using loaded = await NodeClassifier.load(fixture("fit"), g);
  const predictions = await loaded.predict(["v12", "v13"]);
  expect(predictions.map(({ probabilities }) => probabilities[0])).toEqual(near([0.3163, 0.4698]));
  const { model, history } = await train(g, { resume: fixture("fit"), workers: 0 });
  model.dispose();
  expect(history.map(({ loss }) => loss)).toEqual(near([1.944, 0.9859, 0.8828, 1.1588]));

  await g.update({ nodes: { v: [{ id: "v16", colour: "blue", split: "train", size: 1, word: "w4" }] } });
  expect(await loaded.catchUp()).toMatchObject({ since: 0, version: 1, seeds: 1 });
});

test("a stopped catch-up of format 1 goes on with its new class, and with what it held out", async () => {
  await using g = await openGraph(fixture("graph.json"));
  const v = [16, 17, 18, 19].map((i) => ({ id: `v${i}`, colour: i % 2 ? "red" : "green", size: i % 3, word: "w4" }));
  await g.update({ nodes: { v } });
  const { model, history, test: scores, caughtUp } = await train(g, { resume: fixture("catch-up"), workers: 0 });
  model.dispose();
  expect([...history.map(({ loss }) => loss), scores.loss]).toEqual(near([1.0814, 0.883, 0.9811]));
  expect([caughtUp, scores.count]).toEqual([{ since: 0, version: 1, seeds: 2 }, 5]);
});

test("models of format 2 keep their calibration, norms, weights of edges and scales of numbers", async () => {
  await using g = await openGraph(fixture("graph.json", 2));
  using classifier = await NodeClassifier.load(fixture("classes", 2), g);
  const predictions = await classifier.predict(["v12", "v13"]);
  expect(predictions.map(({ probabilities }) => probabilities[0])).toEqual(near([0.8218, 0.4232]));
  const { model, history } = await train(g, { resume: fixture("classes", 2), epochs: 4, workers: 0 });
  model.dispose();
  expect(history.map(({ loss }) => loss)).toEqual(near([0.4922, 0.3949, 0.4529, 0.3341]));

  using regressor = await EdgeRegressor.load(fixture("numbers", 2), g);
  const amounts = await regressor.predict({ src: ["v0", "v1"], dst: ["v3", "v8"], weights: [1, 2] });
  expect(amounts.map(({ value }) => value)).toEqual(near([1.5176, 1.5875]));
});
