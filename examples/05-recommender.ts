// %% [markdown]
// # A recommender with nearest-neighbour recall
// GraphSAGE learns a vector for each user and each item, so that what a user buys lies near them. To recall candidates
// for a user is then to search the items' vectors, exactly or with HNSW.
//
// It runs offline on a generated shop. To download and use MovieLens, give `movielens` as an argument, or change the
// name below.

// %%
import { graph, HopgraphError, type Id, plotDegrees } from "hopgraph";
import { LinkPredictor, type Neighbour, plotEmbeddings, recallAtK, VectorIndex } from "hopgraph/nn";
import { purchaseTables } from "./data/purchases.ts";
import { outputFolder, show } from "./output.ts";

const { items, purchases } = await purchaseTables(process.argv[2] ?? "generated");
const out = await outputFolder("05-recommender");

// %% [markdown]
// ## Load
// Users have no table, so they are made from the purchases. The model is told nothing about an item but who bought it.

// %%
const g = await graph()
  .node("item", { source: items })
  .edge("buy", { source: purchases, from: "user", to: "item" })
  .load();
console.log(g);
await show(plotDegrees(g, "buy"), out, "degrees.svg");

// %% [markdown]
// ## Hold out some purchases, and train
// Each part of a split is a view of the graph, in which no hop can cross the edges that it has to predict.
// The query gives each purchase its neighbourhood, and the model adds random items to tell it from.

// %%
const { train, validation, test } = await g.splitEdges("buy", { validation: 0.05, test: 0.15 });
const query = g
  .E("buy")
  .batch(512)
  .shuffle()
  .subgraph({ edge: "buy", direction: "both" }, [10])
  .alias("around")
  .values();

const model = new LinkPredictor(g, query, { model: "sage", hidden: 32, workers: 1 });
await model.fit({ train, validation, epochs: 12, top: 20 });

// %% [markdown]
// ## Is it better than a list of best sellers?
// Recall@20 is the share of a user's held-out purchases that are among 20 suggestions. `rank` works that out for the
// model. For the baseline we ask `test.graph`: its `E` yields the held-out purchases, and its hops cross the others.

// %%
const heldOut = new Map<string, string[]>();
for (const { src, dst } of await test.graph.query(g.E("buy").paths()).rows())
  heldOut.set(String(src), [...(heldOut.get(String(src)) ?? []), String(dst)]);
const shoppers = [...heldOut.keys()];

const history = g.V("user").outV("buy").sample("all").alias("items").values();
async function boughtBy(on: typeof g, users: readonly Id[]): Promise<Set<string>[]> {
  using batch = await on.sample(history, { ids: users });
  const { ids, offsets = [] } = batch.get("items");
  return users.map((_, row) => new Set([...ids.slice(offsets[row], offsets[row + 1])].map(String)));
}

const itemIds = items.map(({ id }) => String(id));
const sales = await test.graph.degrees("buy", itemIds, "in");
const bestSellers = [...itemIds.keys()].sort((a, b) => sales[b] - sales[a]).map((i) => itemIds[i]);
const offers = (await boughtBy(test.graph, shoppers)).map((has) => bestSellers.filter((id) => !has.has(id)));

console.log(`Recall@20 of best sellers: ${recallAtK(offers, [...heldOut.values()], 20).toFixed(3)}`);
console.log(`Recall@20 of GraphSAGE: ${(await model.rank(test, { top: 20 })).recall.toFixed(3)}`);

// %% [markdown]
// ## Recall is a search
// Index the items once, and search with each user's vector, skipping what that user has. The model scores a pair by
// the inner product, so that is the metric. `model.recommend(users)` does all this in one call.

// %%
const itemVectors = await model.embed("item");
const userVectors = await model.embed("user", shoppers);
const bought = await boughtBy(g, shoppers);
const skip = (row: number) => bought[row];

const exact = await VectorIndex.build(itemVectors, { metric: "ip" });
const nearest = exact.search(userVectors.values, 10, { skip });

const byId = new Map(items.map((item) => [String(item.id), item]));
const titles = (ids: readonly Id[]) =>
  ids
    .slice(0, 5)
    .map((id) => byId.get(String(id))?.title)
    .join("; ");
const idsOf = (found: readonly Neighbour[]) => found.map(({ id }) => id);
console.log(`User ${shoppers[0]} bought: ${titles([...bought[0]])}`);
console.log(`And is offered: ${titles(idsOf(nearest[0]))}`);

// %% [markdown]
// The same vectors tell which items are alike.

// %%
const [alike] = (await VectorIndex.build(itemVectors, { metric: "cosine" })).similarTo([bestSellers[0]], 5);
console.log(`Like ${titles([bestSellers[0]])}: ${titles(idsOf(alike))}`);

// %% [markdown]
// ## HNSW, for large catalogues
// An exact search reads every vector. HNSW reads a few, and may miss some, so check it against the exact answer.
// It needs the `usearch` package.

// %%
try {
  const hnsw = await VectorIndex.build(itemVectors, { metric: "ip", method: "hnsw" });
  const found = hnsw.search(userVectors.values, 10, { skip });
  console.log(
    `Share of the exact top 10 that HNSW finds: ${recallAtK(found.map(idsOf), nearest.map(idsOf), 10).toFixed(3)}`,
  );
} catch (error) {
  if (!(error instanceof HopgraphError && error.code === "BACKEND_UNAVAILABLE")) throw error;
  console.log(`Skipped HNSW. ${error.message}`);
}

// %% [markdown]
// ## A map of the best sellers
// The colours are their shelves, or for films their first genres, which the model was never told.

// %%
const mapped = await model.embed("item", bestSellers.slice(0, 300));
const labels = mapped.ids.map((id) => byId.get(String(id))?.shelf ?? "");
await show(plotEmbeddings(mapped, { labels }), out, "items.svg");

// %%
model.dispose();
await g.close();
