// %% [markdown]
// # First steps in GSL
// GSL is a chain that says what to sample: where to start, which edges to cross, and how many neighbours to draw.
// Here it runs on a shop of four users and five items, which is written out below, so you can check each answer by eye.

// %%
import { graph, gt, HopgraphError, plotPlan, plotSample } from "hopgraph";
import { outputFolder, show } from "./output.ts";

const out = await outputFolder("02-first-steps");

// %% [markdown]
// ## A graph is a few tables
// Each type of vertex or edge has one. These are arrays of rows; a `source` can as well be a CSV or Parquet file.
// An id is the first column, and an edge's ends are the first two. Dan has bought nothing yet.

// %%
const users = [
  { id: "ann", age: 34 },
  { id: "bob", age: 27 },
  { id: "cy", age: 45 },
  { id: "dan", age: 19 },
];
const items = [
  { id: "lamp", price: 30 },
  { id: "desk", price: 250 },
  { id: "chair", price: 120 },
  { id: "pen", price: 2 },
  { id: "rug", price: 80 },
];
const purchases = [
  { user: "ann", item: "lamp", stars: 3, day: 1 },
  { user: "bob", item: "lamp", stars: 5, day: 2 },
  { user: "ann", item: "desk", stars: 5, day: 3 },
  { user: "cy", item: "desk", stars: 4, day: 4 },
  { user: "cy", item: "chair", stars: 2, day: 5 },
  { user: "ann", item: "pen", stars: 1, day: 6 },
  { user: "cy", item: "rug", stars: 5, day: 7 },
];

const g = await graph()
  .node("user", { source: users, attrs: { age: "float" } })
  .node("item", { source: items, attrs: { price: "float" } })
  .edge("buy", { source: purchases, from: "user", to: "item", weight: "stars", time: "day" })
  .load();
console.log(g);

// %% [markdown]
// ## One hop
// `V` starts at vertices and `outV` crosses their edges. `topk` takes the heaviest: each user's two favourites.
// `alias` names a step to return, and `values` ends the chain. Nothing is sampled until the query is run.

// %%
const favourites = g.V("user").alias("users").outV("buy").sample(2).by("topk").alias("items").values();

const batch = await g.sample(favourites, { ids: ["ann", "bob", "dan"] });
console.log(batch);

// %% [markdown]
// A result is flat, with two slots for each user whatever they bought, so it is ready to be a tensor.
// Slots that cannot be filled are masked: Bob's second, and both of Dan's.

// %%
const liked = batch.get("items");
console.log("Shape:", liked.shape.join(" x "));
console.log("Favourites:", JSON.stringify(liked.ids));
console.log("Mask:", liked.mask.join(" "));
console.log("Prices:", liked.attrs.price.values.join(" "));

// %% [markdown]
// ## Other ways to draw
// Builders are immutable, so one can start many queries, and `each` runs several branches from the same vertices.
// `has` drops candidates before the draw, and `outNeg` draws what a user has *not* bought.

// %%
const choices = g
  .V("user")
  .each((user) => [
    user.outV("buy").sample(4).by("random").alias("random"),
    user.outV("buy").sample(4).by("edge_weight").alias("by stars"),
    user.outV("buy").sample(2).by("latest").alias("latest"),
    user.outV("buy").has("price", gt(100)).sample("all").alias("dear"),
    user.outNeg("buy").sample(2).alias("not bought"),
  ])
  .values();

const drawn = await g.sample(choices, { ids: ["ann"], seed: 1 });
for (const alias of ["random", "by stars", "latest", "dear", "not bought"] as const)
  console.log(`Ann, ${alias}: ${drawn.get(alias).ids.join(" ")}`);

// %% [markdown]
// ## Two hops make an EgoGraph
// Who else bought what Ann bought? `inV` crosses an edge backwards, and `filter` keeps Ann herself out.
// The result is a tree, with a fixed number of slots at each level.

// %%
const peers = g
  .V("user")
  .alias("user")
  .outV("buy")
  .sample(3)
  .by("topk")
  .alias("items")
  .inV("buy")
  .sample(1)
  .filter("user")
  .alias("peers")
  .values();

const tree = (await g.sample(peers, { ids: ["ann"] })).egoGraph("user");
console.log("Peers:", JSON.stringify(tree.hops[1].vertices.ids));
await show(plotSample(tree), out, "ego-graph.svg");

// %% [markdown]
// ## Or a SubGraph
// `subgraph` holds each vertex once, however many paths reach it, with a list of the edges that were drawn.

// %%
const around = g.V("user").subgraph({ edge: "buy", direction: "both" }, [3, 3, 3]).alias("around").values();

const subGraph = (await g.sample(around, { ids: ["ann"] })).subGraph("around");
console.log(`Within three hops: ${subGraph.numNodes} vertices`);
await show(plotSample(subGraph), out, "subgraph.svg");

// %% [markdown]
// ## Epochs, and time
// A dataset runs a query over all its seeds, a batch at a time, on worker threads. `E` starts at edges. Under
// `temporal`, a hop sees only what came before its own seed, so a model cannot learn from the future.

// %%
const history = g
  .E("buy")
  .batch(4)
  .temporal()
  .each((buy) => [buy.inV().alias("item"), buy.outV().alias("user").outV("buy").sample(1).by("latest").alias("before")])
  .values();

for await (const step of g.dataset(history, { workers: 1 })) {
  const [user, item, before] = [step.get("user").ids, step.get("item").ids, step.get("before").ids];
  for (const row of user.keys())
    console.log(`Batch ${step.number}: ${user[row]} buys ${item[row]} after ${before[row] ?? "nothing"}`);
  step.release(); // A later batch may now use its memory.
}

// %% [markdown]
// ## A query is a plan
// It can be explained, drawn, and written as text, which is also what the `hopgraph` command takes.

// %%
console.log(String(history));
console.log(g.explain(history));
await show(plotPlan(history), out, "plan.svg");

// %% [markdown]
// A mistake in a chain fails to compile. In text, it is refused with its place and the valid choices.

// %%
try {
  g.parse('g.V("user").outV("buys").sample(2).alias("items")');
} catch (error) {
  if (!(error instanceof HopgraphError)) throw error;
  console.log(`${error.code}: ${error.message}`);
}

// %%
await g.close();
