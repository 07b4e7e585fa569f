import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { Gat, GraphSage, tf } from "../../src/index.ts";
import { graphTensorsAt } from "../../src/tensors/link-tensors.ts";
import { expectClose, randomise } from "../tensors.ts";

function load(lacksOne = false) {
  const vertex = (id) => ({
    id,
    x: [Math.sin(id), 50 + id],
    n: lacksOne && id === 4 ? null : id % 7,
    word: `w${id % 2}`,
  });
  const pairs = (count, to) => range(count).map((i) => ({ src: (i * 7) % 26, dst: (i * i) % to, at: i }));
  return graph()
    .node("v", { source: range(30).map(vertex), attrs: { x: { type: "vector", size: 2 }, n: "int", word: "string" } })
    .node("t", { source: range(6).map((id) => ({ id, z: 9 * id })), attrs: { z: "float" } })
    .edge("e", { source: pairs(130, 30), from: "v", to: "v", time: "at" })
    .edge("f", { source: pairs(40, 29), from: "v", to: "v" })
    .edge("tag", { source: pairs(20, 6), from: "v", to: "t" })
    .load();
}

const NUMBERS = '.select("x", "n")';
const ego = `${NUMBERS}.alias("s").outV("e").sample(3)${NUMBERS}.alias("a").outV("tag").sample(4).alias("b")`;
const subgraph = (args) => `.subgraph(${args})${NUMBERS}.alias("s")`;
const isLean = (model, query, g) => model.queryWithMeans(query, g.schema) !== query;

test.each([
  subgraph('"e", [3]'),
  subgraph('"e", [3, 2]'),
  subgraph('"e", [2, "all", 2]'),
  subgraph('"e", [3, 2], {disjoint: true}'),
  '.subgraph(["e", {edge: "tag", direction: "both"}], [3, 2]).select("x", "n", "z").alias("s")',
  '.subgraph(["e", "tag"], {e: [2, 2], tag: [0, 3]}).select("x", "z").alias("s")',
  ego,
  `${NUMBERS}.alias("s").outV("e").sample(7).by("latest").pad("circular")${NUMBERS}.alias("a")`,
  `${NUMBERS}.alias("s").outV("e").sample("all")${NUMBERS}.alias("a")`,
  `${NUMBERS}.alias("s").inV("f").sample(2)${NUMBERS}.alias("a").outV("e").sample(9).by("latest")${NUMBERS}.alias("b")`,
])("means from the workers give the outputs and gradients of %s", async (chain) => {
  await using g = await load();
  const query = g.parse(`V("v")${chain}`);
  using model = new GraphSage(query, 3, { hidden: 5 });
  randomise(model);
  expect(isLean(model, query, g)).toBe(true);
  const run = async (own, workers) => {
    using batch = await g.sample(own, { ids: [28, 3, 3, ...range(9)], seed: 5, workers });
    using input = graphTensorsAt(batch, "s");
    const { grads } = tf.variableGrads(() => tf.sum(tf.sin(model.forward(input))), Object.values(model.weights()));
    return [model.forward(input), ...Object.values(grads)];
  };
  const plain = await run(query, 0);
  for (const [i, tensor] of (await run(model.queryWithMeans(query, g.schema), 1)).entries())
    expectClose(tensor, plain[i].arraySync(), 1e-3);
});

test.each([
  ["text attributes", '.subgraph("e", [3, 2]).alias("s")'],
  ["induced edges", subgraph('"e", [3, 2], {induced: true}')],
  ["merged relations", subgraph('["e", "f"], [3, 2]')],
  ["embedded ids", subgraph('"e", [3, 2]'), { embedIds: "all" }],
  ["more layers than hops", subgraph('"e", [3, 2]'), { layers: 3 }],
  ["another aggregator", subgraph('"e", [3, 2]'), { aggregator: "max" }],
  ["attention", subgraph('"e", [3, 2]'), {}, Gat],
  ["a missing value", subgraph('"e", [3, 2]'), {}, GraphSage, true],
])("a model with %s reads every row itself", async (_, chain, options = {}, Model = GraphSage, lacksOne = false) => {
  await using g = await load(lacksOne);
  const query = g.parse(`V("v")${chain}`);
  using model = new Model(query, 3, options);
  expect(isLean(model, query, g)).toBe(false);
});

test.each(["tokens", { type: "multihot", size: 3 }])(
  "a model runs on a graph that has gained an attribute that cannot be averaged: %j",
  async (list) => {
    const withAttrs = (more) =>
      graph()
        .node("v", { source: range(9).map((id) => ({ id, x: id, list: [1, 2] })), attrs: { x: "float", ...more } })
        .edge("e", { source: range(30).map((i) => ({ src: i % 9, dst: (i * i) % 7 })), from: "v", to: "v" })
        .load();
    await using before = await withAttrs({});
    await using after = await withAttrs({ list });
    const text = 'V("v").subgraph("e", [3, 2]).alias("s")';
    using model = new GraphSage(before.parse(text), 3);
    const run = async (g) => {
      using batch = await g.sample(model.queryWithMeans(g.parse(text), g.schema), { ids: range(4), seed: 5 });
      using input = graphTensorsAt(batch, "s");
      return model.forward(input);
    };
    expectClose(await run(after), (await run(before)).arraySync(), 1e-3);
  },
);
