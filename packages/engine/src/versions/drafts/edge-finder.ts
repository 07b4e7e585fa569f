import type { PausableWork } from "../../async/time-slicer.ts";
import { ArenaAllocator } from "../../columns/arena.ts";
import { type Allocator, MASKED } from "../../columns/column.ts";
import { type Csr, rowEnd, rowStart } from "../../columns/csr.ts";
import { prefetchRanges } from "../../columns/gather.ts";
import type { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { csrIndex, storedRoutes } from "../../indexes/recipes.ts";
import { findRows } from "../../sampling/find-rows.ts";

type CsrRowRanges = ReturnType<typeof findRows>;

function rowsAt(rows: Csr, vertices: Int32Array, scratch: Allocator): CsrRowRanges {
  const known = scratch.make(Int32Array, vertices.length);
  for (let i = 0; i < known.length; i++) known[i] = vertices[i] < rows.offsets.length - 1 ? vertices[i] : MASKED;
  return findRows({ csr: rows }, known, undefined, scratch);
}

/** Empties the longer row of each pair. */
function keepShorter(a: Int32Array, b: Int32Array): void {
  for (let i = 0; i < a.length; i++) {
    // All ones if `b` is shorter. Arithmetic, because no predictor can learn that branch.
    const isB = (b[i] - a[i]) >> 31;
    a[i] &= ~isB;
    b[i] &= isB;
  }
}

/** Adds to `found[i]` the edges from row `i` to the vertex `wanted[i]`. */
function search(csr: Csr, { starts, counts }: CsrRowRanges, wanted: Int32Array, found: Map<number, number[]>): void {
  const { targets, edges } = csr;
  prefetchRanges(targets, starts, counts);
  for (let i = 0; i < wanted.length; i++) {
    const target = wanted[i];
    for (let at = starts[i], end = at + counts[i]; at < end; at++)
      if (targets[at] === target && !found.get(i)?.push(edges[at])) found.set(i, [edges[at]]);
  }
}

/** Finds the edges of one type by their ends, in one version. */
export class EdgeFinder {
  readonly #scratch = new ArenaAllocator(new ArrayBuffer(0));

  private constructor(
    private readonly bySrc: Csr,
    private readonly byDst: Csr,
  ) {}

  static *of(derived: DerivedIndexes, edge: string): PausableWork<EdgeFinder> {
    const [out, back = out] = storedRoutes(derived, edge);
    return new EdgeFinder(yield* derived.prepare(csrIndex(out)), yield* derived.prepare(csrIndex(back)));
  }

  /** The edges at a vertex that is their source, or their destination. */
  at(vertex: number, end: "src" | "dst"): Int32Array {
    const rows = end === "src" ? this.bySrc : this.byDst;
    return rows.edges.subarray(rowStart(rows, vertex), rowEnd(rows, vertex));
  }

  /**
   * The edges between each of some pairs, oldest first, by the position of the pair; none for one with an end that is
   * masked or new. It reads the shorter of the two rows, so a hub costs nothing unless both are hubs.
   */
  between(src: Int32Array, dst: Int32Array): Map<number, number[]> {
    const { bySrc, byDst } = this;
    const scratch = this.#scratch;
    scratch.clear();
    const a = rowsAt(bySrc, src, scratch);
    const b = rowsAt(byDst, dst, scratch);
    keepShorter(a.counts, b.counts);
    const found = new Map<number, number[]>();
    search(bySrc, a, dst, found);
    search(byDst, b, src, found);
    return found;
  }
}
