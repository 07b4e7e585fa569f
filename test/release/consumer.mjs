// A user's program. It is run as JavaScript and as TypeScript, from ESM and from CommonJS, so it has no top-level `await`.
import { graph, HopgraphError } from "hopgraph";
import { backendName, NodeClassifier, tf } from "hopgraph/nn";

async function main() {
  const g = await graph()
    .node("v", { source: "v.csv", label: "colour", split: "split", attrs: { hint: { type: "multihot", size: 3 } } })
    .edge("e", { source: "e.csv", from: "v", to: "v", directed: false })
    .load();

  let [threads, seeds] = [0, 0];
  process.on("worker", () => threads++);
  const ego = g.V("v").batch(32).alias("seed").outV("e").sample(3).alias("next").values();
  for await (const batch of g.dataset(ego, { workers: 2 })) seeds += batch.get("seed").ids.length;
  const workers = threads;

  const model = new NodeClassifier(g, g.V("v").batch(64).subgraph("e", [10, 10]).alias("around").values());
  await model.fit({ train: "train", epochs: 10 });
  const { accuracy } = await model.evaluate("test");
  model.dispose();

  const [engine, nn] = [await import("hopgraph"), await import("hopgraph/nn")];
  const isOneCopy = engine.HopgraphError === HopgraphError && nn.NodeClassifier === NodeClassifier && nn.tf === tf;
  let isOneError = false;
  try {
    // @ts-expect-error: there is no such backend, which types that resolved to `any` would not know.
    nn.useBackend("abacus");
  } catch (error) {
    isOneError = error instanceof HopgraphError;
  }

  await g.close();
  const node = process.versions.node;
  console.log(JSON.stringify({ node, seeds, workers, accuracy, backend: backendName(), isOneCopy, isOneError }));
}

void main();
