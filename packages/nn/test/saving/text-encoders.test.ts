import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { NodeClassifier } from "../../src/index.ts";

const encoders = {
  lengths: async (texts) => texts.map((text) => [text.length, 1]),
  letters: async (texts) => texts.map((text) => [text.charCodeAt(0), 1]),
};

const load = (model) =>
  graph()
    .node("v", {
      source: range(9).map((id) => ({ id, y: id % 2, title: "ab".repeat(id + 1) })),
      label: "y",
      attrs: { title: { type: "text", model } },
    })
    .edge("e", { source: [{ src: 0, dst: 1 }], from: "v", to: "v" })
    .load({ encoders });

test("a model refuses a graph whose text another encoder of the same width has embedded", async () => {
  await using g = await load("lengths");
  using model = new NodeClassifier(g, g.V("v").subgraph("e", [2]).alias("s").values());
  const saved = folder();
  await model.save(saved);
  await using same = await load("lengths");
  using loaded = await NodeClassifier.load(saved, same);
  expect(await loaded.predict([1])).toEqual(await model.predict([1]));
  await using other = await load("letters");
  await expect(NodeClassifier.load(saved, other)).rejects.toThrow(
    /as "lengths" embeds it, and this graph used "letters"/,
  );
});
