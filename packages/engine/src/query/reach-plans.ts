import { type ReachSearch, reversed } from "@hopgraph/gsl";
import { adjacencyOfStore, HomogeneousView } from "../algorithms/homogeneous-view.ts";
import { LocalSearch } from "../algorithms/local-search.ts";
import { listData, type NamedArrowData } from "../batch/arrow-data.ts";
import { membershipTest } from "../columns/membership.ts";
import { PIECE } from "../columns/pieces.ts";
import type { GraphStore } from "../stores/store.ts";
import { ShortestPathSearch } from "./breadth-first-search.ts";
import type { CandidatePlan, QueryContext, QueryResultChunk } from "./candidate-plan.ts";
import { estimateSearch } from "./search-plans.ts";
import { vertexIdData, vertexTypeData } from "./vertex-columns.ts";
import { VertexSet } from "./vertex-set.ts";

/** Collects paths until they are yielded as a chunk. */
class PathBuffer {
  #vertices: number[] = [];
  #offsets = [0];

  constructor(
    private readonly store: GraphStore,
    private readonly view: HomogeneousView,
  ) {}

  get count(): number {
    return this.#offsets.length - 1;
  }

  get isFull(): boolean {
    return this.#vertices.length >= 8 * PIECE;
  }

  add(path: Int32Array): void {
    for (const vertex of path) this.#vertices.push(vertex);
    this.#offsets.push(this.#vertices.length);
  }

  take(): QueryResultChunk {
    const { store, view, count } = this;
    const all = this.#vertices;
    const ends = this.#offsets;
    this.#vertices = [];
    this.#offsets = [0];
    return {
      count,
      async columns(kept): Promise<NamedArrowData> {
        const offsets = Int32Array.from(ends.slice(0, kept + 1));
        const vertices = Int32Array.from(all.slice(0, ends[kept]));
        const types = vertexTypeData(view, vertices);
        const path = ["path", listData(offsets, await vertexIdData(store, view, vertices))] as const;
        return types ? [path, ["types", listData(offsets, types)]] : [path];
      },
    };
  }
}

async function reachPlan(
  reach: ReachSearch,
  sets: readonly VertexSet[],
  isBackward: boolean,
  context: QueryContext,
): Promise<CandidatePlan> {
  const { store, budget, limit } = context;
  const starts = sets[isBackward ? 1 : 0];
  const ends = sets[isBackward ? 0 : 1];
  const routes = isBackward ? reach.routes.map(reversed) : reach.routes;
  const size = await estimateSearch(store, starts, routes, reach.depth);
  const view = new HomogeneousView(adjacencyOfStore(store), reach.types);
  const listed = async (set: VertexSet): Promise<Int32Array> => view.numbersOf(set.variable.type, await set.list());
  return {
    name: isBackward ? "search backward from each target" : "search forward from each source",
    cost: starts.listingCost + ends.listingCost + starts.size * size.cost,
    steps: [
      { text: `list ${starts}`, rows: starts.size },
      { text: `search to depth ${reach.depth}`, rows: starts.size * size.vertices },
      { text: `trace the paths to ${ends}`, rows: starts.size * Math.min(ends.size, size.vertices * ends.share) },
    ],
    async *run(actual) {
      using search = new LocalSearch(view, routes, (edges) => budget.spend(edges));
      const rows = new PathBuffer(store, view);
      const wanted = await listed(ends);
      const isWanted = membershipTest(wanted, view.extent);
      for (const root of wanted.length > 0 ? await listed(starts) : []) {
        const found: number[] = [];
        let seen = 0;
        const countFound = (): number => {
          for (const { vertices } = search; seen < vertices.length; seen++)
            if (isWanted(vertices[seen])) found.push(seen);
          return found.length;
        };
        const paths = new ShortestPathSearch((rounds) => countFound() === wanted.length || rounds === reach.depth);
        await search.run(root, paths);
        const { vertices } = search;
        actual[0]++;
        actual[1] += vertices.length;
        for (const end of found) {
          for (const positions of paths.pathsTo(end)) {
            const path = positions.map((position) => vertices[position]);
            rows.add(isBackward ? path.reverse() : path);
            if (++actual[2] < limit && !rows.isFull) continue;
            await budget.spend(rows.count * path.length);
            yield rows.take();
          }
        }
      }
      yield rows.take();
    },
  };
}

export async function reachPlans(reach: ReachSearch, context: QueryContext): Promise<CandidatePlan[]> {
  const sets = await Promise.all([reach.roots, reach.targets].map((variable) => VertexSet.of(context.store, variable)));
  return Promise.all([false, true].map((isBackward) => reachPlan(reach, sets, isBackward, context)));
}
