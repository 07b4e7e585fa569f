// %% [markdown]
// # Exact queries
// A chain without `sample` gives every answer, as rows. So the graph that you train on also answers the questions that
// come up around a model: what is near this vertex, how are these two related, and where does this pattern occur?
//
// It runs offline on WordNet's nouns, with two kinds of edge: a dog *is a* canine, and a car *has* an engine.

// %%
import { degree, graph, gte, has, plotDegrees } from "hopgraph";
import { readWordNet } from "./data/wordnet.ts";
import { outputFolder, show } from "./output.ts";

const out = await outputFolder("10-exact-queries");

// %% [markdown]
// ## Load
// To make the answers easy to read, a noun's id is its word, with a number if an earlier noun has the same word.

// %%
const synsets = await readWordNet(["noun"]);
const [names, uses] = [new Map<string, string>(), new Map<string, number>()];
for (const { id, word } of synsets) {
  const count = (uses.get(word) ?? 0) + 1;
  uses.set(word, count);
  names.set(id, count === 1 ? word : `${word} #${count}`);
}
const edgesOf = (kind: string) =>
  synsets.flatMap(({ id, pointers }) =>
    pointers.filter(({ symbol }) => symbol === kind).map(({ to }) => ({ src: names.get(id), dst: names.get(to) })),
  );

const g = await graph()
  .node("noun", {
    source: synsets.map(({ id, topic }) => ({ id: names.get(id), topic })),
    attrs: { topic: { type: "string", index: true } },
  })
  .edge("isA", { source: edgesOf("@"), from: "noun", to: "noun" })
  .edge("has", { source: edgesOf("%p"), from: "noun", to: "noun" })
  .load();
console.log(g);
await show(plotDegrees(g, "isA"), out, "degrees.svg");

// %% [markdown]
// ## Filter and count
// `has` tests an attribute, or a degree. Which animals have 30 or more kinds right under them?

// %%
const animals = g.V("noun").has("topic", "noun.animal");
const [{ count }] = await g.query(animals.count()).rows();
console.log(`Animals: ${count}`);

const broad = await g.query(animals.has(degree("isA", "in"), gte(30)).paths()).rows();
console.log(
  `With 30 kinds or more: ${broad
    .map(({ id }) => id)
    .sort()
    .join(", ")}`,
);

// %% [markdown]
// ## Paths
// A row for each way through the chain, and a column for each alias.

// %%
const breeds = g
  .V("noun", { ids: ["dog"] })
  .inV("isA")
  .alias("group")
  .inV("isA")
  .alias("breed")
  .paths();
console.table(await g.query(breeds.limit(5)).rows());

// %% [markdown]
// ## Searches
// `bfs` gives all that is within some hops, and `reach` every shortest path to a target. `ppr` ranks vertices by
// personalised PageRank: how often a random walker that keeps returning to the start meets them.

// %%
const dog = g.V("noun", { ids: ["dog"] });
const eitherWay = { edge: "isA", direction: "both" } as const;

const above = await g.query(dog.bfs("isA", 3)).rows();
console.log(`Above dog: ${above.map(({ id, depth }) => `${id} (${depth})`).join(", ")}`);

for (const { path } of await g.query(dog.reach(eitherWay, 6, has("id", "tiger"))).rows())
  console.log(`From dog to tiger: ${JSON.stringify(path)}`);

const close = await g.query(g.V("noun", { ids: ["violin"] }).ppr(eitherWay, { top: 6 })).rows();
console.log(`Close to violin: ${close.map(({ id }) => id).join(", ")}`);

// %% [markdown]
// ## Patterns
// `match` finds every way to fill in the variables. A shared variable joins two triples, as in SPARQL.
// What has some kind of engine as a part?

// %%
const engines = g.match([
  ["?whole", "has", "?part"],
  ["?part", "isA", "engine"],
]);
console.table(await g.query(engines).rows());

// %% [markdown]
// ## Large answers stream
// Iterating gives Arrow tables, a piece at a time, and `timeout` bounds the wait. A query can be text too, as on the
// command line; it is parsed, never evaluated.

// %%
const siblings = 'g.V("noun").has("topic", "noun.animal").alias("a").outV("isA").inV("isA").filter("a").alias("b")';
let [pairs, tables] = [0, 0];
for await (const table of g.query(siblings, { timeout: 60_000 })) {
  pairs += table.numRows;
  tables++;
}
console.log(`Animals and their siblings: ${pairs} rows in ${tables} tables`);

// %% [markdown]
// ## See the plan
// This chain is written from all nouns, but the planner starts it at the one vertex that it ends in.

// %%
const kinds = g.V("noun").alias("kind").outV("isA").outV("isA").has("id", "dog").paths();
console.log(await g.query(kinds).explain({ analyze: true }));

// %%
await g.close();
