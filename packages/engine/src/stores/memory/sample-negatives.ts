import type { NegativeStep } from "@hopgraph/gsl";
import { type Allocator, MASKED } from "../../columns/column.ts";
import type { Timeline } from "../../columns/edge-list.ts";
import type { NegativeRequest } from "../store.ts";
import type { VertexTest } from "./conditions.ts";
import { excludedIn } from "./narrowed-draw.ts";
import type { Pool } from "./pool.ts";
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

/** Where each pool's slots end. Rounding the running total keeps every share within one slot of its fraction. */
function slotEnds({ where, fanout }: NegativeStep): number[] {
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

  function addNeighbours(banned: Set<number>, vertex: number): void {
    for (const neighbour of joins?.csr.targets.subarray(...window.rowIn(joins.csr, vertex)) ?? [])
      banned.add(neighbour);
  }

  function fill(urn: Urn, vertex: number, banned: Set<number>, from: number, to: number): void {
    let exactly: ReturnType<Urn["without"]> | undefined;
    for (let slot = from; slot < to; slot++) {
      let drawn = MASKED;
      for (let tries = 0; !exactly && drawn === MASKED && tries < TRIES; tries++) {
        drawn = urn.draw(rng);
        if (drawn !== MASKED && (banned.has(drawn) || (joins && window.joins(joins, vertex, drawn)))) drawn = MASKED;
      }
      if (drawn === MASKED) {
        if (!exactly) addNeighbours(banned, vertex);
        exactly ??= urn.without(banned);
        drawn = exactly(rng);
        if (drawn === MASKED) return;
      }
      out[slot] = drawn;
      if (!isUnique) continue;
      banned.add(drawn);
      exactly = undefined;
    }
  }

  for (let row = 0; row < vertices.length; row++) {
    if (vertices[row] === MASKED) continue;
    window.at(row);
    const banned = excludedIn(exclude, row);
    const first = row * step.fanout;
    for (const [i, pool] of pools.entries())
      fill(urnOf(pool, row), vertices[row], banned, first + (bounds[i - 1] ?? 0), first + bounds[i]);
  }
  return out;
}
