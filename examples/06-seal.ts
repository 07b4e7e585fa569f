// %% [markdown]
// # Link prediction with SEAL
// Who will write to whom? SEAL (Zhang and Chen, 2018) cuts out the subgraph around a pair of people, marks each vertex
// with its distances from the two, and learns which shapes mean a link. It needs no attributes and no ids.
//
// It runs offline on a generated log of messages. To download and use CollegeMsg, give `collegemsg` as an argument, or
// change the name below.

// %%
import { join } from "node:path";
import { graph, type Id, plotSample, type SubGraph } from "hopgraph";
import { auc, LinkPredictor, plotTraining } from "hopgraph/nn";
import { messageLog } from "./data/messages.ts";
import { outputFolder, show } from "./output.ts";

const messages = await messageLog(process.argv[2] ?? "generated");
const out = await outputFolder("06-seal");

// %% [markdown]
// ## Load and split
// In an undirected type, all the messages between two people become one edge. We hold out 15% of those.

// %%
const g = await graph().edge("knows", { source: messages, from: "person", to: "person", directed: false }).load();
console.log(g);

const { train, validation, test } = await g.splitEdges("knows", { validation: 0.05, test: 0.1 });

// %% [markdown]
// ## The enclosing subgraph
// `induced` keeps every edge among the neighbours, and `distances` adds SEAL's marks. The pair's own edge is left out,
// or the answer would be in the question.

// %%
const query = g
  .E("knows")
  .batch(64)
  .shuffle()
  .subgraph("knows", [20], { induced: true, distances: true })
  .alias("around")
  .values();

const [{ src, dst }] = messages;
const pair = g.dataset(query, { pairs: { src: [src], dst: [dst] }, workers: 0 });
const examples: SubGraph[] = [];
for await (const batch of pair) examples.push(batch.subGraph("around"));
console.log(`Around ${src} and ${dst}: ${examples[0].numNodes} people`);
await show(plotSample(examples[0]), out, "enclosing-subgraph.svg");

// %% [markdown]
// ## Train
// For each edge, the model also draws a pair that has none.

// %%
const model = new LinkPredictor(g, query, { model: "seal", workers: 1 });
const training = await model.fit({ train, validation, epochs: 4 });
await show(plotTraining(training), out, "training.svg");

// %% [markdown]
// ## Against counting common neighbours
// The classic guess is that friends of friends become friends. To score both on the same pairs, we give the source of
// each held-out edge a stranger: someone whom it has no edge to.

// %%
const heldOut = await test.graph.query(g.E("knows").paths()).rows();
const sources = heldOut.map((edge) => Number(edge.src));
const friends = heldOut.map((edge) => Number(edge.dst));
const drawn = await g.sample(g.V("person").outNeg("knows").sample(1).alias("other").values(), { ids: sources });
const strangers = [...drawn.get("other").ids].map(Number);

// %% [markdown]
// Neither may see the held-out edges. A saved model loads on any graph, so we put it on `test.graph`, which hides them.

// %%
await model.save(join(out, "model"));
const blind = await LinkPredictor.load(join(out, "model"), test.graph, { workers: 0 });
const seal = (others: Id[]) => blind.predict({ src: sources, dst: others });

async function commonNeighbours(others: Id[]): Promise<number[]> {
  const counts: number[] = [];
  for (const [i, other] of others.entries()) {
    const between = g.match([
      [sources[i], "knows", "?friend"],
      ["?friend", "knows", other],
    ]);
    const [{ count }] = await test.graph.query(between.count()).rows();
    counts.push(Number(count));
  }
  return counts;
}

for (const [name, score] of Object.entries({ "common neighbours": commonNeighbours, SEAL: seal }))
  console.log(`AUC of ${name}: ${auc(await score(friends), await score(strangers)).toFixed(3)}`);

// %% [markdown]
// AUC is the chance that a true pair outscores a false one. Without a baseline to match, `evaluate` is all you need;
// it draws both ends of a false pair at random. That is an easier test where a few people write most messages.

// %%
console.log(await model.evaluate(test));

// %%
blind.dispose();
model.dispose();
await g.close();
