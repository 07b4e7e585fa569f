// %% [markdown]
// # From files to exported embeddings
// A nightly job in three stages: import, train and export. Each reads only what the one before left on the disk, so
// they can be separate programs, and each has a `hopgraph` command that does the same.
//
// It runs offline on WordNet's verbs, written out as two tables.

// %%
import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { graph, openGraph } from "hopgraph";
import { attributeVectors, train, VectorIndex, writePredictions } from "hopgraph/nn";
import { writeWordNet } from "./data/wordnet.ts";
import { outputFolder } from "./output.ts";

const out = await outputFolder("07-offline-pipeline");
const synsets = await writeWordNet(out, ["verb"]);

// %% [markdown]
// ## Describe the files
// A manifest has the options of `graph().node()` and `.edge()`, with paths that start from its own folder. Some
// pointers lead to nouns, which our table lacks. That would be an error, so we say to skip them.

// %%
const manifest = `
nodes:
  verb:
    source: synsets.tsv
    attrs:
      gloss: { type: tokens, dim: 32 }
edges:
  pointer:
    source: pointers.tsv
    from: verb
    to: verb
    directed: false
    unknownNodes: skip
`;
await writeFile(join(out, "graph.yaml"), manifest);

// %% [markdown]
// ## 1. Import
// The text is read and checked once, and stored as Arrow files. The summary says what became of every row.
//
// `hopgraph import graph.yaml --to graph`

// %%
const loaded = await openGraph(join(out, "graph.yaml"));
const { rows, merged, skipped } = loaded.summary.edges.pointer;
console.log(`Pointers: ${rows} rows, ${skipped} skipped, ${merged} merged, ${loaded.schema.edges.pointer.count} kept`);
await loaded.save(join(out, "graph"));
await loaded.close();

// %% [markdown]
// ## 2. Train
// With no labels, GraphSAGE learns to place linked verbs close together. `train` chooses a query and a split, and says
// what it chose. The checkpoint is both a way to resume and the finished model.
//
// `hopgraph train graph --task link --model sage --hidden 32 --embed-ids all --fanouts 5,3 --epochs 4 --out run`

// %%
const g = await openGraph(join(out, "graph"));
const { model, test } = await train(g, {
  task: "link",
  model: "sage",
  hidden: 32,
  embedIds: "all",
  fanouts: [5, 3],
  epochs: 4,
  workers: 1,
  checkpoint: join(out, "run"),
  onNote: console.log,
});
model.dispose();
console.log(`AUC on held-out pointers, where chance is 0.5: ${test?.auc.toFixed(3)}`);

// %% [markdown]
// ## 3. Export
// Rows stream to CSV, Parquet or Arrow. For a whole graph they are worked out layer by layer, from all neighbours and
// with no sampling.
//
// `hopgraph predict run graph --out embeddings.parquet`

// %%
const exportedRows = await writePredictions(join(out, "run"), g, join(out, "embeddings.parquet"));
await g.close();
console.log(`Exported ${exportedRows} embeddings`);
console.log(`In ${out}: ${(await readdir(out)).sort().join(" ")}`);

// %% [markdown]
// ## Use them elsewhere
// Anything that reads Parquet can take over from here. We read the file back, and look up the verbs nearest to a few.
// A run this short places some of them well, and others badly.

// %%
const exported = await graph()
  .node("verb", { source: join(out, "embeddings.parquet"), attrs: { embedding: { type: "vector", size: 32 } } })
  .load();
const index = await VectorIndex.build(await attributeVectors(exported, "verb", "embedding"));
await exported.close();

const verbs = [...synsets.values()];
for (const word of ["devour", "whisper", "sprint"]) {
  const ids = verbs.filter((verb) => verb.word === word).map(({ id }) => id);
  const [nearest] = index.similarTo(ids.slice(0, 1), 5);
  console.log(`Near "${word}": ${nearest.map(({ id }) => synsets.get(String(id))?.word).join(", ")}`);
}
