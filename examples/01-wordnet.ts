// %% [markdown]
// # GraphSAGE on WordNet
// WordNet groups English words into 117,791 sets of synonyms, and files each under one of 45 topics such as
// `noun.animal` or `verb.motion`. We show a model the topics of a fifth of them. It predicts the others from the words
// of each definition (its gloss) and from the synsets that it points to. Everything runs offline.

// %%
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { graph } from "hopgraph";
import { backendName, NodeClassifier, randomSplit } from "hopgraph/nn";
import { writeWordNet } from "./data/wordnet.ts";

// %% [markdown]
// ## Load two tables as a graph
// One has a row for each synset, and the other a row for each pointer. `tokens` makes the words of a gloss a feature.

// %%
const folder = await mkdtemp(join(tmpdir(), "wordnet-"));
const synsets = await writeWordNet(folder);

const g = await graph()
  .node("synset", { source: join(folder, "synsets.tsv"), label: "topic", attrs: { gloss: "tokens" } })
  .edge("pointer", { source: join(folder, "pointers.tsv"), from: "synset", to: "synset", directed: false })
  .load();
await rm(folder, { recursive: true });

const { nodes, edges } = g.schema;
console.log(
  `WordNet: ${nodes.synset.count} synsets, ${edges.pointer.count} pointers, ${nodes.synset.label?.classes.length} topics`,
);

// %% [markdown]
// ## Say what to sample
// Up to 10 neighbours of each synset, and up to 10 of each of theirs.

// %%
const query = g.V("synset").batch(512).shuffle().subgraph("pointer", [10, 10]).alias("around").values();
console.log(`Query: ${query}`);

// %% [markdown]
// ## Train on a random 20%
// The query is all that the model needs: it gets a layer for each hop, and an embedding for each word.

// %%
const { train, validation, test } = await randomSplit(g, "synset", { train: 0.2, validation: 0.03, test: 0.77 });
const model = new NodeClassifier(g, query, { model: "sage", hidden: 128 });
console.log(`Backend: ${backendName()}`);
await model.fit({ train, validation, epochs: 12, progress: true });

// %% [markdown]
// ## Score the synsets that it has not seen the topic of

// %%
const { accuracy, count } = await model.evaluate(test);
console.log(`Test accuracy: ${accuracy.toFixed(3)} on ${count} synsets`);

// %% [markdown]
// ## Look at a few predictions

// %%
const predictions = await model.predict(test.slice(0, 8));
console.table(
  predictions.map(({ id, label, probability }) => {
    const synset = synsets.get(String(id));
    return {
      word: synset?.word,
      gloss: synset?.gloss.slice(0, 44),
      predicted: label,
      p: Number(probability.toFixed(2)),
      actual: synset?.topic,
    };
  }),
);

// %%
model.dispose();
await g.close();
