// %% [markdown]
// # Node classification with an EgoGraph
// Each document has some words, a topic, and links to others. Told the topics of a fifth of them, GraphSAGE predicts
// the rest. It reads an EgoGraph: a tree of neighbours with a fixed fan-out, as in GraphLearn.
//
// It runs offline on WordNet's 13,789 verbs, which have 15 topics. To download and use Cora, give `cora` as an
// argument, or change the name below.

// %%
import { graph, plotSample } from "hopgraph";
import { NodeClassifier, plotTraining, randomSplit } from "hopgraph/nn";
import { documentTables } from "./data/documents.ts";
import { outputFolder, show } from "./output.ts";

const { documents, links } = await documentTables(process.argv[2] ?? "wordnet");
const out = await outputFolder("03-classify-ego-graph");

// %% [markdown]
// ## Load and split
// `label` names the column to predict. `tokens` gives each word an embedding, which is learned with the model.

// %%
const load = (source: typeof links) =>
  graph()
    .node("doc", { source: documents, label: "topic", attrs: { words: { type: "tokens", dim: 32 } } })
    .edge("link", { source, from: "doc", to: "doc", directed: false })
    .load();

const g = await load(links);
console.log(g);

const { train, validation, test } = await randomSplit(g, "doc", { train: 0.2, validation: 0.05, test: 0.2 });

// %% [markdown]
// ## Say what the model sees
// Four neighbours of each document, and three of each of theirs. Where there are fewer, the other slots are masked,
// and move no mean. A batch is a tenth of the training set, so that a small data set gets as many steps as a large one.

// %%
const query = g
  .V("doc")
  .batch(Math.ceil(train.length / 10))
  .shuffle()
  .alias("doc")
  .outV("link")
  .sample(4)
  .by("random_without_replacement")
  .alias("near")
  .outV("link")
  .sample(3)
  .by("random_without_replacement")
  .alias("far")
  .values();

const example = await g.sample(query, { ids: train.slice(0, 2) });
console.log(example);
await show(plotSample(example.egoGraph("doc")), out, "ego-graph.svg");

// %% [markdown]
// ## Train
// The model takes its shape from the query: a layer for each hop. Sampling runs ahead on worker threads, and `fit`
// keeps the weights of the epoch that did best on the validation set.

// %%
const model = new NodeClassifier(g, query, { model: "sage", hidden: 32, workers: 1 });
const training = await model.fit({ train, validation, epochs: 12 });
console.log(`Kept epoch ${training.best.epoch} of ${training.history.length}`);
await show(plotTraining(training), out, "training.svg");

// %% [markdown]
// ## Did the links help?
// Two baselines tell. One always answers with the commonest topic. The other is the same model on a graph without
// links, where it has only a document's own words.

// %%
const byId = new Map(documents.map((document) => [document.id, document]));
const topicsOf = (ids: typeof train) => ids.map((id) => byId.get(String(id))?.topic);
const tally = new Map<string | undefined, number>();
for (const topic of topicsOf(train)) tally.set(topic, (tally.get(topic) ?? 0) + 1);
const [[commonest]] = [...tally].sort((a, b) => b[1] - a[1]);
const right = topicsOf(test).filter((topic) => topic === commonest);

const unlinked = await load([]);
const wordsOnly = new NodeClassifier(unlinked, unlinked.parse(String(query)), { hidden: 32, workers: 0 });
await wordsOnly.fit({ train, validation, epochs: 12 });

console.log(`Accuracy of always "${commonest}": ${(right.length / test.length).toFixed(3)}`);
console.log(`Accuracy of words alone: ${(await wordsOnly.evaluate(test)).accuracy.toFixed(3)}`);
console.log(`Accuracy of GraphSAGE: ${(await model.evaluate(test)).accuracy.toFixed(3)}`);

// %% [markdown]
// ## Ask about a few documents

// %%
console.table(
  (await model.predict(test.slice(0, 6))).map(({ id, label, probability }) => ({
    words: byId.get(String(id))?.words.slice(0, 44),
    predicted: label,
    p: Number(probability.toFixed(2)),
    actual: byId.get(String(id))?.topic,
  })),
);

// %%
wordsOnly.dispose();
model.dispose();
await unlinked.close();
await g.close();
