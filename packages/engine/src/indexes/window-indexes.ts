import type { EdgeRoute, WindowField, WindowStep } from "@hopgraph/gsl";
import { asPausable } from "../async/time-slicer.ts";
import { type Column, SHARED } from "../columns/column.ts";
import { type Csr, degreeOf, rowEnd, rowStart } from "../columns/csr.ts";
import { columnKey } from "../sampling/conditions.ts";
import { type ColumnMap, columnValues, rowOfVertex } from "../tables/tables.ts";
import type { DerivedIndexes, IndexRecipe } from "./derived-indexes.ts";
import { csrIndex } from "./recipes.ts";
import { type StoredOperand, storedOperands } from "./windows/field-values.ts";
import type { HopLists } from "./windows/path-lists.ts";
import { WindowIndex, type WindowTables } from "./windows/window-index.ts";

/** What a snapshot holds for a window step. */
export interface PreparedWindows {
  readonly operands: readonly StoredOperand[];
  /** For every vertex. Absent if they were not worth building, and each batch then lists its own vertices' paths. */
  readonly tables?: WindowTables;
}

/** The same rows, with those that updates have moved back in their places. */
function withoutMoves(csr: Csr, vertices: number): Csr {
  if (!csr.moved && csr.offsets.length === vertices + 1 && csr.offsets[vertices] === csr.targets.length) return csr;
  const offsets = new Int32Array(vertices + 1);
  for (let vertex = 0; vertex < vertices; vertex++) offsets[vertex + 1] = offsets[vertex] + degreeOf(csr, vertex);
  const [targets, edges] = [csr.targets, csr.edges].map((values) => {
    const packed = new Int32Array(offsets[vertices]);
    for (let vertex = 0, row = 0; vertex < vertices; vertex++)
      for (let at = rowStart(csr, vertex), end = rowEnd(csr, vertex); at < end; at++) packed[row++] = values[at];
    return packed;
  });
  return { offsets, targets, edges };
}

function hopLists(derived: DerivedIndexes, route: EdgeRoute, hasVertexTimes: boolean): HopLists {
  const { offsets, targets, edges } = withoutMoves(derived.get(csrIndex(route)), derived.nodes(route.from).extent);
  const neighbours = derived.nodes(route.to);
  const { moved } = neighbours;
  return {
    offsets,
    targets,
    rows: { edges, nodes: moved ? targets.map((vertex) => rowOfVertex(moved, vertex)) : targets },
    times: {
      edges: columnValues<Float64Array>(derived.edges(route.edge), "time"),
      nodes: hasVertexTimes ? columnValues<Float64Array>(neighbours, "time") : undefined,
    },
  };
}

function windowIndex(routes: readonly EdgeRoute[], hasVertexTimes: boolean): IndexRecipe<WindowIndex> {
  function build(derived: DerivedIndexes): WindowIndex {
    // Only the columns, since the index outlives this version if an update leaves its tables alone.
    const columns = routes.map(({ edge, to }) => ({
      edges: derived.edges(edge).columns,
      nodes: derived.nodes(to).columns,
    }));
    const hops = routes.map((route) => hopLists(derived, route, hasVertexTimes));
    return new WindowIndex(hops, columnFinder(columns), SHARED);
  }
  return {
    key: ["windows", routes.map(({ direction, edge }) => [direction, edge]), hasVertexTimes],
    inputs: (derived) =>
      routes.flatMap(({ edge, from, to }) => [derived.edges(edge), derived.nodes(from).extent, derived.nodes(to)]),
    build: (derived) => asPausable(() => build(derived)),
  };
}

const columnFinder =
  (hops: readonly Record<WindowField["of"], ColumnMap>[]) =>
  (field: WindowField): Column =>
    hops[field.hop][field.of].get(columnKey(field)) as Column;

export function prepareWindows(
  derived: DerivedIndexes,
  step: WindowStep,
  hidesVertices: boolean,
  seeds: number,
): PreparedWindows {
  const { routes, aggregates } = step;
  const hasVertexTimes = hidesVertices && routes.some(({ to }) => derived.tables.schema.nodes[to].timed);
  const operands = storedOperands(step, (table) => derived.table(table).vocabularies);
  const index = derived.getIfWorthBuilding(windowIndex(routes, hasVertexTimes), seeds, routes[0].from);
  return { operands, tables: index?.tables(aggregates, operands) };
}
