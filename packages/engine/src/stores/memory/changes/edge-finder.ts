import { type Route, routesAcross } from "@hopgraph/gsl";
import { type Csr, endOf, startOf } from "../../../columns/csr.ts";
import type { Work } from "../../../pace.ts";
import type { Derived } from "../derived.ts";
import { csr } from "../recipes.ts";

/** The routes out of the sources and out of the destinations of a type; one if they are the same. */
export function ownRoutes({ tables }: Derived, edge: string): Route[] {
  const [first, ...rest] = ["out", "in"].flatMap((direction) =>
    routesAcross(tables.schema, edge, direction as "out" | "in"),
  );
  return [first, ...rest.filter(({ direction }) => direction !== first.direction).slice(0, 1)];
}

/** Finds the edges of one type by their ends, in one version. */
export class EdgeFinder {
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

  /** Adds them to `found`, oldest first. It reads the shorter of the two rows, so a hub costs nothing unless both are hubs. */
  between(src: number, dst: number, found: number[]): number[] {
    const { bySrc, byDst } = this;
    if (src >= bySrc.offsets.length - 1 || dst >= byDst.offsets.length - 1) return found;
    const [a, aEnd, b, bEnd] = [startOf(bySrc, src), endOf(bySrc, src), startOf(byDst, dst), endOf(byDst, dst)];
    const isFromSrc = aEnd - a <= bEnd - b;
    const { targets, edges } = isFromSrc ? bySrc : byDst;
    const other = isFromSrc ? dst : src;
    for (let at = isFromSrc ? a : b, end = isFromSrc ? aEnd : bEnd; at < end; at++)
      if (targets[at] === other) found.push(edges[at]);
    return found;
  }
}
