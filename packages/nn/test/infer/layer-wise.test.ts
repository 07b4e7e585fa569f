import { graph, openGraph } from "@hopgraph/engine";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomGraph, range } from "../../../../test/support/graphs.ts";
import { messages, purchases } from "../../../../test/support/link-graphs.ts";
import { NodeClassifier, tf, train } from "../../src/index.ts";
import { expectClose } from "../tensors.ts";

const BOTH = '[{edge: "e", direction: "both"}, {edge: "tag", direction: "both"}]';
const FORMS = {
  "one type": (k) => `.subgraph({edge: "e", direction: "both"}, [${k}, ${k}]).select("x").alias("s")`,
  "merged relations": (k) => `.subgraph(["e", "back"], [${k}, ${k}, ${k}]).select("x").alias("s")`,
  "many types": (k) => `.subgraph(${BOTH}, [${k}, ${k}]).alias("s")`,
  "a type that nothing reaches": (k) => `.subgraph("tag", [${k}, ${k}]).alias("s")`,
  ego: (k) => `.alias("v").outE("e").sample(${k}).alias("e").otherV().alias("a").outV("tag").sample(${k}).alias("b")`,
};

const DESIGNS = [
  {},
  { residual: true, norm: "batch", inputLayer: true, jump: "concat" },
  { residual: true, norm: "layer", activation: "elu", outputLayer: false },
  { norm: "batch", jump: "max", shared: false },
];
let run = 0;

function load({ n, edges, directed }) {
  const rows = edges.map(([src, dst], i) => ({ src, dst, kind: i % 2, size: i }));
  return graph()
    .node("v", {
      source: range(n).map((id) => ({ id: n - id - 1, y: id % 3, x: Math.sin(id), word: `w${id % 2}` })),
      label: "y",
      attrs: { x: "float", word: "string" },
    })
    .node("t", { source: range(4).map((id) => ({ id: `t${id}` })) })
    .edge("e", {
      source: [{ src: 0, dst: 0, kind: 0, size: 0 }, ...rows],
      from: "v",
      to: "v",
      directed,
      label: "kind",
      weight: "size",
      attrs: { size: "float" },
    })
    .edge("back", { source: range(n).map((id) => [id, id >> 1]), from: "v", to: "v" })
    .edge("tag", { source: range(n + 1).map((i) => ({ v: i >> 1, t: `t${i % 3}` })), from: "v", to: "t" })
    .load();
}

test.each(Object.keys(FORMS))("layer by layer equals sampling every neighbour, in memory and on disk: %s", (form) =>
  fc.assert(
    fc.asyncProperty(randomGraph, async (spec) => {
      fc.pre(spec.n > 2);
      await using g = await load(spec);
      run++;
      for (const [i, model] of ["sage", "gcn", "gat", "gin", "rgcn", "hgt", "gcnii"].entries()) {
        // A sampled GCN estimates the weighted degrees of its last hop.
        const options = {
          model,
          hidden: 4,
          workers: 0,
          edgeWeights: !model.startsWith("gcn"),
          edgeAttributes: true,
          ...(model === "gcnii" ? { layers: 2, alpha: 0.3 } : DESIGNS[(i + run) % DESIGNS.length]),
        };
        const make = (k) => new NodeClassifier(g, g.parse(`V("v")${FORMS[form](k)}`), options);
        using sampled = make(1);
        using whole = make('"all"');
        await sampled.fit({ epochs: 2 });
        whole.network.restore(sampled.network.state());
        const ids = range(spec.n);
        expectClose(
          tf.tensor1d((await sampled.embed(ids, { exact: true, layerMemory: 1 })).values),
          [...(await whole.embed(ids)).values],
          1e-4,
        );
        const scores = (predictions) => predictions.flatMap(({ id, probabilities }) => [Number(id), ...probabilities]);
        expectClose(
          tf.tensor1d(scores(await sampled.predict(undefined, { exact: true }))),
          scores(await whole.predict()),
          1e-4,
        );
      }
    }),
    { numRuns: 4 },
  ),
);

test.each(["subgraph", "ego"])("a link model's %s embeddings are exact for both types", async (form) => {
  await using g = await openGraph(purchases());
  using model = (await train(g, { form, fanouts: ["all", "all"], hidden: 4, epochs: 1, workers: 0 })).model;
  for (const type of ["user", "item"]) {
    const [exact, sampled] = [await model.embed(type, undefined, { exact: true }), await model.embed(type)];
    expect(exact.ids).toEqual(sampled.ids);
    expectClose(tf.tensor1d(exact.values), [...sampled.values], 1e-4);
  }
});

test("a temporal model is refused, with the reason", async () => {
  await using g = await openGraph(messages());
  using model = (await train(g, { model: "tgat", hidden: 4, epochs: 1, workers: 0 })).model;
  await expect(model.embed("v", undefined, { exact: true })).rejects.toThrow("a past of its own");
  expect(await model.embed("v", [1], { times: 1.7e12 })).not.toEqual(await model.embed("v", [1]));
});
