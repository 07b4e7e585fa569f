// %% [markdown]
// # Predicting amounts, with baselines, a search and reasons
// What is a house worth? In this made-up town its price depends on its own size, and on how many of the houses beside it
// have gardens. A model without the graph can learn only the first.

// %%
import { graph } from "hopgraph";
import { plotExplanation, train, tune } from "hopgraph/nn";
import { dice } from "./data/dice.ts";
import { outputFolder, show } from "./output.ts";

const out = await outputFolder("12-regression");
const { below } = dice(1);
const SIDE = 30;
const plots = Array.from({ length: SIDE * SIDE }, (_, id) => ({ id, size: 60 + below(90), garden: below(2) }));
const fences = plots.flatMap(({ id }) => [
  ...(id % SIDE > 0 ? [{ src: id - 1, dst: id }] : []),
  ...(id >= SIDE ? [{ src: id - SIDE, dst: id }] : []),
]);
const houses = plots.map((plot) => {
  const beside = fences.flatMap(({ src, dst }) => (src === plot.id ? [dst] : dst === plot.id ? [src] : []));
  const gardens = beside.filter((id) => plots[id].garden).length / beside.length;
  return { ...plot, price: 1500 * plot.size + 150_000 * gardens + below(10_000) };
});

// %% [markdown]
// `type: "number"` makes the label an amount. `train` holds out a test set, and scores simple predictors on it too.

// %%
const g = await graph()
  .node("house", {
    source: houses,
    label: { column: "price", type: "number" },
    attrs: { size: "float", garden: "float" },
  })
  .edge("beside", { source: fences, from: "house", to: "house", directed: false })
  .load();

const { model, test, baselines } = await train(g, { task: "node", labelType: "number", workers: 0 });
for (const [name, scores] of Object.entries({ model: test, ...baselines }))
  console.log(`Error of ${name}: ${scores?.mae.toFixed(0)}`);

// %% [markdown]
// ## Why this price?
// Each reason's effect is how far the prediction falls when it is hidden.

// %%
const reasons = await model.explain(465, { top: 4 });
for (const { of, attribute, effect } of reasons.attributes) console.log(`${of} ${attribute}: ${effect.toFixed(0)}`);
await show(plotExplanation(reasons), out, "reasons.svg");

// %% [markdown]
// ## Search for a better model
// The search compares its trials on the validation set, and tests only the winner.

// %%
const tuned = await tune(g, { task: "node", seconds: 6, workers: 0 });
console.log(`Error after ${tuned.tuning?.trials.length} trials: ${tuned.test?.mae.toFixed(0)}`);

// %%
model.dispose();
tuned.model.dispose();
await g.close();
