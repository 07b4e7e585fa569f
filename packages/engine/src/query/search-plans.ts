import type { BfsSearch, ClusterSearch, EdgeRoute, PprSearch, RootedSearch } from "@hopgraph/gsl";
import type { Data } from "apache-arrow";
import { adjacencyOfStore, HomogeneousView } from "../algorithms/homogeneous-view.ts";
import { LocalSearch } from "../algorithms/local-search.ts";
import { PageRank, sweepCut, topPositions } from "../algorithms/page-rank.ts";
import { type NamedArrowData, numberData } from "../batch/arrow-data.ts";
import { concatenate, pick } from "../columns/array-ops.ts";
import { PIECE } from "../columns/pieces.ts";
import type { GraphStore } from "../stores/store.ts";
import { BreadthFirstSearch } from "./breadth-first-search.ts";
import type { CandidatePlan, QueryContext, QueryResultChunk } from "./candidate-plan.ts";
import { adjacencySize, meanDegree } from "./join-planner.ts";
import { vertexIdData, vertexTypeData } from "./vertex-columns.ts";
import { VertexSet } from "./vertex-set.ts";

/** About how many vertices a breadth-first search from one of a set finds, and what that costs. */
export async function estimateSearch(
  { schema, lookups }: GraphStore,
  roots: VertexSet,
  routes: readonly EdgeRoute[],
  depth: number,
): Promise<{ vertices: number; cost: number }> {
  const unseen = new Map(routes.map(({ to }) => [to, schema.nodes[to].count]));
  let frontier: { arrival?: EdgeRoute; count: number }[] = [{ count: 1 }];
  let vertices = 1;
  let cost = 0;
  for (let level = 0; level < Math.min(depth, 32) && frontier.length > 0; level++) {
    const next = [];
    for (const route of routes) {
      let edges = 0;
      for (const { arrival, count } of frontier) {
        if ((arrival?.to ?? roots.variable.type) !== route.from) continue;
        const degree = arrival ? lookups.degreeAfter(arrival, route) : roots.meanDegree(route);
        edges += count * ((await degree) ?? meanDegree(schema, route));
      }
      edges = Math.min(edges, adjacencySize(schema, route));
      const left = unseen.get(route.to) as number;
      const count = left * (1 - Math.exp(-edges / Math.max(1, schema.nodes[route.to].count)));
      unseen.set(route.to, left - count);
      vertices += count;
      cost += 2 * edges + 2 * lookups.roundTrip;
      if (count >= 0.01) next.push({ arrival: route, count });
    }
    frontier = next;
  }
  return { vertices, cost };
}

/** The result rows of one root, by column. The columns `id` and `parent` hold vertices. */
type SearchResultColumns = { readonly id: Int32Array } & Readonly<Record<string, Int32Array | Float64Array>>;

type RootedResultColumns = SearchResultColumns & { readonly root: Int32Array };

interface RootSearcher {
  readonly text: string;
  /** The estimated rows and cost for each root. */
  readonly rows: number;
  readonly cost: number;
  /** An empty result with the right columns. */
  readonly none: SearchResultColumns;
  from(root: number, runner: LocalSearch): Promise<SearchResultColumns>;
}

function chunkOf(store: GraphStore, view: HomogeneousView, parts: readonly RootedResultColumns[]): QueryResultChunk {
  return {
    count: parts.reduce((sum, { id }) => sum + id.length, 0),
    async columns(count) {
      const rootType = new HomogeneousView(adjacencyOfStore(store), view.types.slice(0, 1));
      const columns: [string, Data | undefined][] = [];
      for (const name of Object.keys(parts[0])) {
        const values = concatenate(parts.map((part) => part[name] as Int32Array)).subarray(0, count);
        if (name === "root") columns.push([name, await vertexIdData(store, rootType, values)]);
        else if (name !== "id" && name !== "parent") columns.push([name, numberData(values)]);
        else {
          columns.push([name, await vertexIdData(store, view, values)]);
          columns.push([name === "id" ? "type" : "parentType", vertexTypeData(view, values)]);
        }
      }
      return columns.filter(([, data]) => data) as NamedArrowData;
    },
  };
}

