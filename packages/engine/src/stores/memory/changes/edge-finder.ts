import { type Route, routesAcross } from "@hopgraph/gsl";
import { Arena } from "../../../columns/arena.ts";
import { type Allocator, MASKED } from "../../../columns/column.ts";
import { type Csr, endOf, startOf } from "../../../columns/csr.ts";
import { gatherWords } from "../../../columns/gather.ts";
import type { Work } from "../../../pace.ts";
import type { Derived } from "../derived.ts";
import { findRows } from "../find-rows.ts";
import { csr } from "../recipes.ts";

/** The routes out of the sources and out of the destinations of a type; one if they are the same. */
export function ownRoutes({ tables }: Derived, edge: string): Route[] {
  const [first, ...rest] = ["out", "in"].flatMap((direction) =>
    routesAcross(tables.schema, edge, direction as "out" | "in"),
  );
  return [first, ...rest.filter(({ direction }) => direction !== first.direction).slice(0, 1)];
}

function rowsAt(rows: Csr, vertices: Int32Array, scratch: Allocator): ReturnType<typeof findRows> {
  const known = scratch.make(Int32Array, vertices.length);
  for (let i = 0; i < known.length; i++) known[i] = vertices[i] < rows.offsets.length - 1 ? vertices[i] : MASKED;
  return findRows({ csr: rows }, known, undefined, scratch);
}

function edgesTo({ targets, edges }: Csr, start: number, count: number, target: number): number[] | undefined {
  let found: number[] | undefined;
  for (let at = start; at < start + count; at++) {
    if (targets[at] !== target) continue;
    found ??= [];
    found.push(edges[at]);
  }
  return found;
}

/** Finds the edges of one type by their ends, in one version. */
export class EdgeFinder {
  #scratch = new Arena(new ArrayBuffer(0));

  private constructor(
    private readonly bySrc: Csr,
    private readonly byDst: Csr,
  ) {}

  static *of(derived: Derived, edge: string): Work<EdgeFinder> {
    const [out, back = out] = ownRoutes(derived, edge);
    return new EdgeFinder(yield* derived.prepare(csr(out)), yield* derived.prepare(csr(back)));
  }

  /** The edges at a vertex that is their source, or their destination. */
  at(vertex: number, end: "src" | "dst"): Int32Array {
    const rows = end === "src" ? this.bySrc : this.byDst;
    return rows.edges.subarray(startOf(rows, vertex), endOf(rows, vertex));
  }

  /**
   * The edges between each of some pairs, oldest first, by the position of the pair; none for one with an end that is
   * masked or new. It reads the shorter of the two rows, so a hub costs nothing unless both are hubs.
   */
  between(src: Int32Array, dst: Int32Array): Map<number, number[]> {
    const { bySrc, byDst } = this;
    const scratch = this.#scratch.renewed();
    this.#scratch = scratch;
    const [a, b] = [rowsAt(bySrc, src, scratch), rowsAt(byDst, dst, scratch)];
    const ahead = scratch.make(Int32Array, src.length);
    // Read ahead, so that the cache misses overlap. A row that is not needed reads position 0: a mask would cost a branch.
    for (const [own, other, { targets }] of [
      [a, b, bySrc],
      [b, a, byDst],
    ] as const) {
      for (const isEnd of [0, 1]) {
        for (let i = 0; i < src.length; i++)
          ahead[i] =
            own.counts[i] > 0 && own.counts[i] <= other.counts[i] ? own.starts[i] + isEnd * (own.counts[i] - 1) : 0;
        gatherWords(targets, ahead, 0, ahead);
      }
    }
    const found = new Map<number, number[]>();
    for (let i = 0; i < src.length; i++) {
      const edges =
        a.counts[i] <= b.counts[i]
          ? edgesTo(bySrc, a.starts[i], a.counts[i], dst[i])
          : edgesTo(byDst, b.starts[i], b.counts[i], src[i]);
      if (edges) found.set(i, edges);
    }
    return found;
  }
}
