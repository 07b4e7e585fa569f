import type { Batch, Graph, Id, Vertices } from "@hopgraph/engine";
import { partitionOrder, permutation, Rng } from "@hopgraph/engine/internal";
import { type Plan, Query, type SubgraphStep } from "@hopgraph/gsl";
import { whyNotExact } from "../../infer/layer-wise.ts";
import { nodeBatches } from "../../infer/node-batches.ts";
import { readVertices } from "../../infer/selection.ts";
import { stepRead } from "../../models/model-input.ts";
import type { ModelTraits } from "../../models/model-spec.ts";
import { atLeast } from "../../option-schema.ts";
import type { ProcessGroup } from "../../train/distributed/process-group.ts";
import { rankShare } from "../../train/distributed/shards.ts";
import type { TrainingExample } from "../examples.ts";
import type { ExampleBatch } from "./vertex-readout.ts";

// Cluster-GCN (Chiang et al., 2019). A step takes a few clusters at random, with all the edges among their vertices. Its cost
// is then linear in the model's depth, where that of sampled neighbourhoods is exponential.

export const CLUSTER_OPTIONS = {
  /** Trains on clusters of the graph, so many vertices a step, and predicts layer by layer. For deep models on large graphs. */
  clusterBatch: atLeast(1, [
    "Sampling",
    "train on clusters, so many vertices a step (default: for deep models on large graphs)",
  ]),
};

/** Several small clusters mix the labels better than one large one, and bring back some edges between them. */
const CLUSTERS_A_STEP = 8;

/** Why clusters cannot stand in for the samples of a query, if they cannot. */
export function whyNotClustered(query: Query, { readsTime }: ModelTraits): string | undefined {
  const step = stepRead(query, 0);
  if (step.kind !== "subgraph") return "it reads no SubGraph";
  if (step.types.length > 1) return "it reads several vertex types";
  return readsTime ? "it reads the ages of edges" : whyNotExact(query.plan, true);
}

/** The vertices of the type, in an order in which any run has few edges to the rest. */
async function clusteredIds(g: Graph, { types: [type], relations }: SubgraphStep): Promise<Id[]> {
  const rows = await readVertices(g, type, undefined, (id, { index }, row) => ({ id, index: index[row] }));
  const places = new Int32Array(rows.reduce((most, { index }) => Math.max(most, index + 1), 0));
  for (const [place, { index }] of rows.entries()) places[index] = place;
  const edges = [...new Set(relations.map(({ route }) => route.edge))];
  const [src, dst] = [0, 1].map(() => new Int32Array(edges.reduce((sum, edge) => sum + g.schema.edges[edge].count, 0)));
  let count = 0;
  for (const edge of edges) {
    const all = g.E(edge).batch(1 << 18);
    const query = all.each((e) => [e.outV().select().alias("src"), e.inV().select().alias("dst")]).values();
    for await (using batch of g.dataset(query, { workers: 0 }) as AsyncIterable<Batch>) {
      const [from, to] = ["src", "dst"].map((alias) => (batch.get(alias) as Vertices).index);
      for (let i = 0; i < from.length; i++) {
        src[count] = places[from[i]];
        dst[count] = places[to[i]];
        if (src[count] !== dst[count]) count++;
      }
    }
  }
  const order = await partitionOrder(rows.length, { src: src.subarray(0, count), dst: dst.subarray(0, count) });
  return Array.from(order, (place) => rows[place].id);
}

/** The clusters of a pinned graph, and batches of them. */
export class ClusterBatches {
  private constructor(
    private readonly g: Graph,
    private readonly query: Query,
    private readonly clusters: readonly (readonly Id[])[],
  ) {}

  /** `query` returns its seeds. A step has about `size` vertices. */
  static async of(g: Graph, query: Query, size: number): Promise<ClusterBatches> {
    const step = stepRead(query, 0) as SubgraphStep;
    const ids = await clusteredIds(g, step);
    const length = Math.ceil(size / CLUSTERS_A_STEP);
    const clusters = Array.from({ length: Math.ceil(ids.length / length) }, (_, i) =>
      ids.slice(i * length, (i + 1) * length),
    );
    const { alias, select } = query.plan.steps[0];
    const seeds = { kind: "V", type: step.types[0], batch: length * CLUSTERS_A_STEP, order: "stored", alias, select };
    const relations = step.relations.map((relation) => ({ ...relation, fanouts: [0] }));
    const steps = [seeds, { ...step, input: 0, relations, induced: true }];
    return new ClusterBatches(g, new Query({ steps } as unknown as Plan, query.schema), clusters);
  }

  stepsFor(examples: readonly TrainingExample[], group?: ProcessGroup): number {
    return Math.ceil(this.#holding(examples).length / CLUSTERS_A_STEP / (group?.worldSize ?? 1));
  }

  /** This rank's part of an epoch over the clusters that hold any of the examples. */
  async *epoch(
    examples: readonly TrainingExample[],
    options: { seed: number; workers?: number; signal?: AbortSignal; resume: { epoch: number; batch: number } },
    group?: ProcessGroup,
  ): AsyncGenerator<ExampleBatch> {
    const targets = new Map(examples.map(({ entity, target }) => [entity, target]));
    const clusters = this.#holding(examples);
    const shuffled = permutation(clusters.length, new Rng(options.seed, options.resume.epoch));
    const own = rankShare(
      clusters.map((_, i) => clusters[shuffled(i)]),
      group,
    );
    // One cluster may be short. It goes last, so that each batch starts with a cluster.
    const ids = own.toSorted((a, b) => b.length - a.length).flat();
    if (ids.length === 0) return;
    for await (const { input, seeds } of nodeBatches(this.g, this.query, { ...options, ids, shuffle: false })) {
      const batchIds = seeds.ids as ArrayLike<Id>;
      const rows = new Int32Array(batchIds.length).map((_, row) => row).filter((row) => targets.has(batchIds[row]));
      yield { input, rows, targets: Array.from(rows, (row) => targets.get(batchIds[row])) };
    }
  }

  #holding(examples: readonly TrainingExample[]): (readonly Id[])[] {
    const entities = new Set(examples.map(({ entity }) => entity));
    return this.clusters.filter((cluster) => cluster.some((id) => entities.has(id)));
  }
}
