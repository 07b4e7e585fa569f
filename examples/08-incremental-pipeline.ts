// %% [markdown]
// # An incremental pipeline
// A graph grows, and a model that was trained once goes stale. Here we train on the first half of a log of messages.
// The rest arrives in windows: each is stored, used to score the model, and only then learned.
//
// It runs offline on a generated campus, which people keep joining. To download and use CollegeMsg, give `collegemsg`
// as an argument, or change the name below.

// %%
import { join } from "node:path";
import { graph, openGraph } from "hopgraph";
import { LinkPredictor } from "hopgraph/nn";
import { messageLog } from "./data/messages.ts";
import { outputFolder } from "./output.ts";

const messages = await messageLog(process.argv[2] ?? "generated");
const out = await outputFolder("08-incremental-pipeline");
const between = (from: number, to: number) =>
  messages.slice((messages.length * from) / 100, (messages.length * to) / 100);

// %% [markdown]
// ## The graph so far
// Opened from a folder, it logs each update to the disk, and gives it a version number.

// %%
const loaded = await graph()
  .edge("wrote", { source: between(0, 50), from: "person", to: "person", time: "time" })
  .load();
await loaded.save(join(out, "graph"));
await loaded.close();

const g = await openGraph(join(out, "graph"));
console.log(g);

// %% [markdown]
// ## The first model
// People have no attributes, so it learns an embedding for each, and knows nothing of those who have yet to join.

// %%
const query = g
  .E("wrote")
  .batch(256)
  .shuffle()
  .subgraph({ edge: "wrote", direction: "both" }, [5])
  .alias("around")
  .values();
const model = new LinkPredictor(g, query, { hidden: 32, embedIds: "all", workers: 0 });
await model.fit({ epochs: 10 });
await model.save(join(out, "first-model"));

// %% [markdown]
// ## Learn each window as it comes
// `fitStream` takes updates from any iterable, such as a queue's consumer. It trains on a window's new edges, and on as
// many old ones so as not to forget. A job that was killed can open the same graph and model and make this same call:
// the keys and the checkpoint see to it that no window is applied or learned twice.

// %%
const windows = [50, 60, 70, 80].map((start) => ({
  key: `from ${start}%`,
  edges: { wrote: between(start, start + 10) },
}));

await model.fitStream(windows, {
  checkpoint: join(out, "live-model"),
  resume: true,
  onWindow: ({ window, seeds, scores }) =>
    console.log(`Window ${window}: AUC ${scores?.auc.toFixed(3)} before learning its ${seeds} messages`),
});

const retry = await g.update(windows[0]);
console.log(`Window 1, sent again: applied ${retry.applied}, and the graph stays at version ${g.version}`);

// %% [markdown]
// ## Was it worth it?
// The last tenth arrives, and we hold all of it out. Both models see the same graph, and neither has learned these
// messages. AUC is the chance that a real message outscores a random pair.

// %%
await g.update({ edges: { wrote: between(90, 100) } });
const { test } = await g.splitEdges("wrote", { since: model.version, validation: 0, test: 1 });

const stale = await LinkPredictor.load(join(out, "first-model"), g, { workers: 0 });
console.log(`AUC of the first model: ${(await stale.evaluate(test)).auc.toFixed(3)}`);
console.log(`AUC of the updated model: ${(await model.evaluate(test)).auc.toFixed(3)}`);

// %% [markdown]
// ## Catch up, and keep embeddings fresh
// A model knows which version it has learned, so `catchUp` finds what is new by itself. While the weights stay the same,
// `refresh` works out only the embeddings that an update can have reached.

// %%
const { since, version, seeds } = await model.catchUp();
console.log(`Caught up from version ${since} to ${version}, on ${seeds} messages`);

const before = await model.embed("person");
await g.update({
  edges: { wrote: [{ src: 1_000_000, dst: messages[0].src, time: messages[messages.length - 1].time }] },
});
const after = await model.refresh(before);
console.log(`A newcomer writes: ${after.computed} of ${after.ids.length} embeddings are worked out again`);

// %%
stale.dispose();
model.dispose();
await g.close();
