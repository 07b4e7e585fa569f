import { type EdgeRoute, reversed } from "@hopgraph/gsl";
import { asPausable } from "../async/time-slicer.ts";
import { concatenate, flagsOf, nonzero } from "../columns/array-ops.ts";
import { HEAP } from "../columns/column.ts";
import { buildCsr, type Csr, degreeOf, rowEnd, rowStart } from "../columns/csr.ts";
import { BytesDictionary } from "../columns/dictionary.ts";
import { GrowableArray } from "../columns/growable.ts";
import { intersection, intersectSorted } from "../columns/intersect.ts";
import { arange } from "../columns/offsets.ts";
import type { NeighbourLists } from "../sampling/requests.ts";
import type { Compression, CompressionSettings } from "./compression.ts";
import type { DerivedIndexes, IndexRecipe } from "./derived-indexes.ts";
import { csrIndex } from "./recipes.ts";

// Dedensification (Maccioni and Abadi, 2016). Vertices that point to the same hubs point to one compressor instead, which
// points to those hubs. A vertex has either all its edges to hubs through a compressor, or none.

/** The compressed edges, seen from one end. */
export interface CompressedAdjacency {
  readonly direct: Csr;
  /** From a vertex to its compressors, and from a compressor to the vertices at the other end. */
  readonly near: Csr;
  readonly far: Csr;
}

export interface DedensifiedEdges {
  readonly forward: CompressedAdjacency;
  /** Its rows are sorted. */
  readonly backward: CompressedAdjacency;
  readonly isHub: Uint8Array;
  readonly summary: Compression;
}

const neighboursOf = (rows: Csr, vertex: number): Int32Array =>
  rows.targets.subarray(rowStart(rows, vertex), rowEnd(rows, vertex));

class EdgeListBuilder {
  readonly #src = new GrowableArray<Int32Array>(Int32Array);
  readonly #dst = new GrowableArray<Int32Array>(Int32Array);

  get count(): number {
    return this.#src.length;
  }

  add(from: number, to: number): void {
    this.#src.push(from);
    this.#dst.push(to);
  }

  csr(direction: "out" | "in", vertices: number): Csr {
    return buildCsr({ src: this.#src.view(), dst: this.#dst.view() }, { direction, vertices, oneType: false }, HEAP);
  }
}

function dedensify(derived: DerivedIndexes, route: EdgeRoute, settings: CompressionSettings): DedensifiedEdges {
  const { threshold, neverAdds } = settings;
  const rows = derived.get(csrIndex(route));
  const into = derived.get(csrIndex(reversed(route)));
  const sources = derived.nodes(route.from).extent;
  const targets = derived.nodes(route.to).extent;
  const isHub = flagsOf(arange(targets), (vertex) => degreeOf(into, vertex) >= threshold);
  const leadsToHub = (target: number): boolean => isHub[target] === 1;
  /** A hub is listed once for each parallel edge, so that nothing is lost. */
  const hubsOf = (vertex: number): Int32Array => neighboursOf(rows, vertex).filter(leadsToHub).sort();

  const sets = new BytesDictionary();
  const sizes = new Int32Array(sources);
  const setOf = arange(sources).map((vertex) => {
    const hubs = hubsOf(vertex);
    const set = sets.intern(new Uint8Array(hubs.buffer), 0, hubs.byteLength);
    sizes[set]++;
    return set;
  });

  const direct = new EdgeListBuilder();
  const members = new EdgeListBuilder();
  const hubs = new EdgeListBuilder();
  /** For each set: 0 until it is met, then its compressor + 1, or -1 if it gets none. */
  const made = new Int32Array(sets.size);
  let compressors = 0;
  for (const [vertex, set] of setOf.entries()) {
    if (made[set] === 0) {
      const own = hubsOf(vertex);
      const isWorthwhile = neverAdds ? sizes[set] * own.length >= sizes[set] + own.length : own.length > 0;
      made[set] = isWorthwhile ? ++compressors : -1;
      if (isWorthwhile) for (const hub of own) hubs.add(made[set] - 1, hub);
    }
    if (made[set] > 0) members.add(vertex, made[set] - 1);
    for (const target of neighboursOf(rows, vertex)) if (made[set] < 0 || !isHub[target]) direct.add(vertex, target);
  }
  function adjacency(direction: "out" | "in", count: number, [near, far]: EdgeListBuilder[]): CompressedAdjacency {
    return {
      direct: direct.csr(direction, count),
      near: near.csr(direction, count),
      far: far.csr(direction, compressors),
    };
  }
  const edges = setOf.reduce((sum, _, vertex) => sum + degreeOf(rows, vertex), 0);
  const compressedEdges = direct.count + members.count + hubs.count;
  const summary = { hubs: nonzero(isHub).length, compressors, edges, compressedEdges };
  const forward = adjacency("out", sources, [members, hubs]);
  return { forward, backward: adjacency("in", targets, [hubs, members]), isHub, summary };
}

/** Valid until an update changes the edge type or adds to its vertices. Without `options`, use it only to `peek`. */
export const dedensifiedIndex = (route: EdgeRoute, options?: CompressionSettings): IndexRecipe<DedensifiedEdges> => ({
  key: ["dedensified", route.edge],
  inputs: (derived) => [derived.edges(route.edge), derived.nodes(route.from).extent, derived.nodes(route.to).extent],
  build: (derived) => asPausable(() => dedensify(derived, route, options as CompressionSettings)),
  // Defining this makes a compaction build it again.
  update: () => asPausable(() => undefined),
});

function copyRow({ offsets, targets }: Csr, vertex: number, out: Int32Array, first: number): number {
  let to = first;
  for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) out[to++] = targets[at];
  return to;
}

/** The uncompressed rows of some vertices, each in another order. `total` is the sum of their lengths. */
export function decompressRows(rows: CompressedAdjacency, vertices: Int32Array, total: number): NeighbourLists {
  const { direct, near, far } = rows;
  const offsets = new Int32Array(vertices.length + 1);
  const out = new Int32Array(total);
  for (let row = 0, to = 0; row < vertices.length; row++) {
    const vertex = vertices[row];
    to = copyRow(direct, vertex, out, to);
    for (let at = near.offsets[vertex]; at < near.offsets[vertex + 1]; at++)
      to = copyRow(far, near.targets[at], out, to);
    offsets[row + 1] = to;
  }
  return { offsets, vertices: out };
}

/** The vertices that point to all of `anchors`. Hubs come first, since their lists of compressors are short. */
export function commonInNeighbours({ backward, isHub }: DedensifiedEdges, anchors: Int32Array): Int32Array {
  const { direct, near, far } = backward;
  const hubs = [...anchors].filter((anchor) => isHub[anchor] === 1);
  const others = [...anchors].filter((anchor) => isHub[anchor] === 0);
  const directly = intersection([...hubs, ...others].map((anchor) => neighboursOf(direct, anchor)));
  if (hubs.length === 0) return directly;
  const compressors = intersection(hubs.map((hub) => neighboursOf(near, hub)));
  const members = new Int32Array(compressors.reduce((sum, compressor) => sum + degreeOf(far, compressor), 0));
  compressors.reduce((to, compressor) => copyRow(far, compressor, members, to), 0);
  return concatenate([others.map((anchor) => neighboursOf(direct, anchor)).reduce(intersectSorted, members), directly]);
}
