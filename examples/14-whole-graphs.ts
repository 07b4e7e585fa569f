// %% [markdown]
// # Classifying whole graphs
// Each of these made-up molecules is a chain of atoms, and is active if an oxygen is bonded to a nitrogen. Counting the atoms
// gives a hint, but only the bonds give the answer.

// %%
import { graph } from "hopgraph";
import { train } from "hopgraph/nn";
import { dice } from "./data/dice.ts";

const { below } = dice(1);
const formulas = Array.from({ length: 600 }, () =>
  Array.from({ length: 6 + below(6) }, () => "CCCNO"[below(5)]).join(""),
);
const molecules = formulas.map((formula, id) => ({ id, kind: /NO|ON/.test(formula) ? "active" : "inert" }));
const atoms = formulas.flatMap((formula, molecule) =>
  [...formula].map((element, place) => ({ id: 100 * molecule + place, molecule, element })),
);
const bonds = atoms.filter(({ id }) => id % 100 > 0).map(({ id }) => ({ src: id - 1, dst: id }));

// %% [markdown]
// The graphs are a vertex type with a label, and each member has a key to its graph.

// %%
const g = await graph()
  .node("molecule", { source: molecules, label: "kind" })
  .node("atom", { source: atoms, attrs: { element: "string" } })
  .edge("of", { source: atoms, from: "atom", to: "molecule", src: "id", dst: "molecule" })
  .edge("bond", { source: bonds, from: "atom", to: "atom", directed: false })
  .load();

const { model, test, baselines } = await train(g, { task: "graph", layers: 2, hidden: 32, workers: 0 });
for (const [name, scores] of Object.entries({ model: test, ...baselines }))
  console.log(`Accuracy of ${name}: ${scores?.accuracy.toFixed(3)}`);

// %% [markdown]
// ## Which atoms make it active?

// %%
const id = formulas.findIndex((formula) => /^C+NOC+$/.test(formula));
const { neighbours } = await model.explain(id, { top: 2 });
const elements = neighbours.map((atom) => formulas[id][Number(atom.id) % 100]);
console.log(`${formulas[id]} rests on ${elements.sort().join(" and ")}`);

// %%
model.dispose();
await g.close();
