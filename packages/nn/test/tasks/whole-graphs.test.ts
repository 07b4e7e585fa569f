import { readFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { GraphClassifier, GraphRegressor, graphTask, tf, toTensors, train, writePredictions } from "../../src/index.ts";
import { GraphReadout } from "../../src/tasks/graph/graph-readout.ts";
import { expectClose, matrix, randomRows } from "../tensors.ts";

/** Chains of 4 to 9 atoms, of which every other is closed to a ring. Only the edges tell which. */
function molecules(count = 200, first = 0) {
  const rng = new Rng(first);
  const tables = { graphs: [], atoms: [], bonds: [] };
  for (const id of range(count).map((i) => first + i)) {
    const size = 4 + rng.below(6);
    const atoms = range(size).map((i) => ({ id: 100 * id + i, graph: id, element: "CNO"[rng.below(3)] }));
    const mass = 1000 + 50 * atoms.filter(({ element }) => element === "O").length;
    tables.graphs.push({ id, shape: id % 2 ? "ring" : "chain", mass });
    tables.atoms.push(...atoms);
    for (let i = id % 2 ? 0 : 1; i < size; i++) tables.bonds.push({ src: atoms.at(i - 1).id, dst: atoms[i].id });
  }
  return tables;
}

const load = ({ graphs, atoms, bonds }, label = "shape") =>
  graph()
    .node("molecule", { source: graphs, label })
    .node("atom", { source: atoms, attrs: { element: "string" } })
    .edge("of", { source: atoms, src: "id", dst: "graph", from: "atom", to: "molecule" })
    .edge("bond", { source: bonds, from: "atom", to: "atom", directed: false })
    .load();

const MASS = { column: "mass", type: "number" } as const;
const SMALL = { hidden: 16, layers: 2, workers: 0 } as const;

test("train learns what only the edges tell, and predicts and catches up", async () => {
  await using g = await load(molecules());
  const checkpoint = folder();
  const result = await train(g, { task: "graph", ...SMALL, epochs: 40, checkpoint, report: true });
  using model = result.model;
  expect(model).toBeInstanceOf(GraphClassifier);
  expect(result).toMatchObject({ task: "graph", test: { count: 40 } });
  expect(result.test.accuracy).toBeGreaterThan(0.95);
  expect(result.baselines.noGraph.accuracy).toBeLessThan(0.75);
  expect(readFileSync(result.report, "utf8")).not.toContain("could not be made");

  await using others = await load(molecules(10, 500));
  const out = join(folder(), "shapes.csv");
  expect(await writePredictions(checkpoint, others, out)).toBe(10);
  expect(readFileSync(out, "utf8")).toMatch(/^id,label.*\n500,chain,.*\n501,ring,/);

  const { graphs, atoms, bonds } = molecules(30, 600);
  await g.update({ nodes: { molecule: graphs, atom: atoms }, edges: { of: atoms, bond: bonds } });
  const again = await train(g, { checkpoint, resume: true, workers: 0 });
  again.model.dispose();
  expect(again.caughtUp.seeds).toBe(18);
  expect(again.test.count).toBe(46);
});

test("a regressor predicts in the label's units, and names the members that matter", async () => {
  const tables = molecules();
  await using g = await load(tables, MASS);
  const { query, train: learned, validation, test: held } = await graphTask(g, { batchSize: 16 });
  using model = new GraphRegressor(g, query, { ...SMALL, norm: "none" });
  await model.fit({ train: learned, validation, epochs: 60 });
  expect((await model.evaluate(held)).rmse).toBeLessThan(15);
  const { id } = tables.graphs.find(({ mass }) => mass === 1050);
  const { neighbours, unit } = await model.explain(id);
  expect(unit).toBe("target");
  expect(Number(neighbours[0].id)).toBe(tables.atoms.find((atom) => atom.graph === id && atom.element === "O").id);
});

test.each(["sum", "mean", "max", "attention"] as const)("the %s readout equals its plain version", async (kind) => {
  const tables = molecules(3);
  await using g = await load({ ...tables, graphs: [...tables.graphs, { id: 9, shape: "ring" }] });
  using batch = await g.sample((await graphTask(g, { validation: 0, test: 0 })).query, { ids: [2, 9, 0] });
  const sample = batch.subGraph("graphs");
  using input = toTensors(sample);
  using readout = new GraphReadout(kind, 3, 2, { seed: 1 });
  const rows = randomRows(sample.nodes.atom.length, 3).map((row) => row.map((x) => x - 1));
  const gate = kind === "attention" ? [...readout.weights()["gate.weight"].dataSync()] : [];
  const total = (values) => values.reduce((a, b) => a + b, 0);
  const expected = [2, 9, 0].map((id) => {
    const own = rows.filter((_, row) => Math.floor(Number(sample.nodes.atom.ids[row]) / 100) === id);
    const weights = own.map((row) => Math.exp(total(gate.map((w, j) => w * row[j]))));
    return range(3).map((j) => {
      const column = own.map((row) => row[j]);
      if (column.length === 0) return 0;
      const attention = total(column.map((x, i) => x * weights[i])) / total(weights);
      return { sum: total(column) / 2, mean: total(column) / own.length, max: Math.max(...column), attention }[kind];
    });
  });
  const members = Object.values(input.edges).find(({ to }) => to === "molecule").block;
  tf.tidy(() => expectClose(readout.forward(matrix(rows, 3), members), expected));
});

test.each(["gin", "sage", "gcn", "gat", "rgcn"] as const)(
  "under %s a graph gets the same prediction alone and in company, also if it is empty or has no edge",
  async (name) => {
    const tables = molecules(20);
    tables.graphs.push({ id: 50, shape: "ring" }, { id: 51, shape: "chain" });
    tables.atoms.push({ id: 5100, graph: 51, element: "C" });
    await using g = await load(tables);
    const { query, notes } = await graphTask(g, { batchSize: 1 });
    expect(notes.join()).toContain("1 graph without members");
    using single = new GraphClassifier(g, query, { ...SMALL, model: name });
    await single.fit({ epochs: 1 });
    using batched = new GraphClassifier(g, (await graphTask(g)).query, { ...SMALL, model: name });
    batched.network.restore(single.network.state());
    const [alone, together] = [await single.predict(), await batched.predict()];
    expect(alone).toHaveLength(22);
    for (const [i, { probability }] of alone.entries()) expect(together[i].probability).toBeCloseTo(probability, 5);
  },
);

test("an edge between two graphs is refused by name, in training and when a model meets it later", async () => {
  const tables = molecules(20);
  await using g = await load(tables);
  using model = new GraphClassifier(g, (await graphTask(g)).query, SMALL);
  await g.update({ edges: { bond: [{ src: 301, dst: 702 }] } });
  const named = /edge of "bond" joins "?301"?, in the graph "?3"?, to "?702"?/;
  await expect(train(g, { task: "graph" })).rejects.toThrow(named);
  await expect(model.predict([3, 7])).rejects.toThrow(named);
  await expect(model.predict([3])).rejects.toThrow(named);
  expect(await model.predict([4])).toHaveLength(1);
});

test("without a task, a set of graphs is recognised: chosen for numbers, and suggested for classes", async () => {
  async function run(tables, label) {
    await using g = await load(tables, label);
    const notes = [];
    const { task, model } = await train(g, { epochs: 1, hidden: 4, workers: 0, onNote: (note) => notes.push(note) });
    model.dispose();
    return [task, notes.some((note) => note.includes('"task" to graph'))];
  }
  const tables = molecules(20);
  expect(await run(tables, MASS)).toEqual(["graph", false]);
  expect(await run(tables, "shape")).toEqual(["node", true]);
  expect(await run({ ...tables, bonds: [...tables.bonds, { src: 301, dst: 702 }] }, MASS)).toEqual(["node", false]);
});

test("refreshing embeddings notices a change inside a graph", async () => {
  await using g = await load(molecules(20));
  using model = new GraphClassifier(g, (await graphTask(g)).query, SMALL);
  await model.fit({ epochs: 1 });
  const before = await model.embed();
  await g.update({ edges: { bond: [{ src: 400, dst: 402 }] } });
  const after = await model.refresh(before);
  expect(after.computed).toBe(1);
  expect(after.values).toEqual((await model.embed()).values);
  expect(after.values).not.toEqual(before.values);
});

test("models and graphs that do not fit the task are refused", async () => {
  await using g = await load(molecules(20));
  await expect(train(g, { task: "graph", model: "node2vec" })).rejects.toThrow(/For "graph", choose from sage/);
  await expect(train(g, { task: "graph", fanouts: [3] })).rejects.toThrow(/"fanouts" does not apply/);
  await using flat = await graph()
    .node("v", { source: range(9).map((id) => ({ id, y: id % 2 })), label: "y" })
    .edge("e", { source: [{ src: 0, dst: 1 }], from: "v", to: "v" })
    .load();
  await expect(train(flat, { task: "graph" })).rejects.toThrow(/No vertices belong to the graphs of "v"/);
});
