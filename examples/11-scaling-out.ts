// %% [markdown]
// # Scaling out
// One query, run on more threads, from the disk, in shards, and from a database. The query never changes: only where
// the graph is opened, and the options of its dataset.
//
// It runs offline on a generated shop. To try a server too, give its URL as an argument, or set `HOPGRAPH_STORE`:
// `postgres://…`, `neo4j://…` or `redis://…`. A graph is then written there, and none is overwritten.

// %%
import { createHash } from "node:crypto";
import { join } from "node:path";
import { type DatasetOptions, type Graph, type GraphTypes, graph, openGraph } from "hopgraph";
import { LinkPredictor } from "hopgraph/nn";
import { shop } from "./data/shop.ts";
import { outputFolder } from "./output.ts";

const server = process.argv[2] ?? process.env.HOPGRAPH_STORE;
const out = await outputFolder("11-scaling-out");

// %%
const { purchases } = shop({ users: 10_000, shelves: 10, perShelf: 200 });
const g = await graph().edge("buy", { source: purchases, from: "user", to: "item" }).load();
console.log(g);

// %% [markdown]
// ## One epoch, anywhere
// The query is text here, so that each graph can parse it. An epoch gives its seeds, and a digest of all that was drawn.

// %%
const text = `g.V("user").batch(1024).shuffle().alias("users")
  .outV("buy").sample(5).alias("items")
  .inV("buy").sample(5).alias("peers")`;

async function epoch<G extends GraphTypes>(on: Graph<G>, options: DatasetOptions) {
  const seeds: unknown[] = [];
  const hash = createHash("sha256");
  for await (using batch of on.dataset(on.parse(text), { seed: 1, ...options })) {
    const { ego, hops } = batch.egoGraph("users");
    seeds.push(...ego.ids);
    hash.update(hops[1].vertices.ids.join());
  }
  const digest = hash.digest("hex").slice(0, 12);
  return { seeds, summary: `${seeds.length} seeds, digest ${digest}` };
}

// %% [markdown]
// ## More threads
// Workers share one copy of the graph. Chance depends on the seed and the batch's number alone, so the digests agree.
// They sample ahead while your own thread trains; [Performance](../docs/performance.md) has the speeds.

// %%
for (const workers of [0, 1, 2]) console.log(`Workers ${workers}: ${(await epoch(g, { workers })).summary}`);

// %% [markdown]
// ## A graph that is larger than memory
// With `memory`, a stored graph is sampled on the disk, through a cache of that size. An `order` stores neighbours
// together, so that a neighbourhood takes fewer reads. Another store draws other samples, from the same distribution.

// %%
await g.save(join(out, "as-given"));
await g.save(join(out, "clustered"), { order: "cluster" });

for (const name of ["as-given", "clustered"]) {
  await using stored = await openGraph(join(out, name), { memory: "2MB" });
  console.log(`Disk, ${name}: ${(await epoch(stored, { workers: 1 })).summary}`);
  console.log(`  Blocks that hold a neighbourhood: ${stored.summary.locality?.buy.blocksPerNeighbourhood.toFixed(1)}`);
}

// %% [markdown]
// A model trains from there as it does from memory.

// %%
const onDisk = await openGraph(join(out, "clustered"), { memory: "16MB" });
const query = onDisk
  .E("buy")
  .batch(1024)
  .shuffle()
  .subgraph({ edge: "buy", direction: "both" }, [3])
  .alias("around")
  .values();
const model = new LinkPredictor(onDisk, query, { hidden: 16, negatives: 1, workers: 1 });
const { train, test } = await onDisk.splitEdges("buy", { validation: 0, test: 0.02 });
await model.fit({ train, epochs: 1, learningRate: 0.02 });
console.log(`AUC after one epoch from the disk: ${(await model.evaluate(test)).auc.toFixed(3)}`);

// %% [markdown]
// ## Shards
// `rank` and `worldSize` give each process its own share of every epoch, with no word between them. Here one process
// plays all three. To train one model so, `fit({ distributed })` also averages their gradients through Redis: see
// [Distributed training](../docs/distributed.md).

// %%
const seen = new Set<unknown>();
for (const rank of [0, 1, 2]) {
  const { seeds, summary } = await epoch(onDisk, { rank, worldSize: 3, workers: 1 });
  for (const seed of seeds) seen.add(seed);
  console.log(`Rank ${rank}: ${summary}`);
}
console.log(`Together: ${seen.size} distinct seeds of ${g.schema.nodes.user.count}`);

// %% [markdown]
// ## A server, if you named one
// Several machines can then share one graph. It needs that server's client: `pg`, `neo4j-driver` or `ioredis`.
// Add `?graph=NAME` to the URL to keep this graph apart from others, and another name for each run.

// %%
if (server) {
  await g.save(server);
  await using remote = await openGraph(server);
  console.log(`Server: ${(await epoch(remote, { workers: 1 })).summary}`);
} else {
  console.log("No server was named, so none was used.");
}

// %%
model.dispose();
await onDisk.close();
await g.close();
