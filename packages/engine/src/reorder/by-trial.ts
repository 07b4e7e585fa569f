import type { PausableWork } from "../async/time-slicer.ts";
import { Rng } from "../random/rng.ts";
import type { GraphTables } from "../tables/tables.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree, isSkewed } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { groupSiblings } from "./group-siblings.ts";
import type { GroupedOrder } from "./grouped-order.ts";
import { eachVertex, typeOffsets, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";
import { withinGroups } from "./within-groups.ts";

/** Entries in a block: 4 KiB of 8 bytes each. */
const BLOCK = 512;
const MOST_ROOTS = 4000;
/** No more roots are taken once so many entries have been read. */
const MOST_ENTRIES = 1 << 24;

/** Each vertex's block, when every type fills blocks of its own. No block is numbered as high as the count of vertices. */
function* assignBlocks(vertices: Int32Array, graph: UndirectedGraph, tables: GraphTables): PausableWork<Int32Array> {
  const firsts = [...typeOffsets(tables).firsts.values()];
  const blocks = new Int32Array(vertices.length);
  // Until it is given its block, a vertex's entry is its type.
  for (const [type, first] of firsts.entries()) blocks.fill(type, first, firsts[type + 1]);
  const current = Int32Array.from(firsts);
  const filled = new Float64Array(firsts.length);
  yield* eachVertex(graph, vertices, (vertex) => {
    const type = blocks[vertex];
    blocks[vertex] = current[type];
    filled[type] += graph.sizes[vertex];
    if (filled[type] >= BLOCK) current[type]++;
    filled[type] %= BLOCK;
  });
  return blocks;
}

/**
 * The cost by which orders are compared: blocks read by one hop from some roots, times blocks read by two hops. As a
 * product, it values a 10% saving in either equally. The roots do not depend on the order.
 */
function* readingCost(vertices: Int32Array, graph: UndirectedGraph, tables: GraphTables): PausableWork<number> {
  const { offsets, targets } = graph;
  const blocks = yield* assignBlocks(vertices, graph, tables);
  const rng = new Rng(2);
  const lastRoot = new Int32Array(vertices.length);
  let root = 0;
  let read = 0;
  let nearby = 0;
  let entries = 0;
  function visit(vertex: number): void {
    if (lastRoot[blocks[vertex]] !== root) read++;
    lastRoot[blocks[vertex]] = root;
  }
  function expand(vertex: number): void {
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) visit(targets[at]);
    entries += vertexDegree(graph, vertex);
  }
  for (root = 1; root <= Math.min(MOST_ROOTS, vertices.length) && entries < MOST_ENTRIES; root++) {
    const vertex = rng.below(vertices.length);
    const before = read;
    visit(vertex);
    expand(vertex);
    nearby += read - before;
    // A set, since parallel edges would have one row read again and again.
    const neighbours = Int32Array.from(new Set(targets.subarray(offsets[vertex], offsets[vertex + 1])));
    yield* eachVertex(graph, neighbours, expand);
    yield;
  }
  return nearby * read;
}

/** Above this many entries, clustering replaces partitioning: after `groupSiblings` it is nearly as good, and far faster. */
const MOST_TO_PARTITION = 1 << 23;

/**
 * Tries the guideline of "Managing Massive Graphs in Relational DBMS": degree classes if the graph is highly skewed, then a
 * partitioner. It also tries without the classes, which often cut more than they save, and each result after
 * `groupSiblings`. It keeps whichever reads the fewest blocks, which may be the order that it was given.
 */
export function* byTrial(grouped: GroupedOrder, graph: UndirectedGraph, tables: GraphTables): PausableWork<void> {
  const given = grouped.vertices.slice();
  let least = yield* readingCost(given, graph, tables);
  function* consider({ vertices }: GroupedOrder): PausableWork<void> {
    const cost = yield* readingCost(vertices, graph, tables);
    if (cost >= least) return;
    least = cost;
    grouped.vertices.set(vertices);
  }
  for (const hasClasses of (yield* isSkewed(graph)) ? [true, false] : [false]) {
    const trial = { vertices: given.slice(), starts: grouped.starts.slice() };
    if (hasClasses) yield* byDegree(trial, graph);
    yield* withinGroups(trial, graph, graph.targets.length > MOST_TO_PARTITION ? byCluster : byPartition);
    yield* consider(trial);
    yield* groupSiblings({ vertices: trial.vertices, starts: grouped.starts }, graph);
    yield* consider(trial);
  }
}
