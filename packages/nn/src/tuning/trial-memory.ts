import { totalmem } from "node:os";
import type { Batch, Graph } from "@hopgraph/engine";
import { type Plan, Query, tablesOf } from "@hopgraph/gsl";
import type { TrialOptions } from "./trial.ts";

/** How large a query's batches are, and what a model of it has weights for. */
export interface QuerySize {
  readonly vertices: number;
  readonly edges: number;
  readonly hops: number;
  /** The vertices of the types that it reads, and of those among them without attributes. */
  readonly ids: Readonly<Record<"all" | "featureless", number>>;
  /** The rows of the first layer's weights, and of the tables of words. */
  readonly inputs: number;
}

/** Measures the first batch. */
export async function querySize(g: Graph, query: Query, signal?: AbortSignal): Promise<QuerySize> {
  const { steps } = query.plan;
  const types = new Set(steps.flatMap(tablesOf).flatMap(({ of, type }) => (of === "nodes" ? [type] : [])));
  const size = { vertices: 0, edges: 0, hops: 1, ids: { all: 0, featureless: 0 }, inputs: 0 };
  for (const { count, attrs } of [...types].map((type) => g.schema.nodes[type])) {
    size.ids.all += count;
    if (Object.keys(attrs).length === 0) size.ids.featureless += count;
    for (const attr of Object.values(attrs)) size.inputs += attr.buckets ?? attr.size ?? attr.vocabulary?.length ?? 1;
  }
  for (const step of steps)
    if (step.kind === "subgraph") size.hops = Math.max(size.hops, ...step.relations.map((r) => r.fanouts.length));
  const bare = steps.map((step) => (step.alias === undefined ? step : { ...step, select: [] }));
  const unread = new Query({ steps: bare } as unknown as Plan, query.schema);
  for await (using batch of g.dataset(unread, { workers: 0, shuffle: true, signal }) as AsyncIterable<Batch>) {
    for (const part of steps.flatMap(({ alias }) => (alias === undefined ? [] : [batch.get(alias)]))) {
      size.vertices += part.kind === "subgraph" ? part.numNodes : part.length;
      size.edges += part.kind === "subgraph" ? part.numEdges : part.length;
    }
    break;
  }
  return size;
}

/** Matrices that a layer holds for its gradient; and of a weight, its gradient, two moments and the saved copies. */
const COPIES = { rows: 4, weights: 7 };

/** A rough count of the bytes that training takes. */
export function trainingBytes({ vertices, edges, hops, ids, inputs }: QuerySize, options: TrialOptions): number {
  const { hidden = 64, layers = hops, heads = 8 } = options as Record<string, number | undefined>;
  const perEdge = options.model === "hgt" ? 2 * hidden : options.model === "gat" ? 4 * heads : 1;
  const readsIds = options.embedIds === "all" || ["ultragcn", "lightgcn"].includes(options.model as string);
  const weights = hidden * ((readsIds ? ids.all : ids.featureless) + inputs + 2 * layers * hidden);
  return 4 * (layers * (COPIES.rows * vertices * hidden + perEdge * edges) + COPIES.weights * weights);
}

/** Tensors share one heap of at most 4 GB, which never shrinks. A trial may always take as much as the defaults do. */
export function mostBytes(ofDefaults: number): number {
  const memory = Math.min(totalmem(), process.constrainedMemory?.() || Number.POSITIVE_INFINITY);
  return Math.max(ofDefaults, Math.min(1.5 * 2 ** 30, memory / 4));
}
