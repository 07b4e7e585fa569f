import { traitsOf } from "@hopgraph/gsl";
import { flagsOf, nonzero, pick } from "../../columns/array-ops.ts";
import { firstAtLeast } from "../../columns/binary-search.ts";
import { HEAP } from "../../columns/column.ts";
import { membershipTest } from "../../columns/membership.ts";
import { arange } from "../../columns/offsets.ts";
import type { CustomStrategy } from "../../sampling/custom-strategy.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import { sampleNeighbours } from "../../sampling/sample-neighbours.ts";
import type { Adjacency } from "../../sampling/sampler.ts";
import { writeTotals } from "../../sampling/weights.ts";
import type { DrawRequest } from "./driver.ts";

/** Adjacency lists that have been read whole, with what a strategy needs of each entry. */
export interface FetchedLists extends NeighbourLists, Pick<Adjacency, "weights" | "inDegrees"> {
  readonly times?: Float64Array;
}

/** A driver's request, answered by the samplers that the memory store uses. */
export const drawInMemory = (adjacency: Adjacency, draw: DrawRequest, custom?: CustomStrategy): NeighbourLists =>
  sampleNeighbours(adjacency, { ...draw, fanout: draw.k, fill: "ragged" }, HEAP, custom);

/** Draws for each row from the list that `draw.vertices` numbers. */
export function drawFromLists(lists: FetchedLists, draw: DrawRequest, custom?: CustomStrategy): NeighbourLists {
  const { offsets, vertices, weights, inDegrees, times } = lists;
  const { table } = traitsOf(draw.strategy);
  const summed = table && { weightTotals: weights, degreeTotals: inDegrees, heaviestFirst: undefined }[table];
  const totals = summed && new Float64Array(vertices.length);
  for (let list = 0; summed && totals && list < offsets.length - 1; list++)
    writeTotals(totals, offsets[list], offsets[list + 1], (at) => summed[at]);
  const csr = { offsets, targets: vertices, edges: arange(vertices.length) };
  const timeline = times && { times, isOrdered: false };
  const drawn = drawInMemory({ csr, weights, inDegrees, totals, timeline }, { ...draw, withEdges: true }, custom);
  return { ...drawn, edges: lists.edges && pick(lists.edges, drawn.edges as Int32Array) };
}

/** The same rows with only the entries that pass. */
export function filterEntries(rows: NeighbourLists, test: (vertex: number, at: number) => boolean): NeighbourLists {
  const kept = nonzero(flagsOf(rows.vertices, test));
  const offsets = rows.offsets.map((offset) => firstAtLeast(kept, 0, kept.length, offset));
  return { offsets, vertices: pick(rows.vertices, kept), edges: rows.edges && pick(rows.edges, kept) };
}

export function filterToTargets(rows: NeighbourLists, among: Int32Array | undefined): NeighbourLists {
  if (!among) return rows;
  const isWanted = membershipTest(among, among[among.length - 1] + 1);
  return filterEntries(rows, (vertex) => vertex <= among[among.length - 1] && isWanted(vertex));
}
