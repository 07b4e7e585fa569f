import { afterAll, expect, test } from "vitest";
import { firstBatch, range } from "../../../../test/support/graphs.ts";
import { HgtConv } from "../../src/conv/hgt-conv.ts";
import { BatchNorm, LayerNorm } from "../../src/conv/norm.ts";
import * as nn from "../../src/index.ts";
import { CASES, DEEP, pygGraph } from "../pyg.ts";
import { expectClose, ints, matrix, onEachBackend } from "../tensors.ts";

const { tf } = nn;
const g = await pygGraph({ withEdgeData: true, weights: DEEP.weights });
afterAll(() => g.close());

const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
/** From PyG's weights, or their gradients, to one of ours. */
const linear = (name) => (theirs) => transposed(theirs[name]);
const same =
  (name, ...path) =>
  (theirs) =>
    path.reduce((value, key) => value[key], theirs[name]);

const SAGE = (at = "") => ({
  "neighbours.weight": linear(`${at}lin_l.weight`),
  "self.weight": linear(`${at}lin_r.weight`),
  bias: same(`${at}lin_l.bias`),
});
const GAT = {
  "linear.weight": linear("lin.weight"),
  sender: same("att_src"),
  receiver: same("att_dst"),
  bias: same("bias"),
};
const GIN = {
  epsilon: same("eps"),
  "first.weight": linear("nn.0.weight"),
  bias: same("nn.0.bias"),
  "second.weight": linear("nn.2.weight"),
  "second.bias": same("nn.2.bias"),
};
const GRAPH_CONV = {
  "neighbours.weight": linear("lin_rel.weight"),
  "self.weight": linear("lin_root.weight"),
  bias: same("lin_rel.bias"),
};
const weighted = true;
const LAYERS = {
  "weighted gcn": [
    () => new nn.GcnConv(5, 4, { weighted }),
    { "linear.weight": linear("lin.weight"), bias: same("bias") },
  ],
  "weighted sage mean": [() => new nn.SageConv(5, 4, { weighted }), GRAPH_CONV],
  "weighted sage sum": [() => new nn.SageConv(5, 4, { weighted, aggregator: "sum" }), GRAPH_CONV],
  "weighted gin": [() => new nn.GinConv(5, 4, { weighted, hidden: 6 }), GIN],
  "weighted gat": [
    () => new nn.GatConv(5, 3, { weighted, heads: 2 }),
    { ...GAT, "edges.weight": linear("lin_edge.weight"), edge: same("att_edge") },
  ],
  gcn: [() => new nn.GcnConv(5, 4), { "linear.weight": linear("lin.weight"), bias: same("bias") }],
  "sage mean": [() => new nn.SageConv(5, 4), SAGE()],
  "sage sum": [() => new nn.SageConv(5, 4, { aggregator: "sum" }), SAGE()],
  "sage max": [() => new nn.SageConv(5, 4, { aggregator: "max" }), SAGE()],
  gat: [() => new nn.GatConv(5, 3, { heads: 2 }), GAT],
  "gat averaged": [() => new nn.GatConv(5, 3, { heads: 2, concat: false }), GAT],
  "gat with edges": [
    () => new nn.GatConv(5, 3, { heads: 2, edgeSize: 2 }),
    { ...GAT, "edges.weight": linear("lin_edge.weight"), edge: same("att_edge") },
  ],
  gin: [() => new nn.GinConv(5, 4, { hidden: 6 }), GIN],
  "gin with edges": [
    () => new nn.GinConv(5, 4, { hidden: 6, edgeSize: 2 }),
    { ...GIN, "edges.weight": linear("lin.weight"), "edges.bias": same("lin.bias") },
  ],
  rgcn: [
    () => new nn.RgcnConv(5, 4, ["e:0", "e:1", "e:2"]),
    {
      "self.weight": same("root"),
      "self.bias": same("bias"),
      ...Object.fromEntries(range(3).map((r) => [`relations.e:${r}.weight`, same("weight", r)])),
    },
  ],
};

