// Compiled, never run. Each line under a directive must fail to compile, and every other line must pass.
import { graph, type Query } from "hopgraph";
import {
  Adam,
  Conv,
  type ConvSite,
  fit,
  Gnn,
  type GnnOptions,
  gather,
  Linear,
  LinkPredictor,
  linkTask,
  type Messages,
  type ModelInput,
  NodeClassifier,
  nodeTask,
  segmentMax,
  softmaxCrossEntropy,
  type Tensor2D,
  type TrainOptions,
  toTensors,
  train,
  VectorIndex,
} from "hopgraph/nn";

await using g = await graph()
  .node("user", { source: "users.csv", label: "churned", attrs: { age: "float" } })
  .edge("buy", { source: "buys.csv", from: "user", to: "item" })
  .load();

class MaxConv extends Conv {
  readonly linear: Linear;
  constructor({ inputSize, outputSize, seed }: ConvSite) {
    super({ seed });
    const size = typeof inputSize === "number" ? inputSize : inputSize[1];
    this.linear = this.child("linear", new Linear(size, outputSize, { seed: this.nextSeed() }));
  }
  protected pass({ neighbours, block }: Messages): Tensor2D {
    const { senders, receivers } = block.ends();
    return segmentMax(gather(this.linear.forward(neighbours), senders), receivers, block.shape[0]);
  }
}

class MaxNet extends Gnn {
  constructor(input: Query | ModelInput, outputSize: number, options?: GnnOptions) {
    super(input, outputSize, options, { conv: (site) => new MaxConv(site) });
  }
}

const around = g.V("user").subgraph("buy", [5]).alias("around").values();
new NodeClassifier(g, around, { model: MaxNet });
using network = new MaxNet(around, 7);
new Adam(network, { clipNorm: 1 });
await fit({
  model: network,
  stepsPerEpoch: 3,
  async *losses(resume) {
    for await (using batch of g.dataset(around, { resume })) {
      using input = toTensors(batch.subGraph("around"));
      yield { loss: () => softmaxCrossEntropy(network.forward(input), input.labels) };
    }
  },
});

const split = await g.splitEdges("buy");
const pairs = g
  .E("buy")
  .each((e) => [e.outV().outNeg("buy").sample(5).alias("others")])
  .subgraph({ edge: "buy", direction: "both" }, [15], { negatives: "others" })
  .alias("around")
  .values();
using model = new LinkPredictor(g, pairs, { model: "sage" });
await model.fit({ train: split.train, validation: split.validation, top: 20 });
(await VectorIndex.build(await model.embed("item"))).similarTo(["A-17"], 5);
await (await train(g, { task: "link" })).model.recommend([40]);

const gain = await g.splitEdges("buy", { since: model.version });
(await model.catchUp({ train: gain.train, validation: gain.validation, replay: 2 })).seeds.toFixed();
await model.fitStream([{ edges: { buy: "monday.csv" } }], { top: 20, onWindow: ({ scores }) => scores?.recall });
await VectorIndex.build(await model.refresh(await model.embed("item")));
const [window] = await new NodeClassifier(g, around).fitStream([{ nodes: { user: [{ id: 7 }] } }], { hops: 1 });
window.scores?.accuracy.toFixed();

// @ts-expect-error: a link model learns from edges, not from the vertices near them
await model.catchUp({ hops: 1 });
// @ts-expect-error: no such edge type
await model.fitStream([{ edges: { sell: "monday.csv" } }]);
// @ts-expect-error: a stream has no validation part
await model.fitStream([], { validation: gain.validation });
// @ts-expect-error: no such edge type
await g.splitEdges("sell");
// @ts-expect-error: SEAL is for links
new NodeClassifier(g, around, { model: "seal" });
// @ts-expect-error: no such model
new LinkPredictor(g, pairs, { model: "sagee" });
// @ts-expect-error: no such model
await train(g, { model: "sagee" });
// @ts-expect-error: no such model
await train(g, { task: "node", model: "sagee" });
// @ts-expect-error: no such model
await nodeTask(g, { model: "sagee" });
// @ts-expect-error: no such model
await linkTask(g, { model: "sagee" });
// @ts-expect-error: no such aggregator
await train(g, { aggregator: "men" });
// @ts-expect-error: no such option
await train(g, { model: "gat", head: 4 });
// @ts-expect-error: a loss for links is no option of a classifier
new NodeClassifier(g, around, { loss: "bpr" });
// A name may be spelt as papers do, or be known only at run time.
await train(g, { model: "Unsupervised-GraphSAGE", relation: "kind", top: 5, splitBy: "time", outputHeads: 2 });
for (const name of ["sage", "gat"]) await train(g, { task: "node", model: name, classWeights: { fraud: 2 } });
await train(g, { model: process.argv[2] as Lowercase<string> });
const options: TrainOptions = { model: process.argv[2], fanouts: [5, "all"], onNote: (note) => note.length };
await train(g, options);
// @ts-expect-error: a classifier recommends nothing
await (await train(g, { task: "node" })).model.recommend([40]);

// A graph with names of its own goes wherever any graph does.
const anyGraph: import("hopgraph").Graph = split.test.graph;
anyGraph.V("whatever");
// @ts-expect-error: a part keeps the graph's names
split.test.graph.V("whatever");
