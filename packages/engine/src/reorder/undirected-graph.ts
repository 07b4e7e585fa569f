import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { limitExceeded } from "../checks/errors.ts";
import { HEAP } from "../columns/column.ts";
import { buildCsrInSteps } from "../columns/csr.ts";
import { edgeListOf, type GraphTables } from "../tables/tables.ts";

/** An undirected graph without self loops, each edge listed at both ends. A neighbour may be listed more than once. */
export interface UndirectedGraph {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** How many edges each entry stands for. Undefined if one. */
  readonly weights: Int32Array | undefined;
  /** The storage that each vertex takes, in entries. */
  readonly sizes: Float64Array;
}

/** Vertices, or entries of their rows, that are handled between two yields. */
export const STEP_SIZE = 1 << 13;

/** The assumed storage of a row apart from its entries, in entries. */
const ROW_OVERHEAD = 2;

const MOST_EDGES = 2 ** 30 - 1;

export const vertexDegree = ({ offsets }: UndirectedGraph, vertex: number): number =>
  offsets[vertex + 1] - offsets[vertex];

/** Calls `each` on every vertex, or on those of a list, and yields by edges visited so that hubs do not block for long. */
export function* eachVertex(
  graph: UndirectedGraph,
  list: Int32Array | undefined,
  each: (vertex: number, position: number) => void,
): PausableWork<void> {
  const count = (list ?? graph.sizes).length;
  const some = (from: number): number => {
    let i = from;
    for (let spent = 0; i < count && spent < STEP_SIZE; i++) {
      const vertex = list === undefined ? i : list[i];
      each(vertex, i);
      spent += 1 + vertexDegree(graph, vertex);
    }
    return i;
  };
  for (let done = some(0); done < count; done = some(done)) yield;
}

/** The number of each type's first vertex when the types are numbered one after another, and the count of all. */
export function typeOffsets({ nodes }: GraphTables): { firsts: Map<string, number>; count: number } {
  const firsts = new Map<string, number>();
  let count = 0;
  for (const [type, table] of nodes) {
    firsts.set(type, count);
    count += table.count;
  }
  return { firsts, count };
}

/** All the types of a compacted graph as one homogeneous, undirected graph. */
export function* toUndirected(tables: GraphTables): PausableWork<UndirectedGraph> {
  const { firsts, count } = typeOffsets(tables);
  const most = [...tables.edges.values()].reduce((sum, table) => sum + table.count, 0);
  const remedy = 'Order it by "attribute:NAME" alone.';
  if (most > MOST_EDGES)
    throw limitExceeded(`This order handles ${MOST_EDGES} edges, and the graph has ${most}. ${remedy}`);
  const near = new Int32Array(most);
  const far = new Int32Array(most);
  let edges = 0;
  for (const table of tables.edges.values()) {
    const { src, dst } = edgeListOf(table);
    const firstSrc = firsts.get(table.from) as number;
    const firstDst = firsts.get(table.to) as number;
    yield* inRanges(table.count, STEP_SIZE, (from, to) => {
      for (let edge = from; edge < to; edge++) {
        near[edges] = firstSrc + src[edge];
        far[edges] = firstDst + dst[edge];
        if (near[edges] !== far[edges]) edges++;
      }
    });
  }
  return yield* undirectedGraphOf(count, { src: near.subarray(0, edges), dst: far.subarray(0, edges) });
}

/** From a list of edges without self loops, among `count` vertices. */
export function* undirectedGraphOf(
  count: number,
  list: { src: Int32Array; dst: Int32Array },
): PausableWork<UndirectedGraph> {
  const options = { direction: "both", vertices: count, oneType: true } as const;
  const { offsets, targets } = yield* buildCsrInSteps(list, options, HEAP);
  const graph = { offsets, targets, weights: undefined, sizes: new Float64Array(count) };
  yield* eachVertex(graph, undefined, (vertex) => {
    graph.sizes[vertex] = ROW_OVERHEAD + vertexDegree(graph, vertex);
  });
  return graph;
}

/** The edges among `members`, numbered as listed. `places` is `first + i` for the member `i`, and outside that range for others. */
export function* inducedSubgraph(
  graph: UndirectedGraph,
  members: Int32Array,
  places: Int32Array,
  first: number,
): PausableWork<UndirectedGraph> {
  const count = members.length;
  let most = 0;
  for (let i = 0; i < count; i++) most += vertexDegree(graph, members[i]);
  const offsets = new Int32Array(count + 1);
  const targets = new Int32Array(most);
  const sizes = new Float64Array(count);
  yield* eachVertex(graph, members, (vertex, i) => {
    let entries = offsets[i];
    for (let at = graph.offsets[vertex], end = graph.offsets[vertex + 1]; at < end; at++) {
      const target = places[graph.targets[at]] - first;
      // Written either way and kept by arithmetic, because no predictor can learn which neighbours are members.
      targets[entries] = target;
      entries += ((target - count) & ~target) >>> 31;
    }
    offsets[i + 1] = entries;
    sizes[i] = graph.sizes[vertex];
  });
  return { offsets, targets: targets.subarray(0, offsets[count]), weights: undefined, sizes };
}
