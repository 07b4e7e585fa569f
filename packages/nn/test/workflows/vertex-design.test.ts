import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train } from "../../src/index.ts";

const WORDS = { words: { type: "multihot", size: 200 } };
const PARTS = ["train", "train", "train", "train", "val", "val", "test", "test"];

/** Two classes, the even ids and the odd. Each vertex is joined to the one `step` further on. */
function ring(count, step, attrs, classOf = (id) => id % 2) {
  const rows = range(count).map((id) => ({
    id,
    label: classOf(id),
    part: PARTS[id % 8],
    x: id % 7,
    words: [id % 200],
  }));
  const edges = range(count).map((src) => ({ src, dst: (src + step) % count }));
  return graph()
    .node("v", { source: rows, label: "label", split: "part", attrs })
    .edge("e", { source: edges, from: "v", to: "v" })
    .load();
}

async function chosen(g, options = {}) {
  const notes = [];
  const { model, name } = await train(g, {
    hidden: 4,
    epochs: 1,
    workers: 0,
    baselines: false,
    ...options,
    onNote: (note) => notes.push(note),
  });
  using own = model;
  return { ...own.description().options, name, note: notes.find((note) => note.includes("so the model is")) };
}

test("few labels of words get a GCN if neighbours share a class, whatever the test labels are", async () => {
  await using alike = await ring(200, 2, WORDS);
  await using flipped = await ring(200, 2, WORDS, (id) => (id + Number(id % 8 >= 6)) % 2);
  await using unlike = await ring(200, 1, WORDS);
  const found = await chosen(alike);
  expect(found).toMatchObject({ name: "gcn", note: expect.stringContaining("homophily 1.00") });
  expect((await chosen(flipped)).note).toBe(found.note);
  expect(await chosen(unlike)).toMatchObject({ name: "sage", note: undefined });
  expect(await chosen(alike, { fanouts: [3] })).toMatchObject({ name: "sage", note: undefined });
});

test("many labels with few attributes get a deep model, which keeps given options and resumes as it began", async () => {
  await using g = await ring(2000, 1, { x: "float" });
  const checkpoint = folder();
  const deep = { name: "sage", layers: 8, residual: true, norm: "batch", dropout: 0.3 };
  expect(await chosen(g, { dropout: 0.3, checkpoint })).toMatchObject(deep);
  expect(await chosen(g, { resume: checkpoint, epochs: 2 })).toMatchObject(deep);

  expect(await chosen(g, { model: "sage", checkpoint })).not.toHaveProperty("layers");
  expect(await chosen(g, { resume: checkpoint, epochs: 2 })).not.toHaveProperty("layers");
});

test("where no neighbour has attributes, the model reaches twice as far", async () => {
  const films = range(40).map((id) => ({ id, label: id % 2, words: [id] }));
  await using g = await graph()
    .node("film", { source: films, label: "label", attrs: WORDS })
    .node("actor", {})
    .edge("stars", { source: range(60).map((i) => ({ src: i % 40, dst: i % 23 })), from: "film", to: "actor" })
    .load();
  expect(await chosen(g)).toMatchObject({ name: "sage", layers: 4 });
});
