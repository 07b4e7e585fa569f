import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range, shop } from "../../../../test/support/graphs.ts";
import { loadPyg, NodeClassifier, savePyg, tf } from "../../src/index.ts";
import { readTensors } from "../../src/saving/safetensors.ts";
import { CASES, DEEP, fixture, pygGraph } from "../pyg.ts";
import { expectClose } from "../tensors.ts";

const g = await pygGraph();
afterAll(() => g.close());
const TEXT = 'V("v").subgraph({edge: "e", direction: "in"}, ["all", "all", "all"]).alias("s")';
const query = g.parse(TEXT);

test.each([
  ["gcn", "gcn", {}, 1e-4],
  ["sage", "sage", {}, 1e-4],
  ["gat", "gat", {}, 1e-4],
  ["custom", "custom", { activation: "elu" }, 1e-4],
  ["gcn-half", "gcn", {}, 2e-3],
])("PyG's %s predicts here what it does there", async (name, expected, options, tolerance) => {
  using model = await loadPyg(fixture(`${name}.safetensors`), g, query, options);
  const run = folder();
  await model.save(run);
  using again = await NodeClassifier.load(run, g);
  for (const predictions of [await model.predict(range(9)), await again.predict(undefined, { exact: true })])
    expectClose(
      tf.tensor1d(predictions.flatMap(({ probabilities }) => [...probabilities])),
      CASES.models[expected],
      tolerance,
    );
});

test.each(["gcn", "sage", "gat"])("our %s is written as the state_dict that PyG wrote", async (name) => {
  using model = await loadPyg(fixture(`${name}.safetensors`), g, query);
  const path = join(folder(), "ours.safetensors");
  await savePyg(model, path);
  expect(Object.fromEntries((await readTensors(path)).state)).toEqual(
    Object.fromEntries((await readTensors(fixture(`${name}.safetensors`))).state),
  );
});

const DEEP_OPTIONS = { sage: {}, gcn: { norm: "layer", jump: "max" }, gat: {}, custom: { jump: "sum" } };

function expectProbabilities(predictions, expected) {
  expectClose(tf.tensor1d(predictions.flatMap(({ probabilities }) => [...probabilities])), expected, 1e-4);
}

test.each(Object.keys(DEEP_OPTIONS))("norms, residuals and jumps come from PyG's %s, and go back", async (name) => {
  using model = await loadPyg(fixture(`deep-${name}.safetensors`), g, query, DEEP_OPTIONS[name]);
  const path = join(folder(), "ours.safetensors");
  await savePyg(model, path);
  using again = await loadPyg(path, g, query);
  expectProbabilities(await model.predict(range(9)), DEEP.models[name]);
  expectProbabilities(await again.predict(undefined, { exact: true }), DEEP.models[name]);
  if (name === "custom") return;
  const theirs = [...(await readTensors(fixture(`deep-${name}.safetensors`))).state];
  expect(Object.fromEntries((await readTensors(path)).state)).toEqual(
    Object.fromEntries(theirs.filter(([key]) => !key.endsWith("num_batches_tracked"))),
  );
});

test("a GCN from PyG reads weights if it is told to, and never edge attributes", async () => {
  await using weighted = await pygGraph({ weights: DEEP.weights });
  await using withAttrs = await pygGraph({ weights: DEEP.weights, withEdgeData: true });
  const load = (own, options) =>
    loadPyg(fixture("deep-gcn.safetensors"), own, own.parse(TEXT), { ...DEEP_OPTIONS.gcn, ...options });
  using plain = await load(withAttrs);
  expectProbabilities(await plain.predict(range(9)), DEEP.models.gcn);
  using model = await load(weighted, { edgeWeights: true });
  expectProbabilities(await model.predict(range(9)), DEEP.models["weighted gcn"]);
  expectProbabilities(await model.predict([2], { exact: true }), DEEP.models["weighted gcn"][2]);
});

test("what a file cannot say is asked for", async () => {
  const path = fixture("deep-gcn.safetensors");
  await expect(loadPyg(path, g, query)).rejects.toThrow('set "norm" to "layer"');
  await expect(loadPyg(path, g, query, { norm: "layer" })).rejects.toThrow('Set "jump"');
  await expect(loadPyg(path, g, query, { norm: "batch" })).rejects.toThrow('is "layer"');
});

test("what does not fit is refused, with the reason", async () => {
  const items = g.parse('V("v").subgraph("e", [1, 1]).select().alias("s")');
  await expect(loadPyg(fixture("gcn.safetensors"), g, items)).rejects.toThrow(
    /"convs.0.lin.weight" .* has the shape \[6,5\]/,
  );
  await expect(loadPyg(file("id,x\n1,2\n3,4\n"), g, query)).rejects.toThrow("not a safetensors file");
  await using other = await shop();
  using model = new NodeClassifier(other, other.parse('V("user").subgraph("follows", [1]).alias("s")'));
  await expect(savePyg(model, join(folder(), "x"))).rejects.toThrow("embeds ids or attributes");
});
