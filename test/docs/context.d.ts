// The names that a piece of code in the docs may use without making them.
import type * as engine from "hopgraph";
import type * as nn from "hopgraph/nn";

interface Types extends engine.GraphTypes {
  nodes: Record<string, engine.GraphTypes["nodes"][string] & { attrs: { age: "float"; x: "vector" } }>;
}
type Vertices = { kind: "vertices"; type: string };
type Edges = { kind: "edges"; type: string; src: string; dst: string };
type Aliases = Record<"u" | "user" | "item" | "items" | "papers" | "seeds" | "negatives" | "cited", Vertices> &
  Record<"e" | "purchases", Edges> &
  Record<"s" | "around" | "past", { kind: "subgraph" }>;

declare global {
  const g: engine.Graph<Types>, loaded: engine.Graph, split: engine.EdgeSplit;
  const query: engine.Query<Aliases>, batch: engine.Batch<Types, Aliases>;
  const ids: engine.Id[], bought: engine.Id[][], days: engine.Update[], updates: AsyncIterable<engine.Update>;
  const signal: AbortSignal, request: { userId: number; signal: AbortSignal };
  const model: nn.NodeClassifier<Types> & nn.LinkPredictor<Types>,
    network: nn.Gnn,
    adam: nn.Adam,
    spec: nn.TrainingSpec;
  const index: nn.VectorIndex, vectors: nn.Vectors;
  let embeddings: nn.Embeddings;
  const input: nn.SubGraphTensors, block: nn.Block, conv: nn.Conv, first: nn.Conv, second: nn.Conv;
  const x: nn.Tensor2D, h: nn.Tensor2D, users: nn.Tensor2D, items: nn.Tensor2D, weight: nn.Tensor2D;
  const queries: nn.Tensor2D, keys: nn.Tensor2D, values: nn.Tensor2D, scores: nn.Tensor2D, messages: nn.Tensor2D;
  const positive: nn.Tensor1D, negative: nn.Tensor2D, bias: nn.Tensor1D, senders: nn.Tensor1D, receivers: nn.Tensor1D;
  const writeFile: typeof import("node:fs/promises").writeFile;
  const rows: number, numNodes: number, step: number;
}
