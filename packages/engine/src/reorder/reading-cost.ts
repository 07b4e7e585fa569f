import type { Work } from "../async/pace.ts";
import { Rng } from "../random/rng.ts";
import type { Tables } from "../tables/tables.ts";
import { degreeIn, eachVertex, type Network, numberTypes } from "./network.ts";

/** Entries in a block: 4 KiB of 8 bytes each. */
const BLOCK = 512;
const MOST_ROOTS = 4000;
/** No more roots are taken once so many entries have been read. */
const MOST_ENTRIES = 1 << 24;

/** Each vertex's block, when every type fills blocks of its own. No block is numbered as high as the count of vertices. */
function* blocksAlong(vertices: Int32Array, network: Network, tables: Tables): Work<Int32Array> {
  const firsts = [...numberTypes(tables).firsts.values()];
  const blocks = new Int32Array(vertices.length);
  // Until it is given its block, a vertex's entry is its type.
  for (const [type, first] of firsts.entries()) blocks.fill(type, first, firsts[type + 1]);
  const current = Int32Array.from(firsts);
  const filled = new Float64Array(firsts.length);
  yield* eachVertex(network, vertices, (vertex) => {
    const type = blocks[vertex];
    blocks[vertex] = current[type];
    filled[type] += network.sizes[vertex];
    if (filled[type] >= BLOCK) current[type]++;
    filled[type] %= BLOCK;
  });
  return blocks;
}

/**
 * For comparing orders: the blocks that one hop from some roots reads, times those that two hops read, so that a tenth off
 * either counts the same. The roots do not depend on the order.
 */
export function* readingCost(vertices: Int32Array, network: Network, tables: Tables): Work<number> {
  const { offsets, targets } = network;
  const blocks = yield* blocksAlong(vertices, network, tables);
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
    entries += degreeIn(network, vertex);
  }
  for (root = 1; root <= Math.min(MOST_ROOTS, vertices.length) && entries < MOST_ENTRIES; root++) {
    const vertex = rng.below(vertices.length);
    const before = read;
    visit(vertex);
    expand(vertex);
    nearby += read - before;
    // A set, since parallel edges would have one row read again and again.
    const neighbours = Int32Array.from(new Set(targets.subarray(offsets[vertex], offsets[vertex + 1])));
    yield* eachVertex(network, neighbours, expand);
    yield;
  }
  return nearby * read;
}
