// %% [markdown]
// # Forecasts from tables
// A made-up shop has customers, products and a year of orders. Who will stop buying, and what will the others buy? A question
// makes its own examples, splits them by time, and gets a model that sees only each example's past.

// %%
import { graph } from "hopgraph";
import { train } from "hopgraph/nn";
import { dice } from "./data/dice.ts";

const { below, skewed } = dice(1);
const DAY = 86_400_000;
const customers = Array.from({ length: 200 }, (_, id) => ({ id, every: 3 + skewed(30), until: 100 + below(600) }));
const orders = customers.flatMap(({ id: customer, every, until }) =>
  Array.from({ length: Math.min(365, until) }, (_, day) => day)
    .filter(() => below(every) === 0)
    .map((day) => ({
      customer,
      product: (7 * customer + skewed(8)) % 100,
      price: 5 + below(20),
      at: new Date(Date.UTC(2025, 0, 1) + day * DAY).toISOString(),
    })),
);

const g = await graph()
  .node("customers", { source: customers })
  .edge("orders", {
    source: orders,
    from: "customers",
    to: "products",
    src: "customer",
    dst: "product",
    time: "at",
    attrs: { price: "float" },
  })
  .load();

// %% [markdown]
// Of those who ordered in the last 90 days, who will place no order in the next 30? The baseline `lastWindow` knows only whether
// they ordered in the last 30.

// %%
const churn = await train(g, {
  predict: "PREDICT COUNT(orders.*, 0, 30, days) = 0 FOR EACH customers.id WHERE COUNT(orders.*, -90, 0, days) > 0",
});
console.log(`AUC of model: ${churn.test?.auc.toFixed(3)}`);
console.log(`AUC of lastWindow: ${churn.baselines?.lastWindow.auc.toFixed(3)}`);

// %%
const at = "2025-12-31";
const [likeliest] = (await churn.model.predict({ at })).sort((a, b) => Number(b.probability) - Number(a.probability));
console.log(`Customer ${likeliest.id} stays away with probability ${likeliest.probability?.toFixed(2)}, because of:`);
for (const { attribute, value } of (await churn.model.explain(likeliest.id, { time: at, top: 3 })).attributes)
  console.log(`  ${attribute}: ${value ?? "none"}`);

// %% [markdown]
// `LIST_DISTINCT` asks for a ranking.

// %%
const next = await train(g, {
  predict: "PREDICT LIST_DISTINCT(orders.product, 0, 30, days) RANK TOP 3 FOR EACH customers.id",
  epochs: 10,
});
console.log(`MAP of model: ${next.test?.map.toFixed(3)}`);
console.log(`MAP of popularity: ${next.baselines?.popularity.map.toFixed(3)}`);
const [{ items = [] }] = await next.model.predict({ at, ids: [0] });
console.log(`For customer 0: ${items.map(({ id }) => id).join(" ")}`);

// %%
churn.model.dispose();
next.model.dispose();
await g.close();
