// %% [markdown]
// # Node classification with a SubGraph
// The same task as with an EgoGraph, in PyTorch Geometric's form: each vertex once, and an `edgeIndex`. We train a GCN
// twice, first with `fit` and then in a loop of our own, to see what becomes of a batch.
//
// It runs offline on WordNet's 13,789 verbs, which have 15 topics. To download and use Cora, give `cora` as an
// argument, or change the name below.

// %%
import { graph, plotSample } from "hopgraph";
import {
  Adam,
  accuracy,
  Gcn,
  NodeClassifier,
  plotEmbeddings,
  randomSplit,
  softmaxCrossEntropy,
  tf,
  toTensors,
} from "hopgraph/nn";
import { documentTables } from "./data/documents.ts";
import { outputFolder, show } from "./output.ts";

const { documents, links } = await documentTables(process.argv[2] ?? "wordnet");
const out = await outputFolder("04-classify-subgraph");

// %%
const g = await graph()
  .node("doc", { source: documents, label: "topic", attrs: { words: { type: "tokens", dim: 32 } } })
  .edge("link", { source: links, from: "doc", to: "doc", directed: false })
  .load();
const { train, validation, test } = await randomSplit(g, "doc", { train: 0.2, validation: 0.05, test: 0.2 });

// %% [markdown]
// ## What a SubGraph holds
// The seeds come first, then the vertices of each hop. `edgeIndex` has two rows of positions among them: the neighbour
// that sends a message, and the vertex that sampled it.

// %%
const batchSize = Math.ceil(train.length / 10);
const query = g.V("doc").batch(batchSize).shuffle().subgraph("link", [5, 5]).alias("around").values();

const around = (await g.sample(query, { ids: train.slice(0, 2) })).subGraph("around");
console.log("Vertices in each hop:", around.nodesPerHop.join(" "));
console.log("Senders:  ", around.edgeIndex.subarray(0, around.numEdges).join(" "));
console.log("Receivers:", around.edgeIndex.subarray(around.numEdges).join(" "));
await show(plotSample(around, { colourBy: "hop" }), out, "subgraph.svg");

// %% [markdown]
// An EgoGraph repeats a vertex for each path to it, and keeps a slot for each neighbour that is missing. Over a whole
// batch, a SubGraph has far fewer rows to compute.

// %%
const whole = (await g.sample(query, { ids: train.slice(0, 256) })).subGraph("around");
console.log(`Rows for 256 seeds: ${whole.numNodes}, where an EgoGraph has ${256 * (1 + 5 + 5 * 5)}`);

// %% [markdown]
// ## Train with `fit`
// `model` could as well be `sage`, `gat` or `gin`.

// %%
const model = new NodeClassifier(g, query, { model: "gcn", hidden: 32, workers: 1 });
await model.fit({ train, validation, epochs: 10 });
console.log(`Accuracy with fit: ${(await model.evaluate(test)).accuracy.toFixed(3)}`);

// %% [markdown]
// ## Or in a loop of your own
// Each `for await` over a dataset is the next epoch. `using` hands back a batch's memory, and frees its tensors, at
// the end of the step.

// %%
const classes = g.schema.nodes.doc.label?.classes ?? [];
const network = new Gcn(query, classes.length, { hidden: 32 });
const adam = new Adam(network, { learningRate: 0.01 });
const dataset = g.dataset(query, { ids: train, workers: 1 });

for (let epoch = 1; epoch <= 8; epoch++) {
  let [sum, steps] = [0, 0];
  for await (using batch of dataset) {
    using input = toTensors(batch.subGraph("around"));
    sum += adam.minimize(() => softmaxCrossEntropy(network.forward(input), input.labels));
    steps++;
  }
  console.log(`Epoch ${epoch}: loss ${(sum / steps).toFixed(3)}`);
}

// %% [markdown]
// `forward` gives a row of scores for each seed. Outside `minimize`, dropout is off.

// %%
const [predicted, actual]: number[][] = [[], []];
for await (using batch of g.dataset(query, { ids: test, workers: 1 })) {
  using input = toTensors(batch.subGraph("around"));
  predicted.push(...tf.tidy(() => tf.argMax(network.forward(input), 1).dataSync()));
  actual.push(...input.labels.dataSync());
}
console.log(`Accuracy with our own loop: ${accuracy(predicted, actual).toFixed(3)}`);

// %% [markdown]
// ## A map of what it learned
// An embedding is what the last layer reads. These are of documents whose topics the model never saw, coloured by topic.

// %%
const embeddings = await model.embed(test.slice(0, 400));
const { label: labels } = await g.lookup("doc", embeddings.ids, []);
await show(plotEmbeddings(embeddings, { labels }), out, "embeddings.svg");

// %%
adam.dispose();
network.dispose();
model.dispose();
await g.close();
