import type { PausableWork } from "../async/time-slicer.ts";
import type { Column } from "../columns/column.ts";
import { EXTENDABLE } from "../columns/extendable.ts";
import { gatherInSteps, positionsByValue, remapInSteps } from "../columns/gather-in-steps.ts";
import type { DerivedIndexes } from "../indexes/derived-indexes.ts";
import { Rng } from "../random/rng.ts";
import { withSchema } from "../tables/describe.ts";
import type { EdgeTable, GraphTables, NodeTable } from "../tables/tables.ts";
import { edgeListOf, newEdgeTable, newNodeTable, plainColumn } from "../tables/tables.ts";
import { byAttribute } from "./by-attribute.ts";
import { byCluster } from "./by-cluster.ts";
import { byDegree } from "./by-degree.ts";
import { byPartition } from "./by-partition.ts";
import { byTrial } from "./by-trial.ts";
import { groupsOf, oneGroup, shuffle } from "./grouped-order.ts";
import type { ReorderPlan, ReorderStep } from "./ordering.ts";
import { toUndirected, typeOffsets, type UndirectedGraph } from "./undirected-graph.ts";
import { withinGroups } from "./within-groups.ts";

/** The vertices of all types, numbered as by `typeOffsets`, in their new order. */
function* computeOrder(tables: GraphTables, ordering: ReorderPlan): PausableWork<Int32Array> {
  const grouped = oneGroup(typeOffsets(tables).count);
  let built: UndirectedGraph | undefined;
  function* graph(): PausableWork<UndirectedGraph> {
    built ??= yield* toUndirected(tables);
    return built;
  }
  function* apply(step: ReorderStep): PausableWork<void> {
    switch (step.kind) {
      case "given":
        return;
      case "random": {
        const rng = new Rng(0);
        for (const [from, to] of groupsOf(grouped)) yield* shuffle(grouped.vertices.subarray(from, to), rng);
        return;
      }
      case "attribute":
        return yield* byAttribute(grouped, tables, step.name);
      case "degree":
        return yield* byDegree(grouped, yield* graph());
      case "cluster":
        return yield* withinGroups(grouped, yield* graph(), byCluster);
      case "partition":
        return yield* withinGroups(grouped, yield* graph(), byPartition);
      case "auto":
        return yield* byTrial(grouped, yield* graph(), tables);
    }
  }
  for (const step of ordering) yield* apply(step);
  return grouped.vertices;
}

function* permuteNodes(table: NodeTable, rows: Int32Array): PausableWork<NodeTable> {
  const columns = new Map<string, Column>();
  for (const [name, column] of table.columns) columns.set(name, yield* gatherInSteps(column, rows));
  const lostEdgeAt =
    table.lostEdgeAt && ((yield* gatherInSteps(plainColumn(table.lostEdgeAt), rows)).values as Float64Array);
  return newNodeTable({ ...table, columns, lostEdgeAt });
}

function* renumberEnds(ends: Int32Array, places: Int32Array): PausableWork<Column> {
  return plainColumn(yield* remapInSteps(ends, places, EXTENDABLE.make(Int32Array, ends.length)));
}

/**
 * Renumbers the vertices of a compacted graph. Edges keep their rows, so every neighbourhood keeps its order.
 * Vocabularies and the edges' other columns are shared with `derived`, so the two must not be given different updates.
 */
export function* reorderTables(derived: DerivedIndexes, order: ReorderPlan): PausableWork<GraphTables> {
  const { tables } = derived;
  if (order.length === 0) return tables;
  const nodes = new Map<string, NodeTable>();
  const edges = new Map<string, EdgeTable>();
  const places = new Map<string, Int32Array>();
  const vertices = yield* computeOrder(tables, order);
  const overall = yield* positionsByValue(vertices);
  for (const [type, first] of typeOffsets(tables).firsts) {
    // The type's own vertices, in the order that they have among all.
    const own = overall.slice(first, first + derived.nodes(type).count).sort();
    const rows = own.map((place) => vertices[place] - first);
    yield;
    nodes.set(type, yield* permuteNodes(derived.nodes(type), rows));
    places.set(type, yield* positionsByValue(rows));
  }
  for (const [type, table] of tables.edges) {
    const { src, dst } = edgeListOf(table);
    const columns = new Map(table.columns);
    columns.set("src", yield* renumberEnds(src, places.get(table.from) as Int32Array));
    columns.set("dst", yield* renumberEnds(dst, places.get(table.to) as Int32Array));
    edges.set(type, newEdgeTable({ ...table, columns }));
  }
  const { version, compactedAt, schema } = tables;
  return withSchema({ version, compactedAt, nodes, edges }, schema.strategies);
}
