import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import type * as Usearch from "usearch";
import { integer, type OptionsOf } from "../option-schema.ts";
import type { TopKHeap, VectorSearcher } from "./top-k-heap.ts";
import { normalise, type VectorSpace } from "./vector-space.ts";

export const HNSW_OPTIONS = {
  /** HNSW: the links of each vector, also known as M. Default 16. */
  connectivity: integer(2, 1024),
  /** HNSW: the candidates kept while a vector is added, also known as efConstruction. Default 128. */
  expansionAdd: integer(1, 2 ** 20),
  /** HNSW: the candidates kept during a search, also known as ef. More miss less and take longer. Default 64. */
  expansionSearch: integer(1, 2 ** 20),
};

type HnswOptions = OptionsOf<typeof HNSW_OPTIONS>;

/** With more, the graph would depend on which thread came first, and the same vectors give different answers. */
const THREADS = 1;

/** How many vectors are added between turns of the event loop. */
const STEP = 256;

function loadUsearch(): typeof Usearch {
  try {
    return createRequire(import.meta.url)("usearch");
  } catch (cause) {
    const problem = `HNSW search needs the usearch package, which did not load (${messageOf(cause).split("\n")[0]}).`;
    const remedy = 'Run "npm install usearch", or use the method "exact".';
    throw new HopgraphError("BACKEND_UNAVAILABLE", `${problem} ${remedy}`, { cause });
  }
}

/** Malkov and Yashunin's hierarchical navigable small worlds (arXiv:1603.09320), as USearch builds them. */
export async function hnswSearcher(space: VectorSpace, options: HnswOptions): Promise<VectorSearcher> {
  const { Index, MetricKind, ScalarKind } = loadUsearch();
  const { metric, size, count } = space;
  const index = new Index({
    dimensions: size,
    metric: metric === "l2" ? MetricKind.L2sq : MetricKind.IP,
    quantization: ScalarKind.F32,
    connectivity: options.connectivity ?? 16,
    expansion_add: options.expansionAdd ?? 128,
    expansion_search: options.expansionSearch ?? 64,
    multi: false,
  });
  // A cosine is the product of unit vectors, which also makes a zero vector score 0 against every other.
  const origin = new Float64Array(size);
  const prepared = (rows: Float32Array): Float32Array => (metric === "cosine" ? normalise(rows, origin).units : rows);

  for (let first = 0; first < count; first += STEP) {
    const keys = BigUint64Array.from({ length: Math.min(STEP, count - first) }, (_, i) => BigInt(first + i));
    index.add(keys, prepared(space.values.subarray(first * size, (first + keys.length) * size)), THREADS);
    await setImmediate();
  }

  /** Enough positions to fill the heap even if they include all that it skips; undefined if every vector must be tried. */
  function candidates({ query, capacity, skipped }: TopKHeap): number[] | undefined {
    const wanted = capacity + skipped.size;
    const tiesWithAll = metric !== "l2" && query.every((value) => value === 0);
    if (wanted >= count || tiesWithAll) return undefined;
    const { keys } = index.search(prepared(query), wanted, THREADS);
    return keys.length === wanted ? Array.from(keys, Number) : undefined;
  }

  return (heaps) => {
    for (const heap of heaps) {
      if (heap.capacity === 0) continue;
      const found = candidates(heap);
      if (found) for (const position of found) heap.offer(position);
      else for (let position = 0; position < count; position++) heap.offer(position);
    }
  };
}
