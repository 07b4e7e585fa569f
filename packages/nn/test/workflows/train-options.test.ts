import { graph, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train } from "../../src/index.ts";
import { edgesAmong, load, person, SMALL } from "../incremental/growing.ts";

const QUICK = { ...SMALL, epochs: 1 };

async function notesOf(g, options) {
  const notes = [];
  const { model } = await train(g, { ...QUICK, embedIds: "none", ...options, onNote: (note) => notes.push(note) });
  model.dispose();
  return notes.join("\n");
}

test.each([
  [{ task: "link", embedIds: "none", margin: 2 }, '"margin" is for the losses "margin" and "softplus", not "sigmoid"'],
  [{ model: "seal", margin: 2 }, '"margin" is for the losses'],
  [{ model: "transe", loss: "bpr", margin: 2 }, '"margin" is for the losses'],
  [{ task: "link", model: "tgat", embedIds: "none", temperature: 2 }, '"temperature" needs the decoder'],
  [{ model: "tgn", splitBy: "random" }, '"splitBy" must be "time"'],
  [{ validation: 0.8 }, "Shares of 0.8 and 0.2 leave nothing to train on"],
  [{ test: -1 }, '"test" must be at least 0'],
  [{ batchSize: 0 }, '"batchSize" must be'],
  [{ task: "link", model: "deepwalk", walkLength: 1 }, '"walkLength" must be'],
  [{ model: "gat", embedIds: "none", heads: 0 }, '"heads" must be'],
])("%j is refused by name", async (options, message) => {
  await using g = await load();
  await expect(train(g, { ...QUICK, ...options })).rejects.toThrow(message);
});

test("TransE's own margin does not stand in the way of another loss", async () => {
  await using g = await load();
  await notesOf(g, { model: "transe", loss: "bpr", embedIds: undefined });
});

test("options that the data leaves without effect are noted", async () => {
  await using g = await load();
  const checkpoint = folder();
  const idle = async (options) => (await notesOf(g, options)).match(/(?<=")\w+(?=" has no effect)/g);
  const options = { task: "link", monitor: "auc", patience: 2, top: 2 };
  expect(await idle(options)).toBeNull();
  expect(await idle({ ...options, validation: 0, test: 0, checkpoint })).toEqual(["monitor", "patience", "top"]);
  expect(await idle({ checkpoint, resume: true, replay: 2 })).toEqual(["replay"]);
  await g.update({ edges: { e: edgesAmong(20, 5, 100) } });
  expect(await idle({ checkpoint, resume: true, replay: 2, patience: 2 })).toEqual(["patience"]);
});

test("a run says when it passes over the data's splits, or has no times for TGAT", async () => {
  const parted = (rows) => rows.map((row, i) => ({ ...row, part: i % 4 ? "train" : "test" }));
  await using g = await graph()
    .node("v", { source: parted(range(20).map((id) => person(id))), label: "club", split: "part" })
    .edge("e", { source: parted(edgesAmong(20, 60, 0)), from: "v", to: "v", split: "part" })
    .load();
  for (const task of ["node", "link"]) {
    expect(await notesOf(g, { task })).not.toContain("own splits");
    expect(await notesOf(g, { task, test: 0.3 })).toContain("The data's own splits are not used");
  }
  expect(await notesOf(g, { model: "tgat" })).toContain("No edge has a time");
});

test("a run does not resume on a reordered copy, where other vertices would be held out", async () => {
  await using g = await load(undefined, undefined, { attrs: {} });
  const [checkpoint, same, shuffled] = range(3).map(() => folder());
  await notesOf(g, { checkpoint });
  await g.save(same);
  await g.save(shuffled, { order: "random" });
  await using copy = await openGraph(same);
  await using reordered = await openGraph(shuffled);
  await notesOf(copy, { resume: checkpoint });
  await expect(notesOf(reordered, { resume: checkpoint })).rejects.toThrow("held out other vertices");
});

test("a resumed run names the option that differs", async () => {
  await using g = await load();
  const checkpoint = folder();
  await notesOf(g, { checkpoint });
  for (const [key, value] of Object.entries({ model: "gcn", fanouts: [2], seed: 1, validation: 0.1 }))
    await expect(train(g, { resume: checkpoint, [key]: value })).rejects.toThrow(`its "${key}" differs`);
});
