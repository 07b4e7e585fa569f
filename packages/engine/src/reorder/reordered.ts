import { inRanges, type Work } from "../async/pace.ts";
import { type Column, MASKED } from "../columns/column.ts";
import { copiedRows } from "../columns/copied-rows.ts";
import { gatherWords } from "../columns/gather.ts";
import { ROOMY } from "../columns/room.ts";
import type { Derived } from "../indexes/derived.ts";
import { described } from "../tables/describe.ts";
import {
  type EdgeTable,
  edgeListOf,
  type NodeTable,
  plainColumn,
  settledEdges,
  settledNodes,
  type Tables,
} from "../tables/tables.ts";
import { arranged } from "./arrange.ts";
import { placesOf } from "./line-up.ts";
import { numberTypes, STRIDE } from "./network.ts";
import type { Ordering } from "./ordering.ts";

function* permutedNodes(table: NodeTable, rows: Int32Array): Work<NodeTable> {
  const columns = new Map<string, Column>();
  for (const [name, column] of table.columns) columns.set(name, yield* copiedRows(column, rows));
  const cuts = table.cuts && ((yield* copiedRows(plainColumn(table.cuts), rows)).values as Float64Array);
  return settledNodes({ ...table, columns, cuts });
}

function* renumbered(ends: Int32Array, places: Int32Array): Work<Column> {
  const copy = ROOMY.make(Int32Array, ends.length);
  yield* inRanges(ends.length, STRIDE, (from, to) => {
    gatherWords(places, ends.subarray(from, to), MASKED, copy.subarray(from, to));
  });
  return plainColumn(copy);
}

/** Each type's own vertices, in the order that they have among all. */
function* byType(tables: Tables, vertices: Int32Array): Work<Map<string, Int32Array>> {
  const lists = new Map<string, Int32Array>();
  const places = yield* placesOf(vertices);
  for (const [type, first] of numberTypes(tables).firsts) {
    const { count } = tables.nodes.get(type) as NodeTable;
    const own = places.slice(first, first + count).sort();
    lists.set(
      type,
      own.map((place) => vertices[place] - first),
    );
    yield;
  }
  return lists;
}

/**
 * A settled graph with the vertices of each type renumbered. Edges keep their rows, so every neighbourhood keeps its order.
 * Vocabularies and the edges' other columns are shared with `derived`, so the two must not be given different updates.
 */
export function* reordered(derived: Derived, order: Ordering): Work<Tables> {
  const { tables } = derived;
  if (order.length === 0) return tables;
  const nodes = new Map<string, NodeTable>();
  const edges = new Map<string, EdgeTable>();
  const places = new Map<string, Int32Array>();
  for (const [type, rows] of yield* byType(tables, yield* arranged(tables, order))) {
    nodes.set(type, yield* permutedNodes(derived.nodes(type), rows));
    places.set(type, yield* placesOf(rows));
  }
  for (const [type, table] of tables.edges) {
    const { src, dst } = edgeListOf(table);
    const columns = new Map(table.columns);
    columns.set("src", yield* renumbered(src, places.get(table.from) as Int32Array));
    columns.set("dst", yield* renumbered(dst, places.get(table.to) as Int32Array));
    edges.set(type, settledEdges({ ...table, columns }));
  }
  return described({ version: tables.version, settledAt: tables.settledAt, nodes, edges }, tables.schema.strategies);
}