/** Runs `forward` on the named inputs with PyG's weights, and compares the output and every gradient. */
function expectAsPyg(name, layer, names, forward) {
  const { weights, output, mix, gradients } = CASES.layers[name] ?? DEEP.layers[name];
  const ours = layer?.weights() ?? {};
  expect(Object.keys(ours).sort()).toEqual(Object.keys(names).sort());
  for (const [key, weight] of Object.entries(ours)) weight.assign(tf.tensor(names[key](weights).flat(3), weight.shape));
  const inputs = Object.fromEntries(
    ["x", "items", "e"].filter((key) => key in gradients).map((key) => [key, tf.variable(matrix(CASES.graph[key]))]),
  );
  expectClose(forward(inputs), output, 1e-4);
  const { grads } = tf.variableGrads(
    () => tf.sum(tf.mul(forward(inputs), matrix(mix))),
    Object.values({ ...ours, ...inputs }),
  );
  for (const [key, weight] of Object.entries(ours)) {
    const expected = names[key](gradients);
    if (expected === undefined) expect(grads[weight.name]).toBeUndefined();
    else expectClose(grads[weight.name], expected, 1e-4);
  }
  for (const [key, input] of Object.entries(inputs)) expectClose(grads[input.name], gradients[key], 1e-4);
}

const inOrderOf = (rows, { ids }) => nn.gather(rows, ints(Array.from(ids, Number)));

