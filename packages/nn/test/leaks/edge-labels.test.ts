import { describe, expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { train } from "../../src/index.ts";
import { trainingExamples } from "../../src/tasks/edge/edge-examples.ts";
import { EdgeClassifier } from "../../src/tasks/edge/edge-models.ts";
import { labelledGraph, QUICK, randomEdges } from "../tasks/edge/edge-graphs.ts";

// An edge's own label is never an input to itself, by any road.

const N = 150;
const NOISE = randomEdges(N, 1200, (_, rng) => rng.below(2));
const reversed = (edges) => edges.map((row) => ({ ...row, src: row.dst, dst: row.src }));

const FORMS = {
  "a directed type": (edges, options) => labelledGraph(N, edges, options),
  "an undirected type": (edges, options) => labelledGraph(N, edges, { ...options, directed: false }),
  "weights that are the labels": (edges, options) => labelledGraph(N, edges, { ...options, weight: "y" }),
  "rows in both directions": (edges, options) => labelledGraph(N, [...edges, ...reversed(edges)], options),
  "rows that come twice": (edges, options) => labelledGraph(N, [...edges, ...edges], options),
  "a mirror with the label as an attribute": (edges, options) =>
    labelledGraph(N, edges, options).edge("back", {
      source: reversed(edges),
      from: "v",
      to: "v",
      label: "y",
      attrs: { y: "float" },
      ...options,
    }),
  "a type that holds the edges of one class": (edges, options) =>
    labelledGraph(N, edges, options).edge("liked", { source: edges.filter(({ y }) => y), from: "v", to: "v" }),
};

describe.each(
  Object.keys(FORMS).flatMap((form) => [
    [form, undefined],
    [form, "at"],
  ]),
)("%s, with the time %s", (form, time) => {
  test("random labels cannot be learned, and changing an edge's label leaves its prediction", async () => {
    await using g = await FORMS[form](NOISE, { time }).load();
    const checkpoint = folder();
    const options = { ...QUICK, task: "edge", edge: "e", model: "rgcn", splitBy: "random", epochs: 3, checkpoint };
    const trained = await train(g, options);
    using model = trained.model;
    // Three standard errors, for 240 edges.
    expect(Math.abs(trained.test.auc - 0.5)).toBeLessThan(0.11);

    const own = NOISE[700];
    const isOwn = ({ src, dst }) => String([src, dst].sort()) === String([own.src, own.dst].sort());
    await using other = await FORMS[form](
      NOISE.map((row) => (row === own ? { ...row, y: 1 - row.y } : row)),
      { time },
    ).load();
    using loaded = await EdgeClassifier.load(checkpoint, other, { workers: 0 });
    const [before, after] = [await model.predict(), await loaded.predict()];
    const ofEdge = (rows) => rows.filter((row) => isOwn(row) && (row.time ?? own.at) <= own.at);
    expect(ofEdge(before).length).toBeGreaterThan(0);
    expect(ofEdge(after)).toEqual(ofEdge(before));
    expect(after).not.toEqual(before);
  });
});

test("a query of the user's that reads a mirrored type is refused", async () => {
  await using g = await FORMS["a mirror with the label as an attribute"](NOISE, {}).load();
  using model = new EdgeClassifier(g, g.E("e").subgraph(["e", "back"], [3]).alias("s").values());
  await expect(model.fit()).rejects.toThrow(/"back" mostly joins the same vertices/);
});

test("an attribute that is the label again gets a warning", async () => {
  await using g = await labelledGraph(N, NOISE, { attrs: { y: "int", size: "float" } }).load();
  const { model, warnings } = await train(g, { task: "edge", ...QUICK, epochs: 1 });
  model.dispose();
  expect(warnings.filter((text) => text.includes("equals the label"))).toEqual([expect.stringContaining('"y"')]);
});

test("in training, the mean of a vertex's other labels does not tell an edge's own", async () => {
  // Leaving one out, the mean at the hub would take two values, one for each class.
  const edges = NOISE.slice(0, N - 1).map(({ y }, row) => ({ src: 0, dst: row + 1, y }));
  await using g = await labelledGraph(N, edges).load();
  using model = (await train(g, { task: "edge", ...QUICK, epochs: 1 })).model;
  const { taskReadout: readout } = model;
  const table = await readout.table(g.pin());
  const { labelled: rows } = table;
  const agreements = [1, 2, 3, 4].map((seed) => {
    const { statistics } = trainingExamples(readout, { table, train: rows }, rows, seed);
    const means = Array.from(rows, (row) => statistics[(row * statistics.length) / rows.length + 2]);
    const middle = means.reduce((sum, mean) => sum + mean) / means.length;
    return means.filter((mean, row) => Number(mean > middle) === edges[row].y).length / rows.length;
  });
  for (const share of agreements) expect(Math.abs(share - 0.5)).toBeLessThan(0.2);
});

test("with times and a random split, no test label shapes the weights", async () => {
  const states = [];
  const edges = NOISE.map((row, i) => ({ ...row, part: ["train", "val", "test"][i % 3] }));
  for (const own of [edges, edges.map((row) => (row.part === "test" ? { ...row, y: 1 - row.y } : row))]) {
    await using g = await labelledGraph(N, own, { time: "at", split: "part" }).load();
    const { model, history } = await train(g, { task: "edge", ...QUICK, epochs: 2 });
    states.push([model.network.state(), history.map(({ validation }) => validation)]);
    model.dispose();
  }
  expect(states[1]).toEqual(states[0]);
});
