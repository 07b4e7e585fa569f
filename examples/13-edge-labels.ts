// %% [markdown]
// # Labels on edges
// Will a trade go well? In this made-up market a few sellers often cheat. No attribute says who they are, but the outcomes of
// their earlier trades do. The model reads those, and never the outcome of the trade that it is asked about.

// %%
import { graph } from "hopgraph";
import { EdgeClassifier, edgeTask } from "hopgraph/nn";
import { dice } from "./data/dice.ts";

const { below } = dice(1);
const trades = Array.from({ length: 6000 }, (_, time) => {
  const seller = below(150);
  const isBad = below(100) < (seller % 10 === 0 ? 70 : 3);
  return { buyer: below(800), seller, time, outcome: isBad ? "bad" : "good" };
});

const g = await graph()
  .edge("trade", {
    source: trades,
    from: "buyer",
    to: "seller",
    src: "buyer",
    dst: "seller",
    label: "outcome",
    time: "time",
  })
  .load();

// %% [markdown]
// The trades have times, so the newest are held out, and each sees only what came before it. `minPrecision` chooses, on the
// validation set, the probability from which a trade is called bad.

// %%
const { query, train, validation, test } = await edgeTask(g);
const model = new EdgeClassifier(g, query, { workers: 0 });
await model.fit({ train, validation, minPrecision: 0.6, epochs: 5 });
if (test) {
  const { auc, precision, recall } = await model.evaluate(test);
  console.log(`AUC ${auc?.toFixed(3)}, precision ${precision?.toFixed(3)}, recall ${recall?.toFixed(3)}`);
}

// %% [markdown]
// ## Trades that have not happened yet

// %%
const planned = await model.predict({ src: [5, 5], dst: [10, 11], times: [6000, 6000] });
for (const { dst, label, probability } of planned)
  console.log(`With seller ${dst}: ${label}, ${probability.toFixed(2)}`);

// %%
model.dispose();
await g.close();
