import type { EdgeRoute } from "@hopgraph/gsl";
import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import type { Csr } from "../columns/csr.ts";
import { CsrEditor, CsrOverflowError } from "../columns/csr-editor.ts";
import { isRemoved } from "../columns/edge-list.ts";
import { columnValues, type EdgeTable, edgeListOf } from "../tables/tables.ts";

/** A route, and its edge table on either side of one update. */
export type RouteUpdate = { readonly route: EdgeRoute; readonly before: EdgeTable; readonly after: EdgeTable };

/** Entries of a CSR: the row that each is in, its target and its edge. */
type CsrVisitor = (vertices: Int32Array, targets: Int32Array, edges: Int32Array) => void;

/** Edges sorted at a time, and entries between two yields: few, since removals and many additions copy a whole row. */
const BLOCK = 1 << 14;
const RANGE = 128;

/**
 * Visits the entries that some edges have in a route's CSR, roughly by vertex and otherwise in order. Rows of nearby
 * vertices share their page tables, and walking those is most of the cost of a cache miss in a large graph.
 */
function* eachEntry(route: EdgeRoute, table: EdgeTable, list: Int32Array, visit: CsrVisitor): PausableWork<void> {
  const { src, dst } = edgeListOf(table);
  const [near, far] = route.direction === "in" ? [dst, src] : [src, dst];
  for (let first = 0; first < list.length; first += BLOCK) {
    const entries = bucketByVertex(near, far, list.subarray(first, first + BLOCK), route.direction === "both");
    yield;
    yield* inRanges(entries[0].length, RANGE, (from, to) =>
      visit(entries[0].subarray(from, to), entries[1].subarray(from, to), entries[2].subarray(from, to)),
    );
  }
}

function bucketByVertex(near: Int32Array, far: Int32Array, list: Int32Array, both: boolean): Int32Array[] {
  let bits = 0;
  for (let i = 0; i < list.length; i++) bits |= near[list[i]] | (both ? far[list[i]] : 0);
  const shift = Math.max(0, Math.clz32(list.length >> 2) - Math.clz32(bits));
  const next = new Int32Array((bits >> shift) + 2);
  for (let i = 0; i < list.length; i++) {
    const edge = list[i];
    next[(near[edge] >> shift) + 1]++;
    if (both && near[edge] !== far[edge]) next[(far[edge] >> shift) + 1]++;
  }
  for (let bucket = 1; bucket < next.length; bucket++) next[bucket] += next[bucket - 1];
  const vertices = new Int32Array(next[next.length - 1]);
  const targets = new Int32Array(vertices.length);
  const edges = new Int32Array(vertices.length);
  const place = (vertex: number, target: number, edge: number): void => {
    const at = next[vertex >> shift]++;
    vertices[at] = vertex;
    targets[at] = target;
    edges[at] = edge;
  };
  for (let i = 0; i < list.length; i++) {
    const edge = list[i];
    place(near[edge], far[edge], edge);
    if (both && near[edge] !== far[edge]) place(far[edge], near[edge], edge);
  }
  return [vertices, targets, edges];
}

/** Visits the entries that one update removes, and then those that it adds. */
function* eachChange({ route, before, after }: RouteUpdate, drop: CsrVisitor, add: CsrVisitor): PausableWork<void> {
  if (after.removals)
    yield* eachEntry(route, after, after.removals.edges.subarray(before.removals?.edges.length), drop);
  const fresh = new Int32Array(after.stored - before.stored);
  for (let i = 0; i < fresh.length; i++) fresh[i] = before.stored + i;
  yield* eachEntry(route, after, fresh, add);
}

/** The vertices whose rows an update changes; undefined if they may be more than a set can hold. */
export function* changedRows(update: RouteUpdate): PausableWork<Iterable<number> | undefined> {
  const { before, after } = update;
  const added = after.stored - before.stored;
  if (added + (before.count + added - after.count) >= 2 ** 23) return undefined;
  const touched = new Set<number>();
  const add: CsrVisitor = (vertices) => {
    for (const vertex of vertices) touched.add(vertex);
  };
  yield* eachChange(update, add, add);
  return touched;
}

/** A route's CSR after one update; undefined if it has to be built afresh. */
export function* updateCsr(csr: Csr, update: RouteUpdate, vertices: number): PausableWork<Csr | undefined> {
  const { route, after } = update;
  const editor = new CsrEditor(csr, vertices, route.from === route.to, columnValues(after, "time"));
  const isDeleted = (edge: number): boolean => isRemoved(after.removals, edge);
  const prune: CsrVisitor = (rows) => {
    for (const vertex of rows) editor.prune(vertex, isDeleted);
  };
  try {
    yield* eachChange(update, prune, (rows, targets, edges) => editor.add(rows, targets, edges));
  } catch (error) {
    if (error instanceof CsrOverflowError) return undefined;
    throw error;
  }
  return editor.finish();
}
