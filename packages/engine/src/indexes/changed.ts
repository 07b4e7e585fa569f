import { type ChangeFilter, type EdgeRoute, reversed, routesAcross, type TableRef } from "@hopgraph/gsl";
import { inRanges, type PausableWork, runToEnd } from "../async/time-slicer.ts";
import { firstAbove } from "../columns/binary-search.ts";
import { rowEnd, rowStart } from "../columns/csr.ts";
import { GrowableArray } from "../columns/growable.ts";
import type { GraphTables, NodeOrEdgeTable, NodeTable } from "../tables/tables.ts";
import { columnValues, edgeListOf, indexOfRow, rowOf } from "../tables/tables.ts";
import type { DerivedIndexes } from "./derived-indexes.ts";
import { csrIndex } from "./recipes.ts";

// Updates append rows in version order. So changes since the last compaction are found by binary search, and older
// ones by a scan of the table.

/** Visits the vertices or edges whose rows were written after a version, and are still in use. */
function eachNewRow(table: NodeOrEdgeTable, since: number, compactedAt: number, visit: (index: number) => void): void {
  const versions = columnValues<Float64Array>(table, "version");
  if (!versions) return;
  const first = since < compactedAt ? 0 : firstAbove(versions, table.baseRows, table.stored, since);
  for (let row = first; row < table.stored; row++) {
    if (versions[row] <= since) continue;
    const index = indexOfRow(table, row);
    if (rowOf(table, index) === row) visit(index);
  }
}

/** Visits the vertices of a type that lost an edge after a version, with that version; some more than once. */
export function* eachEdgeLoss(
  tables: GraphTables,
  type: string,
  since: number,
  visit: (vertex: number, version: number) => void,
): PausableWork<void> {
  const { lostEdgeAt } = tables.nodes.get(type) as NodeTable;
  if (lostEdgeAt && since < tables.compactedAt) {
    yield* inRanges(lostEdgeAt.length, 1 << 14, (from, to) => {
      for (let vertex = from; vertex < to; vertex++) if (lostEdgeAt[vertex] > since) visit(vertex, lostEdgeAt[vertex]);
    });
  }
  for (const table of tables.edges.values()) {
    if (!table.removals) continue;
    const { edges, versions } = table.removals;
    const { src, dst } = edgeListOf(table);
    const first = firstAbove(versions, 0, versions.length, since);
    yield* inRanges(edges.length - first, 1024, (from, to) => {
      for (let i = first + from; i < first + to; i++) {
        if (table.from === type) visit(src[edges[i]], versions[i]);
        if (table.to === type) visit(dst[edges[i]], versions[i]);
      }
    });
  }
}

/** The vertices of one type, each once, in the order in which they were reached. */
class VisitedVertices {
  readonly list = new GrowableArray<Int32Array>(Int32Array);
  /** A set while they are few, since a flag for every vertex would cost the size of the graph. */
  #seen: Set<number> | Uint8Array = new Set();

  constructor(private readonly table: NodeTable) {}

  readonly add = (vertex: number): void => {
    const seen = this.#seen;
    if ((seen instanceof Set ? seen.has(vertex) : seen[vertex] === 1) || rowOf(this.table, vertex) < 0) return;
    this.list.push(vertex);
    if (!(seen instanceof Set)) seen[vertex] = 1;
    else if (seen.add(vertex).size > this.table.extent / 256) {
      const flags = new Uint8Array(this.table.extent);
      for (const known of seen) flags[known] = 1;
      this.#seen = flags;
    }
  };
}

function changedVertices(derived: DerivedIndexes, type: string, changes: ChangeFilter): Int32Array {
  const { since, hops = 0, over, changed } = changes;
  const { tables } = derived;
  const routes: readonly EdgeRoute[] =
    over ?? [...tables.edges.keys()].flatMap((edge) => routesAcross(tables.schema, edge, "both"));
  const reached = new Map([...tables.nodes].map(([name, table]) => [name, new VisitedVertices(table)]));
  const at = (name: string): VisitedVertices => reached.get(name) as VisitedVertices;
  for (const [name, table] of hops > 0 ? tables.nodes : [[type, derived.nodes(type)] as const]) {
    if (changed !== "edges") eachNewRow(table, since, tables.compactedAt, at(name).add);
    if (changed === "rows") continue;
    runToEnd(eachEdgeLoss(tables, name, since, at(name).add));
    for (const { edge, direction } of routes.filter(({ from }) => from === name)) {
      const { src, dst, visible } = edgeListOf(derived.edges(edge));
      eachNewRow(derived.edges(edge), since, tables.compactedAt, (index) => {
        if (visible?.[index] === 0) return;
        if (direction !== "in") at(name).add(src[index]);
        if (direction !== "out") at(name).add(dst[index]);
      });
    }
  }

  const done = new Map([...reached.keys()].map((name) => [name, 0]));
  for (let hop = 0; hop < hops; hop++) {
    const frontiers = new Map([...reached].map(([name, { list }]) => [name, list.view().subarray(done.get(name))]));
    for (const [name, { list }] of reached) done.set(name, list.length);
    for (const route of routes) {
      const frontier = frontiers.get(route.to) as Int32Array;
      if (frontier.length === 0 || (hop === hops - 1 && route.from !== type)) continue;
      const back = derived.get(csrIndex(reversed(route)));
      const { add } = at(route.from);
      for (const vertex of frontier)
        for (let i = rowStart(back, vertex), end = rowEnd(back, vertex); i < end; i++) add(back.targets[i]);
    }
  }
  return at(type).list.view().sort();
}

/** The vertices or edges of a type that count as changed, by ascending index. */
export function changedIndices(derived: DerivedIndexes, table: TableRef, changes: ChangeFilter): Int32Array {
  if (table.of === "nodes") return changedVertices(derived, table.type, changes);
  const found = new GrowableArray<Int32Array>(Int32Array);
  eachNewRow(derived.table(table), changes.since, derived.tables.compactedAt, (edge) => found.push(edge));
  return found.view();
}
