import { inspect } from "node:util";
import { openGraph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { Embedding, NodeClassifier, plotEmbeddings, plotTraining } from "@hopgraph/nn";
import { expect, test } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { range } from "../../../../test/support/graphs.ts";
import { dotsOf, ODD_NAMES, textsOf, wordsOf } from "../../../../test/support/pictures.ts";

const vectors = (count, size, value) => ({
  ids: range(count),
  size,
  values: Float32Array.from({ length: count * size }, (_, at) => value(Math.floor(at / size), at % size)),
});

test("a map puts like vectors together, and its seed fixes it", async () => {
  const rng = new Rng(1);
  const clusters = vectors(90, 8, (row, column) => rng.fraction() + (column === 5 + (row % 3) ? 3 : 0));
  const labels = range(90).map((row) => ODD_NAMES[row % 3]);
  const picture = await plotEmbeddings(clusters, { labels });
  const dots = dotsOf(picture);
  expect(new Set(dots.map(({ colour }) => colour)).size).toBe(3);
  expect(dots).toHaveLength(90);
  for (const dot of dots) {
    const away = ({ x, y }) => Math.hypot(x - dot.x, y - dot.y);
    expect(dots.toSorted((a, b) => away(a) - away(b))[3].colour).toBe(dot.colour);
  }
  expect(textsOf(picture)).toEqual(expect.arrayContaining(ODD_NAMES.slice(0, 3)));
  expect((await plotEmbeddings(clusters, { labels })).svg).toBe(picture.svg);
  expect((await plotEmbeddings(clusters, { labels, seed: 1 })).svg).not.toBe(picture.svg);
});

test.each([
  ["none", vectors(0, 4, () => 0), 0, "0 vectors"],
  ...[1, 2, 3, 4].map((count) => [
    `only ${count}`,
    vectors(count, 4, (row, column) => row * column),
    count,
    `${count} vector`,
  ]),
  ["equal ones", vectors(70, 4, () => 1), 70, "70 vectors"],
  ["single numbers", vectors(5, 1, (row) => row), 5, "of 1 number."],
  ["huge ones", vectors(20, 4, (row, column) => (row - column) * 1e37), 20, "20 vectors"],
  ["some with NaN", vectors(9, 4, (row) => (row < 2 ? Number.NaN : row)), 7, "NaN or infinity: 2"],
  ["many", vectors(100_000, 2, (row, column) => row % (100 + column)), 80, "A random 80 of 100,000"],
])("a map of vectors: %s", async (_, given, drawn, words) => {
  const picture = await plotEmbeddings(given, { limit: 80 });
  expect(dotsOf(picture).filter(({ x, y }) => x > 0 && x < 720 && y > 0)).toHaveLength(drawn);
  expect(wordsOf(picture)).toContain(words);
});

test("a map names the commonest classes, and counts the others", async () => {
  const labels = range(70).map((row) => (row === 0 ? null : row < 40 ? `c${row}` : "common"));
  const texts = textsOf(
    await plotEmbeddings(
      vectors(70, 2, (row) => row),
      { labels },
    ),
  );
  expect(texts).toEqual(expect.arrayContaining(["common", "c1", "28 others", "no label"]));
});

test("curves show every score, and bear gaps and long runs", async () => {
  const history = range(2000).map((i) => ({
    epoch: i + 1,
    loss: i === 5 ? Number.NaN : 1 / (i + 1),
    seconds: 0.5,
    validation: { accuracy: i / 2000, microF1: i / 2000, [ODD_NAMES[2]]: 0.5, loss: 1 },
  }));
  const picture = await plotTraining({ history, best: history[77] });
  expect(wordsOf(picture)).toContain("2,000 epochs in 1,000 s. The weights of epoch 78 were kept. One epoch in 5");
  expect(textsOf(picture)).toEqual(expect.arrayContaining(["validation loss", "accuracy = microF1", ODD_NAMES[2]]));
  expect(dotsOf(picture)).toHaveLength(4);
  expect(picture.svg).not.toContain("NaN");
  expect(wordsOf(await plotTraining({ history: [], best: history[0] }))).toContain("No epoch was run.");
});

test("mistakes are refused with the remedy", async () => {
  await expect(plotTraining({ accuracy: 1 })).rejects.toThrow(/what fit\(\) or train\(\) gave/);
  await expect(plotEmbeddings([[1, 2]])).rejects.toThrow(/what embed\(\) gave/);
  await expect(
    plotEmbeddings(
      vectors(3, 2, () => 0),
      { labels: ["a"] },
    ),
  ).rejects.toThrow(/each of the 3 vectors, got 1/);
});

test("a model prints its query and weights, tables among them", async () => {
  await using g = await openGraph(communities(30));
  const model = new NodeClassifier(g, g.parse('V("v").subgraph("e", [2]).alias("s")'), { model: "gcn" });
  expect(inspect(model)).toMatch(
    /^NodeClassifier \(gcn\) of 3 classes, with 12 parameters\n {2}g\.V\("v"\).*weight +\[3, 3\] +9/s,
  );
  model.dispose();
  expect(inspect(model)).toBe("NodeClassifier (gcn) of 3 classes, disposed of");
  using table = new Embedding(1000, 4);
  expect(inspect(table)).toMatch(/^Embedding, with 4,000 parameters/);
});
