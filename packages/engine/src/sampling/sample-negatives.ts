import type { NegativeStep } from "@hopgraph/gsl";
import { type Allocator, MASKED } from "../columns/column.ts";
import type { EdgeTimestamps } from "../columns/edge-list.ts";
import { prefetchRanges } from "../columns/gather.ts";
import { BloomFilter } from "./bloom-filter.ts";
import type { VertexMask } from "./conditions.ts";
import { appearedBy } from "./edge-appearances.ts";
import { excludedIn } from "./filtered-draw.ts";
import { findRows } from "./find-rows.ts";
import type { NegativePool } from "./negative-pool.ts";
import { type EdgesByTime, edgeEndSampler, type NegativeSampler, poolSampler } from "./negative-samplers.ts";
import type { FrontierRequest } from "./requests.ts";
import { type EdgeLookup, WindowCursor } from "./window-cursor.ts";

export interface NegativeRequest extends FrontierRequest {
  readonly step: NegativeStep;
  /** Each row's positive, under `where`. */
  readonly positives?: Int32Array;
}

export interface NegativeTables {
  /** When the step has an edge type. */
  readonly joins?: EdgeLookup;
  readonly timeline?: EdgeTimestamps;
  /** When it draws by in-degree under `temporal`. */
  readonly ends?: EdgesByTime;
  readonly passes?: VertexMask;
  /** One for each field that `where` shares, then one for the remaining slots. */
  readonly pools: readonly NegativePool[];
}

/** Failed tries for one slot before the row's banned vertices are listed, which bounds the time and keeps it exact. */
const TRIES = 16;
/** Neighbours that can be marked in the time that one search of a row takes. */
const MARKS_PER_SEARCH = 32;
/** Rows whose neighbours are read ahead together. */
const BLOCK = 64;

const maybeBanned = new BloomFilter();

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
  const { step, vertices, positives, exclude = [], past, rng } = request;
  const out = into.make(Int32Array, vertices.length * step.fanout).fill(MASKED);
  const window = new WindowCursor(tables.timeline, past);
  const bounds = slotEnds(step);
  const isUnique = step.where?.unique ?? false;
  const anyVertex = poolSampler(pools[pools.length - 1], 0);

  function samplerFor(pool: NegativePool, row: number): NegativeSampler {
    const time = past?.times[row];
    if (pool.groupOf && positives)
      return poolSampler(pool, positives[row] === MASKED ? MASKED : pool.groupOf[positives[row]], time);
    // The pool's weights count every edge, so under `temporal` they would leak the future.
    if (step.route && ends && past && (ends.appearances || !window.isOpen)) {
      const range = ends.appearances ? appearedBy(ends.appearances, past, row) : window.among(ends.order);
      return edgeEndSampler(ends, step.route.direction, range, passes);
    }
    return pool.times ? poolSampler(pool, 0, time) : anyVertex;
  }

  const rows = joins && findRows({ csr: joins.csr, timeline: tables.timeline }, vertices, past, into);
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
    maybeBanned.clear();
    for (const list of exclude) maybeBanned.addRun(list.vertices, list.starts[row], list.ends[row]);
    if (!rows) return;
    const { starts, counts } = rows;
    const { targets } = joins.csr;
    if (row % BLOCK === 0)
      prefetchRanges(targets, starts.subarray(row, row + BLOCK), counts.subarray(row, row + BLOCK));
    maybeBanned.addRun(targets, starts[row], starts[row] + counts[row], MARKS_PER_SEARCH * step.fanout);
  }

  function isBanned(row: number, drawn: number): boolean {
    return bannedIn(row).has(drawn) || (joins !== undefined && window.joins(joins, vertices[row], drawn));
  }

  function withNeighbours(row: number): Set<number> {
    const all = bannedIn(row);
    if (rows) for (let i = 0; i < rows.counts[row]; i++) all.add(joins.csr.targets[rows.starts[row] + i]);
    return all;
  }

  function fill(sampler: NegativeSampler, row: number, from: number, to: number): void {
    let exactly: ReturnType<NegativeSampler["without"]> | undefined;
    for (let slot = from; slot < to; slot++) {
      let drawn = MASKED;
      for (let tries = 0; !exactly && drawn === MASKED && tries < TRIES; tries++) {
        drawn = sampler.draw(rng);
        if (drawn !== MASKED && maybeBanned.has(drawn) && isBanned(row, drawn)) drawn = MASKED;
      }
      if (drawn === MASKED) {
        exactly ??= sampler.without(withNeighbours(row));
        drawn = exactly(rng);
        if (drawn === MASKED) return;
      }
      out[slot] = drawn;
      if (!isUnique) continue;
      bannedIn(row).add(drawn);
      maybeBanned.add(drawn);
      exactly = undefined;
    }
  }

  for (let row = 0; row < vertices.length; row++) {
    if (vertices[row] === MASKED) continue;
    begin(row);
    for (let i = 0, first = row * step.fanout; i < pools.length; i++)
      fill(samplerFor(pools[i], row), row, first + (i > 0 ? bounds[i - 1] : 0), first + bounds[i]);
  }
  return out;
}
