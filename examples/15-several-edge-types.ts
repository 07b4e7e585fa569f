// %% [markdown]
// # Links of several types
// In this made-up shop, users buy items and follow users of the same taste. One model learns both, so each helps the other.

// %%
import { graph } from "hopgraph";
import { LinkPredictor, linkTask } from "hopgraph/nn";
import { dice } from "./data/dice.ts";
import { shop } from "./data/shop.ts";

const { items, purchases } = shop({ users: 400, shelves: 4 });
const { below } = dice(2);
const follows = Array.from({ length: 2000 }, (_, i) => ({
  src: `user-${i % 400}`,
  dst: `user-${(i + 4 + 4 * below(99)) % 400}`,
}));

const g = await graph()
  .node("item", { source: items })
  .edge("buy", { source: purchases, from: "user", to: "item", src: "user", dst: "item" })
  .edge("follow", { source: follows, from: "user", to: "user" })
  .load();

// %% [markdown]
// The held-out edges of both types are hidden from the model, and each type gets its own scores.

// %%
const edge = ["buy", "follow"];
const { query, train, validation, test } = await linkTask(g, { edge });
const model = new LinkPredictor(g, query, { edge, hidden: 32, workers: 0 });
await model.fit({ train, validation, epochs: 8 });
const scores = await model.evaluate(test);
for (const name of edge) console.log(`AUC of ${name}: ${scores[`auc:${name}`].toFixed(3)}`);

// %%
for (const name of edge) {
  const [best] = await model.recommend(["user-0"], { edge: name, top: 3 });
  console.log(`To ${name}: ${best.map(({ id }) => id).join(" ")}`);
}

// %%
model.dispose();
await g.close();
