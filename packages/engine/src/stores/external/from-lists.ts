import { firstAtLeast } from "../../columns/binary-search.ts";
import { HEAP } from "../../columns/column.ts";
import { membership } from "../../columns/membership.ts";
import { positionsTo } from "../../columns/offsets.ts";
import { flagged, flagsOf, pick } from "../../columns/pick.ts";
import type { CustomStrategy } from "../../sampling/custom-strategy.ts";
import type { NeighbourRequest, Neighbours, StoreStrategy } from "../../sampling/requests.ts";
import { sampleNeighbours } from "../../sampling/sample-neighbours.ts";
import type { Adjacency } from "../../sampling/sampler.ts";
import { customSampler, SAMPLERS } from "../../sampling/strategies.ts";
import { addUp } from "../../sampling/weights.ts";
import type { Draw } from "./driver.ts";

/** Rows that have been read whole, with a weight and a time for each entry if they are needed. */
export interface Lists extends Neighbours {
  readonly weights?: Float32Array;
  readonly times?: Float64Array;
}

export const BY_WEIGHT: readonly unknown[] = [
  "edge_weight",
  "edge_weight_without_replacement",
  "topk",
] satisfies StoreStrategy[];

export const REPLACING: readonly StoreStrategy[] = ["random", "edge_weight", "in_degree"];

/** A draw on the memory store's own samplers. */
export function drawInMemory(adjacency: Adjacency, draw: Draw, custom?: CustomStrategy): Neighbours {
  const request: NeighbourRequest = { ...draw, fanout: draw.k, fill: "ragged" };
  const replaces = custom || REPLACING.includes(draw.strategy);
  const sampler = custom ? customSampler(custom, adjacency, request) : SAMPLERS[draw.strategy](adjacency, request);
  if (!replaces) return sampleNeighbours(adjacency, sampler, request, HEAP);
  // A ragged row has room only for as many as it has edges.
  const { offsets, vertices, edges } = sampleNeighbours(adjacency, sampler, { ...request, fill: "mask" }, HEAP);
  return only(
    { offsets, vertices, edges },
    flagsOf(vertices, (vertex) => vertex >= 0),
  );
}

/** Draws for each row from the list that `draw.vertices` numbers. */
export function drawFromLists(lists: Lists, draw: Draw, custom?: CustomStrategy): Neighbours {
  const { offsets, vertices, weights, times } = lists;
  const totals = weights && draw.strategy.startsWith("edge_weight") ? new Float64Array(vertices.length) : undefined;
  for (let list = 0; weights && totals && list < offsets.length - 1; list++)
    addUp(totals, offsets[list], offsets[list + 1], (at) => weights[at]);
  const csr = { offsets, targets: vertices, edges: positionsTo(vertices.length) };
  const timeline = times && { times, isOrdered: false };
  const drawn = drawInMemory({ csr, weights, totals, timeline }, { ...draw, withEdges: true }, custom);
  return { ...drawn, edges: lists.edges && pick(lists.edges, drawn.edges as Int32Array) };
}

/** The same rows with only the flagged entries. */
export function only({ offsets, vertices, edges }: Neighbours, flags: Uint8Array): Neighbours {
  const kept = flagged(flags);
  return {
    offsets: offsets.map((offset) => firstAtLeast(kept, 0, kept.length, offset)),
    vertices: pick(vertices, kept),
    edges: edges && pick(edges, kept),
  };
}

export function onlyAmong(rows: Neighbours, among: Int32Array | undefined): Neighbours {
  if (!among) return rows;
  const isWanted = membership(among, among[among.length - 1] + 1);
  return only(
    rows,
    flagsOf(rows.vertices, (vertex) => vertex <= among[among.length - 1] && isWanted(vertex)),
  );
}
