import type { Route } from "@hopgraph/gsl";
import type { Csr } from "../../columns/csr.ts";
import { CsrEditor, OutOfPositions } from "../../columns/csr-editor.ts";
import { isRemoved } from "../../columns/edge-list.ts";
import { inRanges, type Work } from "../../pace.ts";
import { type EdgeTable, edgeListOf, numbersIn } from "./tables.ts";

type Visit = (vertex: number, target: number, edge: number) => void;

/** Visits the entries of a route's CSR that one update removes, and then those that it adds. */
function* eachEntry({ direction }: Route, before: EdgeTable, after: EdgeTable, gone: Visit, added: Visit): Work<void> {
  const { src, dst } = edgeListOf(after);
  const [near, far] = direction === "in" ? [dst, src] : [src, dst];
  const entries = (edge: number, visit: Visit): void => {
    visit(near[edge], far[edge], edge);
    if (direction === "both" && near[edge] !== far[edge]) visit(far[edge], near[edge], edge);
  };
  const removed = after.removals?.edges.subarray(before.removals?.edges.length) ?? new Int32Array();
  yield* inRanges(removed.length, 16, (from, to) => {
    for (let i = from; i < to; i++) entries(removed[i], gone);
  });
  yield* inRanges(after.stored - before.stored, 32, (from, to) => {
    for (let i = from; i < to; i++) entries(before.stored + i, added);
  });
}

/** The vertices whose rows an update changes; undefined if they may be more than a set can hold. */
export function* touchedRows(route: Route, before: EdgeTable, after: EdgeTable): Work<Iterable<number> | undefined> {
  const added = after.stored - before.stored;
  if (added + (before.count + added - after.count) >= 2 ** 23) return undefined;
  const touched = new Set<number>();
  const add: Visit = (vertex) => void touched.add(vertex);
  yield* eachEntry(route, before, after, add, add);
  return touched;
}

/** A route's CSR after one update; undefined if it has to be built afresh. */
export function* csrAfter(
  csr: Csr,
  route: Route,
  before: EdgeTable,
  after: EdgeTable,
  vertices: number,
): Work<Csr | undefined> {
  const editor = new CsrEditor(csr, vertices, route.from === route.to, numbersIn(after, "time"));
  const isGone = (edge: number): boolean => isRemoved(after.removals, edge);
  try {
    yield* eachEntry(
      route,
      before,
      after,
      (vertex) => editor.prune(vertex, isGone),
      (vertex, target, edge) => editor.add(vertex, target, edge),
    );
  } catch (error) {
    if (error instanceof OutOfPositions) return undefined;
    throw error;
  }
  return editor.finish();
}