onEachBackend(() => {
  test.each(Object.keys(LAYERS))("%s has PyG's outputs and gradients", async (name) => {
    const subgraph = (
      await firstBatch(g, 'V("v").subgraph({edge: "e", direction: "in"}, ["all"]).alias("s")')
    ).subGraph("s");
    using input = nn.toTensors(subgraph);
    const [make, names] = LAYERS[name];
    using layer = make();
    const rows = ints(Array.from(subgraph.edges.e.attrs.row.values, Number));
    expectAsPyg(name, layer, names, ({ x, e }) => layer.forward(x, input.block(0), e && nn.gather(e, rows)));
  });

  // GAT is left to the next test, since a hop does not know that a slot is its own row's vertex.
  test.each(Object.keys(LAYERS).filter((name) => !/gcn$|gat/.test(name) || name === "rgcn"))(
    "%s has them on an EgoGraph with masked slots",
    async (name) => {
      const text =
        'V("v").alias("v").inE("e").sample(7).by("random_without_replacement").alias("e").otherV().alias("n")';
      const batch = await firstBatch(g, text);
      using input = nn.toTensors(batch.egoGraph("v"));
      const [make, names] = LAYERS[name];
      using layer = make();
      const rows = ints(Array.from(batch.get("e").attrs.row.values, Number));
      expectAsPyg(name, layer, names, ({ x, e }) =>
        layer.forward([x, inOrderOf(x, batch.get("n"))], input.hops[0].block, e && nn.gather(e, rows)),
      );
    },
  );

  test("gat has PyG's outputs on an EgoGraph without self loops", async () => {
    const text = 'V("v").alias("v").inV("e").sample(7).by("random_without_replacement").filter("v").alias("n")';
    const batch = await firstBatch(g, text);
    using input = nn.toTensors(batch.egoGraph("v"));
    using layer = LAYERS.gat[0]();
    expectAsPyg("gat", layer, GAT, ({ x }) => layer.forward([x, inOrderOf(x, batch.get("n"))], input.hops[0].block));
  });

  test("the many-type wrapper has PyG's outputs and gradients", async () => {
    const text =
      'V("v").subgraph([{edge: "e", direction: "in"}, {edge: "buy", direction: "both"}], ["all", "all"]).alias("s")';
    const subgraph = (await firstBatch(g, text)).subGraph("s");
    using input = nn.toTensors(subgraph);
    const relations = { e: ["v", "v"], buy: ["v", "item"], rev_buy: ["item", "v"] };
    const sizes = { v: 5, item: 3 };
    using layer = new nn.HeteroConv(
      Object.fromEntries(
        Object.entries(relations).map(([name, [from, to]]) => [
          name,
          { from, to, conv: new nn.SageConv([sizes[to], sizes[from]], 4) },
        ]),
      ),
    );
    const names = Object.entries(relations).flatMap(([name, [from, to]]) =>
      Object.entries(SAGE(`convs.<${from}___${name}___${to}>.`)).map(([key, read]) => [`${name}.${key}`, read]),
    );
    // The subgraph never reaches item 3, so its row is the layer's answer to an item with no buyers.
    const { item } = subgraph.nodes;
    expect([...item.ids]).toEqual([0n, 1n, 2n]);
    const lone = (
      await firstBatch(g, 'V("item", {ids: [3]}).subgraph({edge: "buy", direction: "in"}, [1]).alias("s")')
    ).subGraph("s");
    using alone = nn.toTensors(lone);
    expectAsPyg("hetero", layer, Object.fromEntries(names), ({ x, items }) => {
      const out = layer.forward({ v: x, item: inOrderOf(items, item) }, input.blocks(Number.POSITIVE_INFINITY));
      return tf.concat([
        out.v,
        out.item,
        layer.forward({ v: x, item: inOrderOf(items, lone.nodes.item) }, alone.blocks(0)).item,
      ]);
    });
  });

  test.each([
    ["layer norm", LayerNorm],
    ["batch norm", BatchNorm],
  ])("%s has PyTorch's outputs and gradients in training", (name, Norm) => {
    using norm = new Norm(5);
    const names = { weight: same("weight"), bias: same("bias") };
    expectAsPyg(name, norm, names, ({ x }) => norm.whileTraining(0, () => norm.forward(x)));
  });

  test.each([
    ["hgt", 5, 1],
    ["hgt with heads", 6, 3],
  ])("%s has PyG's outputs and gradients", async (name, width, heads) => {
    const text =
      'V("v").subgraph([{edge: "e", direction: "in"}, {edge: "buy", direction: "both"}], ["all", "all"]).alias("s")';
    const subgraph = (await firstBatch(g, text)).subGraph("s");
    using input = nn.toTensors(subgraph);
    const relations = { e: { from: "v", to: "v" }, buy: { from: "v", to: "item" }, rev_buy: { from: "item", to: "v" } };
    using layer = new HgtConv({ v: 5, item: 3 }, width, relations, { heads });
    const names = {};
    for (const type of ["v", "item"]) {
      for (const [i, part] of ["key", "query", "value"].entries()) {
        const third = (theirs, key) => theirs[`kqv_lin.lins.${type}.${key}`].slice(i * width, (i + 1) * width);
        names[`${part}.${type}.weight`] = (theirs) => transposed(third(theirs, "weight"));
        names[`${part}.${type}.bias`] = (theirs) => third(theirs, "bias");
      }
      names[`out.${type}.weight`] = linear(`out_lin.lins.${type}.weight`);
      names[`out.${type}.bias`] = same(`out_lin.lins.${type}.bias`);
      names[`gate.${type}`] = same(`skip.${type}`);
    }
    for (const [r, [relation, { from, to }]] of Object.entries(relations).entries()) {
      const ofHeads = (key) => (theirs) => range(heads).map((head) => theirs[key][3 * head + r]);
      names[`relations.${relation}.key`] = ofHeads("k_rel.weight");
      names[`relations.${relation}.value`] = ofHeads("v_rel.weight");
      names[`relations.${relation}.prior`] = same(`p_rel.${from}__${relation}__${to}`);
    }
    expectAsPyg(name, layer, names, ({ x, items }) => {
      const rows = { v: x, item: inOrderOf(items, subgraph.nodes.item) };
      const out = layer.forward(rows, input.blocks(Number.POSITIVE_INFINITY));
      return tf.concat([out.v, out.item]);
    });
  });

  test.each(["sum", "mean", "max"])("pooling by %s has PyG's outputs and gradients", async (reduction) => {
    const text = 'V("v", {ids: [1, 8]}).subgraph({edge: "e", direction: "in"}, ["all"], {disjoint: true}).alias("s")';
    const subgraph = (await firstBatch(g, text)).subGraph("s");
    using input = nn.toTensors(subgraph);
    expectAsPyg(`pool ${reduction}`, undefined, {}, ({ x }) => nn.pool(inOrderOf(x, subgraph), input, reduction));
  });
});
