import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { type Csr, degreeOf, rowEnd, rowStart } from "../columns/csr.ts";
import type { DerivedIndexes } from "../indexes/derived-indexes.ts";
import { csrIndex, liveIndices, storedRoutes } from "../indexes/recipes.ts";
import type { Locality } from "../ingest/summary.ts";
import { Rng } from "../random/rng.ts";
import { edgeListOf } from "../tables/tables.ts";

/** A row takes `vertexBytes + entryBytes × degree`, and its vertex is in the block where it starts. */
export interface DiskBlockLayout {
  readonly blockBytes: number;
  readonly vertexBytes: number;
  readonly entryBytes: number;
}

type BlockOfVertex = (vertex: number) => number;
type ValueAtIndex = (i: number) => number;

const SAMPLE = 1 << 14;

/** Finds blocks from the offsets, with no pass over the vertices unless an update has moved rows. */
export function* blocksOf(rows: Csr, layout: DiskBlockLayout): PausableWork<BlockOfVertex> {
  const { blockBytes, vertexBytes, entryBytes } = layout;
  const before = rows.moved ? new Int32Array(rows.offsets.length) : rows.offsets;
  yield* inRanges(rows.moved ? before.length - 1 : 0, SAMPLE, (from, to) => {
    for (let vertex = from; vertex < to; vertex++) before[vertex + 1] = before[vertex] + degreeOf(rows, vertex);
  });
  return (vertex) => Math.floor((vertex * vertexBytes + before[vertex] * entryBytes) / blockBytes);
}

/** The share of `0 … count` that pass. Above SAMPLE it uses stratified sampling, which errs less than uniform draws. */
function* estimateShare(count: number, passes: (i: number) => boolean): PausableWork<number> {
  const draws = Math.min(count, SAMPLE);
  const rng = new Rng(0);
  let passed = 0;
  yield* inRanges(draws, 64, (from, to) => {
    for (let i = from; i < to; i++)
      if (passes(draws === count ? i : Math.floor(((i + rng.fraction()) * count) / draws))) passed++;
  });
  return passed / (draws || 1);
}

/**
 * Estimates the mean of `measure` over `0 … count` by importance sampling with probability `chance`. Hubs need a higher
 * one: a uniform sample with a few too many or too few of them errs by several per cent.
 */
function* estimateMean(count: number, chance: ValueAtIndex, measure: ValueAtIndex): PausableWork<number> {
  const rng = new Rng(0);
  let sum = 0;
  let passed = 0;
  let due = rng.fraction();
  yield* inRanges(count, 1024, (from, to) => {
    for (let i = from; i < to; i++) {
      const own = chance(i);
      if (own >= 1) sum += measure(i);
      else for (passed += own; due < passed; due = Math.floor(due) + 1 + rng.fraction()) sum += measure(i) / own;
    }
  });
  return sum / (count || 1);
}

/** For a source, the block of destinations that most edges from its own block lead to. */
function partnerFinder(rows: Csr, near: BlockOfVertex, far: BlockOfVertex, destinations: number): BlockOfVertex {
  const partners = new Map<number, number>();
  const tally = new Int32Array(destinations === 0 ? 0 : far(destinations - 1) + 1);
  function find(source: number, block: number): number {
    let vertex = source;
    while (vertex > 0 && near(vertex - 1) === block) vertex--;
    const reached: number[] = [];
    let partner = 0;
    for (; vertex < rows.offsets.length - 1 && near(vertex) === block; vertex++) {
      for (let at = rowStart(rows, vertex), end = rowEnd(rows, vertex); at < end; at++) {
        const other = far(rows.targets[at]);
        if (tally[other]++ === 0) reached.push(other);
        if (tally[other] > tally[partner]) partner = other;
      }
    }
    for (const other of reached) tally[other] = 0;
    partners.set(block, partner);
    return partner;
  }
  return (source) => partners.get(near(source)) ?? find(source, near(source));
}

function* localityAlong(derived: DerivedIndexes, edge: string, layout: DiskBlockLayout): PausableWork<Locality> {
  const table = derived.edges(edge);
  const [out, back] = storedRoutes(derived, edge);
  const isOneType = table.from === table.to;
  const rows = yield* derived.prepare(csrIndex(out));
  const near = yield* blocksOf(rows, layout);
  // A destination of another type lies among the lists that lead back, which is where the next hop reads it. No edge has both
  // ends in one block then, so each block of sources is paired with one of those, as if the two were stored together.
  const far = isOneType ? near : yield* blocksOf(yield* derived.prepare(csrIndex(back)), layout);
  const home = isOneType ? near : partnerFinder(rows, near, far, derived.nodes(table.to).extent);

  const { src, dst } = edgeListOf(table);
  const edges = yield* derived.prepare(liveIndices({ of: "edges", type: edge }));
  const isInBlock = (edge: number): boolean => home(src[edge]) === far(dst[edge]);
  const edgesInBlock = yield* estimateShare(table.count, (i) => isInBlock(edges?.[i] ?? i));

  const vertices = yield* derived.prepare(liveIndices({ of: "nodes", type: table.from }));
  const { count } = derived.nodes(table.from);
  const rate = count <= SAMPLE ? 1 : SAMPLE / (count + table.count * (out.direction === "both" ? 2 : 1));
  const chance = (i: number): number => rate * (1 + degreeOf(rows, vertices?.[i] ?? i));
  const blocksPerNeighbourhood = yield* estimateMean(count, chance, (i) => {
    const vertex = vertices?.[i] ?? i;
    const blocks = new Set([isOneType ? near(vertex) : -1]);
    for (let at = rowStart(rows, vertex), end = rowEnd(rows, vertex); at < end; at++) blocks.add(far(rows.targets[at]));
    return blocks.size;
  });
  return { blockBytes: layout.blockBytes, edgesInBlock, blocksPerNeighbourhood };
}

/** The locality of each edge type, if its adjacency lists were laid out in vertex order. */
export function* localityOf(derived: DerivedIndexes, layout: DiskBlockLayout): PausableWork<Map<string, Locality>> {
  const found = new Map<string, Locality>();
  for (const edge of derived.tables.edges.keys()) found.set(edge, yield* localityAlong(derived, edge, layout));
  return found;
}
