import { type DenseColumn, HEAP } from "../../packages/engine/src/columns/column.ts";
import { segmentReduce } from "../../packages/engine/src/columns/reduce.ts";
import { type CompressedAdjacency, dedensifiedIndex } from "../../packages/engine/src/indexes/dedensify.ts";
import { DerivedIndexes } from "../../packages/engine/src/indexes/derived-indexes.ts";
import { csrIndex } from "../../packages/engine/src/indexes/recipes.ts";
import { checkManifest } from "../../packages/engine/src/ingest/check-manifest.ts";
import { loadGraph } from "../../packages/engine/src/ingest/load-graph.ts";
import { median } from "../median.ts";
import type { Loaded } from "./data-sets.ts";

const [WIDTH, ROUNDS] = [100, 21];
const THRESHOLDS = Array.from({ length: 11 }, (_, i) => 2 ** (i + 1));

/** One list for each vertex, in which compressor `c` is row `first + c`. */
function withCompressors(
  { direct, near }: CompressedAdjacency,
  first: number,
): { offsets: Int32Array; targets: Int32Array } {
  const offsets = direct.offsets.map((offset, vertex) => offset + near.offsets[vertex]);
  const targets = new Int32Array(offsets[offsets.length - 1]);
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    targets.set(direct.targets.subarray(direct.offsets[vertex], direct.offsets[vertex + 1]), offsets[vertex]);
    if (near.offsets[vertex] < near.offsets[vertex + 1])
      targets[offsets[vertex + 1] - 1] = first + near.targets[near.offsets[vertex]];
  }
  return { offsets, targets };
}

/** Sums every vertex's neighbours, plainly and with each compressor's hubs added up once, at the threshold that saves most. */
export async function sharedSums(set: Loaded): Promise<Record<string, string | number>> {
  const [[edge, { from, to, rows }]] = Object.entries(set.edges);
  const spec = checkManifest({ nodes: {}, edges: { [edge]: { source: rows, from, to } } }, "the benchmark");
  const derived = new DerivedIndexes((await loadGraph(spec, ".", {})).tables, new Map());
  const route = { edge, from, to, direction: "out" as const };
  const [{ threshold, forward, summary }] = THRESHOLDS.map((threshold) => ({
    threshold,
    ...derived.rebuild(dedensifiedIndex(route, { threshold, neverAdds: true })),
  })).sort((a, b) => a.summary.compressedEdges - b.summary.compressedEdges);

  const { extent } = derived.nodes(to);
  // Small integers, whose sums are exact in any order.
  const values = Float32Array.from({ length: (extent + summary.compressors) * WIDTH }, (_, i) => i % 7);
  const features: DenseColumn = { layout: "dense", values, size: WIDTH, blank: 0 };
  const sums = ({ offsets, targets }: { offsets: Int32Array; targets: Int32Array }): Float32Array =>
    segmentReduce(features, targets, offsets, "sum", HEAP).values as Float32Array;
  const [plain, shared] = [derived.get(csrIndex(route)), withCompressors(forward, extent)];
  const ways = [
    (): Float32Array => sums(plain),
    (): Float32Array => {
      values.set(sums(forward.far), extent * WIDTH);
      return sums(shared);
    },
  ];
  const [expected, got] = ways.map((way) => way());
  if (expected.some((value, i) => value !== got[i])) throw new Error("The shared sums differ from the plain ones.");
  const rounds = Array.from({ length: ROUNDS }, () =>
    ways.map((way) => {
      const started = performance.now();
      way();
      return performance.now() - started;
    }),
  );
  return {
    "best threshold": threshold,
    "edges saved": `${(100 * (1 - summary.compressedEdges / summary.edges)).toFixed(2)}%`,
    "plain ms": median(rounds.map(([ms]) => ms)).toPrecision(2),
    "speed-up": median(rounds.map(([a, b]) => a / b)).toFixed(2),
  };
}
