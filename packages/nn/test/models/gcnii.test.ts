import { expect, test } from "vitest";
import { firstBatch } from "../../../../test/support/graphs.ts";
import { tf, toTensors } from "../../src/index.ts";
import { Gcnii } from "../../src/models/gcnii.ts";
import { DEEP, pygGraph } from "../pyg.ts";
import { expectClose, matrix } from "../tensors.ts";

const TEXT = 'V("v").subgraph({edge: "e", direction: "in"}, ["all"]).alias("s")';

/** One of our weights, from PyG's weights or their gradients. */
function fromPyg(theirs, name) {
  const [, site, kind] = /^layers\.(\w+)\..*\b(weight|bias)$/.exec(name);
  const end = { input: 0, output: 4 }[site];
  if (end === undefined) return theirs[`${Number(site) + 1}.weight1`];
  const own = theirs[`${end}.${kind}`];
  return kind === "bias" ? own : own[0].map((_, j) => own.map((row) => row[j]));
}

test("has the outputs and gradients of PyG's GCN2Conv between two linear layers", async () => {
  await using g = await pygGraph();
  using input = toTensors((await firstBatch(g, TEXT)).subGraph("s"));
  const options = { layers: 3, hidden: 6, alpha: 0.2, theta: 0.7, dropout: 0, normalise: false };
  using model = new Gcnii(g.parse(TEXT), 3, options);
  const { weights, output, mix, gradients } = DEEP.gcnii;
  const ours = Object.entries(model.weights());
  expect(ours).toHaveLength(Object.keys(weights).length);
  tf.tidy(() => {
    for (const [name, weight] of ours) weight.assign(tf.tensor(fromPyg(weights, name), weight.shape));
    expectClose(model.forward(input), output, 1e-4);
    const loss = () => tf.sum(tf.mul(model.forward(input), matrix(mix)));
    const { grads } = tf.variableGrads(loss, Object.values(model.weights()));
    for (const [name, weight] of ours) expectClose(grads[weight.name], fromPyg(gradients, name), 1e-4);
  });
});