function perRootPlan(spec: RootedSearch, roots: VertexSet, search: RootSearcher, context: QueryContext): CandidatePlan {
  const { store, budget, limit } = context;
  // The roots' type comes first, so their numbers are their indices.
  const view = new HomogeneousView(adjacencyOfStore(store), spec.types);
  return {
    name: "search from each root",
    cost: roots.listingCost + roots.size * search.cost,
    steps: [
      { text: `list ${roots}`, rows: roots.size },
      { text: search.text, rows: roots.size * search.rows },
    ],
    async *run(actual) {
      using runner = new LocalSearch(view, spec.routes, (edges) => budget.spend(edges));
      const parts = [{ root: new Int32Array(), ...search.none }];
      let sent = 0;
      for (const root of await roots.list()) {
        const found = await search.from(root, runner);
        parts.push({ root: new Int32Array(found.id.length).fill(root), ...found });
        actual[0]++;
        actual[1] += found.id.length;
        if (actual[1] < Math.min(sent + PIECE, limit)) continue;
        sent = actual[1];
        yield chunkOf(store, view, parts.splice(1));
      }
      yield chunkOf(store, view, parts);
    },
  };
}

const NO_VERTICES = new Int32Array();

export async function bfsPlans(bfs: BfsSearch, context: QueryContext): Promise<CandidatePlan[]> {
  const roots = await VertexSet.of(context.store, bfs.roots);
  const { vertices: rows, cost } = await estimateSearch(context.store, roots, bfs.routes, bfs.depth);
  async function from(root: number, runner: LocalSearch): Promise<SearchResultColumns> {
    const levels = new BreadthFirstSearch((rounds) => rounds === bfs.depth);
    await runner.run(root, levels);
    const { count, depths, parents } = levels;
    const id = runner.vertices.slice();
    return { id, depth: depths.slice(0, count), parent: pick(id, parents.subarray(0, count)) };
  }
  const none = { id: NO_VERTICES, depth: NO_VERTICES, parent: NO_VERTICES };
  const search = { text: `search to depth ${bfs.depth}`, rows, cost, none, from };
  const canScan = context.store.lookups.scan && bfs.routes.length === 1 && bfs.types.length === 1;
  return [...(canScan ? [storeScanPlan(bfs, roots, search, context)] : []), perRootPlan(bfs, roots, search, context)];
}

/** The store runs the searches itself, with as many roots in one call as are expected to fill a chunk. */
function storeScanPlan(bfs: BfsSearch, roots: VertexSet, search: RootSearcher, context: QueryContext): CandidatePlan {
  const { store, budget, limit } = context;
  const view = new HomogeneousView(adjacencyOfStore(store), bfs.types);
  const rootsPerCall = Math.ceil(Math.min(PIECE, limit) / search.rows);
  return {
    name: "graph scan in the store",
    cost: roots.listingCost + roots.size * search.rows + Math.ceil(roots.size / rootsPerCall) * store.lookups.roundTrip,
    steps: [
      { text: `list ${roots}`, rows: roots.size },
      { text: `scan to depth ${bfs.depth}`, rows: roots.size * search.rows },
    ],
    async *run(actual) {
      const all = await roots.list();
      if (all.length === 0) yield chunkOf(store, view, [{ root: NO_VERTICES, ...search.none }]);
      for (let from = 0; from < all.length; from += rootsPerCall) {
        const own = all.subarray(from, from + rootsPerCall);
        const scans = (await store.lookups.scan?.(bfs.routes[0], own, bfs.depth, budget.edgesLeft)) ?? [];
        await budget.spend(scans.reduce((sum, { edges }) => sum + edges + 1, 0));
        const parts = scans.map(({ vertices: id, depths: depth, parents: parent }, i) => {
          return { root: id.map(() => own[i]), id, depth, parent };
        });
        const chunk = chunkOf(store, view, parts);
        actual[0] += own.length;
        actual[1] += chunk.count;
        yield chunk;
      }
    },
  };
}

export async function diffusionPlans(
  question: PprSearch | ClusterSearch,
  context: QueryContext,
): Promise<CandidatePlan[]> {
  const { kind, routes, top, restart, epsilon } = question;
  const volume = routes.reduce((sum, route) => sum + adjacencySize(context.store.schema, route), 0);
  async function from(root: number, runner: LocalSearch): Promise<SearchResultColumns> {
    const rank = new PageRank(runner, question);
    await runner.run(root, rank);
    const scores = rank.scores();
    if (kind === "ppr") {
      const best = topPositions(scores, top);
      return { id: pick(runner.vertices, best), score: Float64Array.from(best, (at) => scores[at]) };
    }
    const { members, conductance } = await sweepCut(runner, scores, top, volume);
    return { id: pick(runner.vertices, members), conductance: new Float64Array(members.length).fill(conductance) };
  }
  const search = {
    text: kind === "ppr" ? "push PageRank" : "push PageRank, and sweep",
    rows: top,
    cost: Math.min(1 / epsilon, volume * -Math.log(Math.min(epsilon, 0.5))) / restart,
    none: { id: NO_VERTICES, [kind === "ppr" ? "score" : "conductance"]: new Float64Array() },
    from,
  };
  return [perRootPlan(question, await VertexSet.of(context.store, question.roots), search, context)];
}
