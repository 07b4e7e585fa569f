import type { Allocator } from "../../columns/column.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import type { SubgraphEdges } from "../operator.ts";

/** The edges into some consecutive vertices, over one relation. */
export interface SubgraphEdgeChunk {
  /** The hop that it is counted under. */
  readonly hop: number;
  /** The position of the first of those vertices. */
  readonly first: number;
  readonly offsets: Int32Array;
  /** The position of each edge's sender. */
  readonly senders: Int32Array;
  readonly edges?: Int32Array;
}

export function concatInto(parts: readonly Int32Array[], into: Allocator, spare = 0): Int32Array {
  const length = parts.reduce((sum, part) => sum + part.length, spare);
  const out = into.make(Int32Array, length);
  let at = 0;
  for (const part of parts) {
    out.set(part, at);
    at += part.length;
  }
  return out;
}

/** The rows of each part in turn. */
export function concatNeighbours(parts: readonly NeighbourLists[], into: Allocator): NeighbourLists {
  const rows = parts.reduce((sum, part) => sum + part.offsets.length - 1, 0);
  const offsets = into.make(Int32Array, rows + 1).fill(0, 0, 1);
  let first = 0;
  for (const part of parts) {
    for (let row = 1; row < part.offsets.length; row++) offsets[first + row] = offsets[first] + part.offsets[row];
    first += part.offsets.length - 1;
  }
  const lists = parts.map(({ vertices }) => vertices);
  return { offsets, vertices: concatInto(lists, into) };
}

function writeReceivers(offsets: Int32Array, first: number, out: Int32Array, at: number): void {
  for (let row = 0, slot = at; row < offsets.length - 1; row++) {
    for (const end = at + offsets[row + 1]; slot < end; slot++) out[slot] = first + row;
  }
}

/** `chunks` are in the order of their vertices, so the edges come out sorted by receiver. */
export function concatEdgeChunks(
  chunks: readonly SubgraphEdgeChunk[],
  hops: number,
  withEdges: boolean,
  into: Allocator,
): SubgraphEdges {
  const perHop = Array<number>(hops).fill(0);
  for (const { hop, senders } of chunks) perHop[hop] += senders.length;
  let at = perHop.reduce((sum, count) => sum + count);
  const allSenders = chunks.map(({ senders }) => senders);
  const edgeIndex = concatInto(allSenders, into, at);
  for (const { first, offsets, senders } of chunks) {
    writeReceivers(offsets, first, edgeIndex, at);
    at += senders.length;
  }
  const allEdges = chunks.flatMap(({ edges }) => edges ?? []);
  return { edgeIndex, perHop, index: withEdges ? concatInto(allEdges, into) : undefined };
}
