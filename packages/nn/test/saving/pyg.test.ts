import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range, shop } from "../../../../test/support/graphs.ts";
import { loadPyg, NodeClassifier, savePyg, tf } from "../../src/index.ts";
import { readTensors } from "../../src/saving/safetensors.ts";
import { CASES, fixture, pygGraph } from "../pyg.ts";
import { expectClose } from "../tensors.ts";

const g = await pygGraph();
afterAll(() => g.close());
const query = g.parse('V("v").subgraph({edge: "e", direction: "in"}, ["all", "all", "all"]).alias("s")');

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
