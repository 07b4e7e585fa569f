import type { HopStep } from "@hopgraph/gsl";
import { type AdjacencySource, HomogeneousView } from "../algorithms/homogeneous-view.ts";
import { LocalSearch } from "../algorithms/local-search.ts";
import { PageRank, topPositions } from "../algorithms/page-rank.ts";
import { pick } from "../columns/array-ops.ts";
import { HEAP, MASKED } from "../columns/column.ts";
import { uniformOffsets } from "../columns/offsets.ts";
import { allEdgesOf, pprRoutes } from "../sampling/hop-specs.ts";
import type { OperatorContext, VertexSlots } from "./operator.ts";
import { relatedVertices } from "./slot-lineage.ts";

/** Less precise than an exact query's PageRank, since it runs for every row of every batch and only the order matters. */
const PUSH_OPTIONS = { restart: 0.15, epsilon: 1e-4 };

const adjacencyOf = ({ reader, rng }: OperatorContext): AdjacencySource => ({
  extent: (type) => reader.extent(type),
  degrees: async (route, vertices) => (await reader.degrees(route, vertices, undefined, HEAP)).degrees,
  neighbours: (route, vertices) =>
    reader.neighbours({ vertices, rng, fanout: "all", fill: "ragged", withEdges: false, ...allEdgesOf(route) }, HEAP),
});

/** For each row, the vertices other than its own that rank highest by PageRank from it, neighbours or not. */
export async function pprHop(step: HopStep, context: OperatorContext): Promise<VertexSlots> {
  const { input, route, pad } = step;
  const roots = (context.slots[input] as VertexSlots).index;
  const k = Number(step.fanout);
  const view = new HomogeneousView(adjacencyOf(context), [...new Set([route.from, route.to])]);
  using search = new LocalSearch(view, pprRoutes(route), () => undefined);
  const dropped = (step.filter ?? []).map((alias) => relatedVertices(context, input, alias));
  const index = context.scratch.make(Int32Array, roots.length * k).fill(MASKED);
  for (const [row, root] of roots.entries()) {
    if (root === MASKED) continue;
    const rank = new PageRank(search, PUSH_OPTIONS);
    await search.run(root, rank);
    const found = view.indexIn(route.to, search.vertices);
    const isDropped = (vertex: number): boolean =>
      dropped.some(({ starts, ends, vertices }) => vertices.subarray(starts[row], ends[row]).includes(vertex));
    const scores = rank.scores().map((score, at) => (at === 0 || found[at] < 0 || isDropped(found[at]) ? 0 : score));
    const best = pick(found, topPositions(scores, k));
    for (let i = 0; i < (pad === "circular" && best.length > 0 ? k : best.length); i++)
      index[row * k + i] = best[i % best.length];
  }
  return { kind: "vertices", index, offsets: uniformOffsets(roots.length, k), shape: [roots.length, k] };
}
