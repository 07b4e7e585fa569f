import { type Allocator, MASKED } from "../../columns/column.ts";
import { gatherWords } from "../../columns/gather.ts";
import type { NeighbourRequest, Neighbours, RowLists } from "../store.ts";
import type { Csr } from "./csr.ts";
import { DRAWS } from "./strategies.ts";

export function readDegrees(offsets: Int32Array, vertices: Int32Array, out: Int32Array): Int32Array {
  gatherWords(offsets.subarray(1), vertices, 0, out);
  for (let row = 0; row < vertices.length; row++) if (vertices[row] >= 0) out[row] -= offsets[vertices[row]];
  return out;
}

/**
 * One hop, in three passes: find each row, draw positions in it, read what stands at them. Sampling waits on memory,
 * and within a pass no read depends on another, so the cache misses overlap.
 */
export function sampleNeighbours(csr: Csr, request: NeighbourRequest, into: Allocator): Neighbours {
  const { vertices, fill } = request;
  const rows = vertices.length;
  const k = request.fanout === "all" ? 2 ** 31 - 1 : request.fanout;
  const starts = gatherWords(csr.offsets, vertices, 0, into.make(Int32Array, rows));
  const counts = readDegrees(csr.offsets, vertices, into.make(Int32Array, rows));

  const offsets = into.make(Int32Array, rows + 1);
  const room = into.make(Int32Array, fill === "ragged" ? cappedSum(counts, k) : rows * k);
  drawRows(csr, request, k, starts, counts, offsets, room);
  const positions = room.subarray(0, offsets[rows]);

  const edges = request.withEdges
    ? gatherWords(csr.edges, positions, MASKED, into.make(Int32Array, positions.length))
    : undefined;
  return { offsets, edges, vertices: gatherWords(csr.targets, positions, MASKED, positions) };
}

function cappedSum(counts: Int32Array, cap: number): number {
  let sum = 0;
  for (let row = 0; row < counts.length; row++) sum += Math.min(counts[row], cap);
  return sum;
}

function drawRows(
  csr: Csr,
  { strategy, fill, exclude, rng }: NeighbourRequest,
  k: number,
  starts: Int32Array,
  counts: Int32Array,
  offsets: Int32Array,
  out: Int32Array,
): void {
  const draw = DRAWS[strategy];
  const padded = fill !== "ragged";
  offsets[0] = 0;
  for (let row = 0, at = 0; row < counts.length; row++) {
    let drawn = 0;
    if (exclude && exclude.offsets[row] < exclude.offsets[row + 1]) {
      const kept = allowedPositions(csr, starts[row], counts[row], exclude, row);
      if (kept.length > 0) drawn = draw(0, kept.length, k, rng, out, at);
      for (let i = at; i < at + drawn; i++) out[i] = kept[out[i]];
    } else if (counts[row] > 0) drawn = draw(starts[row], counts[row], k, rng, out, at);
    if (padded) for (; drawn < k; drawn++) out[at + drawn] = MASKED;
    at += drawn;
    offsets[row + 1] = at;
  }
}

function allowedPositions(csr: Csr, start: number, count: number, exclude: RowLists, row: number): number[] {
  const banned = new Set(exclude.vertices.subarray(exclude.offsets[row], exclude.offsets[row + 1]));
  const kept: number[] = [];
  for (let position = start; position < start + count; position++) {
    if (!banned.has(csr.targets[position])) kept.push(position);
  }
  return kept;
}
