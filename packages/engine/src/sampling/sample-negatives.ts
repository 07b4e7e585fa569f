import type { NegativeStep } from "@hopgraph/gsl";
import { type Allocator, MASKED } from "../columns/column.ts";
import type { Timeline } from "../columns/edge-list.ts";
import { touchRuns } from "../columns/gather.ts";
import type { VertexTest } from "./conditions.ts";
import { findRows } from "./find-rows.ts";
import { excludedIn } from "./narrowed-draw.ts";
import type { Pool } from "./pool.ts";
import type { NegativeRequest } from "./requests.ts";
import { Suspects } from "./suspects.ts";
import { edgeUrn, type OrderedEdges, poolUrn, type Urn } from "./urns.ts";
import { type Joins, Window } from "./window.ts";

export interface NegativeTables {
  /** When the step has an edge type. */
  readonly joins?: Joins;
  readonly timeline?: Timeline;
  /** When it draws by in-degree under `temporal`. */
  readonly ends?: OrderedEdges;
  readonly passes?: VertexTest;
  /** One for each field that `where` shares, then one for the remaining slots. */
  readonly pools: readonly Pool[];
}

/** Failed tries for one slot before the row's banned vertices are listed, which bounds the time and keeps it exact. */
const TRIES = 16;
/** Neighbours that can be marked in the time that one search of a row takes. */
const MARKS_A_SEARCH = 32;
/** Rows whose neighbours are read ahead together. */
const BLOCK = 64;

const suspects = new Suspects();

/** Where each pool's slots end. Rounding the running total keeps every share within one slot of its fraction. */
export function slotEnds({ where, fanout }: NegativeStep): number[] {
  let total = 0;
  const ends = (where?.share ?? []).map(({ fraction }) => {
    total += fraction;
    return Math.min(fanout, Math.round(total * fanout));
  });
  return [...ends, fanout];
}

export function sampleNegatives(tables: NegativeTables, request: NegativeRequest, into: Allocator): Int32Array {
  const { joins, ends, passes, pools } = tables;
  const { step, vertices, positives, exclude = [], rng } = request;
  const out = into.make(Int32Array, vertices.length * step.fanout).fill(MASKED);
  const window = new Window(tables.timeline, request.past);
  const bounds = slotEnds(step);
  const isUnique = step.where?.unique ?? false;
  const anyVertex = poolUrn(pools[pools.length - 1], 0);

  function urnOf(pool: Pool, row: number): Urn {
    if (pool.groupOf && positives)
      return poolUrn(pool, positives[row] === MASKED ? MASKED : pool.groupOf[positives[row]]);
    // The pool's weights count every edge, so under `temporal` they would leak the future.
    return step.route && ends && !window.isOpen ? edgeUrn(ends, step.route.direction, window, passes) : anyVertex;
  }

  const rows = joins && findRows({ csr: joins.csr, timeline: tables.timeline }, vertices, request.past, into);
  /** What the current row may not draw, apart from its neighbours. Most rows never need it. */
  let banned: Set<number> | undefined;

  function bannedIn(row: number): Set<number> {
    banned ??= excludedIn(exclude, row);
    return banned;
  }

  /** Marks all that a row may not draw, so that nearly every draw is accepted without a search. */
  function begin(row: number): void {
    window.at(row);
    banned = undefined;
    suspects.clear();
    for (const list of exclude) suspects.addRun(list.vertices, list.starts[row], list.ends[row]);
    if (!rows) return;
    const { starts, counts } = rows;
    const { targets } = joins.csr;
    if (row % BLOCK === 0) touchRuns(targets, starts.subarray(row, row + BLOCK), counts.subarray(row, row + BLOCK));
    suspects.addRun(targets, starts[row], starts[row] + counts[row], MARKS_A_SEARCH * step.fanout);
  }

  function isBanned(row: number, drawn: number): boolean {
    return bannedIn(row).has(drawn) || (joins !== undefined && window.joins(joins, vertices[row], drawn));
  }

  function withNeighbours(row: number): Set<number> {
    const all = bannedIn(row);
    if (rows) for (let i = 0; i < rows.counts[row]; i++) all.add(joins.csr.targets[rows.starts[row] + i]);
    return all;
  }

  function fill(urn: Urn, row: number, from: number, to: number): void {
    let exactly: ReturnType<Urn["without"]> | undefined;
    for (let slot = from; slot < to; slot++) {
      let drawn = MASKED;
      for (let tries = 0; !exactly && drawn === MASKED && tries < TRIES; tries++) {
        drawn = urn.draw(rng);
        if (drawn !== MASKED && suspects.has(drawn) && isBanned(row, drawn)) drawn = MASKED;
      }
      if (drawn === MASKED) {
        exactly ??= urn.without(withNeighbours(row));
        drawn = exactly(rng);
        if (drawn === MASKED) return;
      }
      out[slot] = drawn;
      if (!isUnique) continue;
      bannedIn(row).add(drawn);
      suspects.add(drawn);
      exactly = undefined;
    }
  }

  for (let row = 0; row < vertices.length; row++) {
    if (vertices[row] === MASKED) continue;
    begin(row);
    for (let i = 0, first = row * step.fanout; i < pools.length; i++)
      fill(urnOf(pools[i], row), row, first + (i > 0 ? bounds[i - 1] : 0), first + bounds[i]);
  }
  return out;
}
