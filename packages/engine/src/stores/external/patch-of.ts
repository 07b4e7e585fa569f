import type { EdgeRoute, TableRef } from "@hopgraph/gsl";
import { TimeSlicer } from "../../async/time-slicer.ts";
import { argsort } from "../../columns/argsort.ts";
import { concatenate, filterIndices, flagsOf, pick } from "../../columns/array-ops.ts";
import { type Column, HEAP } from "../../columns/column.ts";
import { buildCsr } from "../../columns/csr.ts";
import { uniqueIndices } from "../../columns/distinct.ts";
import { gather } from "../../columns/gather.ts";
import { arange } from "../../columns/offsets.ts";
import type { EdgeTable, GraphTables, NodeOrEdgeTable } from "../../tables/tables.ts";
import { columnValues, edgeListOf, extentOf, rowOf } from "../../tables/tables.ts";
import type { UpdateResult } from "../../updates/options.ts";
import type { ParsedUpdate } from "../../updates/parsed-update.ts";
import { tableStatistics } from "../../versions/table-statistics.ts";
import { VersionedGraph } from "../../versions/versioned-graph.ts";
import { affectedRows } from "./affected-rows.ts";
import { describeColumns, STAMPS_KEPT } from "./build-catalog.ts";
import { type CatalogTable, routesOf } from "./catalog.ts";
import { loadGraphPart } from "./load-graph-part.ts";
import { NeighbourCollector } from "./neighbour-collector.ts";
import type { AdjacencyPatch, StorePatch, TablePatch } from "./patch.ts";
import { statisticsAfter } from "./statistics-after.ts";
import type { StoreClient } from "./store-client.ts";

// An update runs on the memory store's code, so it means the same everywhere: the vertices and edges that it could touch are
// loaded as a small graph, the update is applied to that, and the difference is a patch.

/** The store's index of each of some rows of the loaded part. */
type StoreIndexMapper = (table: TableRef, rows: Int32Array) => Int32Array;

function adjacencyPatch(
  table: EdgeTable,
  { edge: type, direction, from, to }: EdgeRoute,
  added: Int32Array,
  removed: Int32Array,
  indexOf: StoreIndexMapper,
): AdjacencyPatch {
  const { src, dst } = edgeListOf(table);
  const times = columnValues<Float64Array>(table, "time");
  const order = times ? pick(added, argsort(Float64Array.from(added, (edge) => times[edge]))) : added;
  const near = { out: [src], in: [dst], both: [src, dst] }[direction];
  const touched = uniqueIndices(concatenate(near.flatMap((ends) => [pick(ends, added), pick(ends, removed)]))).values;
  const plan = { direction, vertices: (touched.at(-1) ?? 0) + 1, oneType: from === to, order };
  const { offsets, targets, edges } = buildCsr({ src, dst }, plan, HEAP);
  const rows = new NeighbourCollector(touched.length);
  for (const [row, vertex] of touched.entries())
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) rows.add(row, targets[at], edges[at]);
  const found = rows.finish();
  const losers = new Set(near.flatMap((ends) => [...pick(ends, removed)]));
  return {
    owners: indexOf({ of: "nodes", type: from }, touched),
    hasLost: flagsOf(touched, (vertex) => losers.has(vertex)),
    offsets: found.offsets,
    vertices: indexOf({ of: "nodes", type: to }, found.vertices),
    edges: indexOf({ of: "edges", type }, found.edges),
  };
}

function tablePatch(entry: CatalogTable, after: GraphTables, indexOf: StoreIndexMapper): TablePatch {
  const table = after[entry.of].get(entry.type) as NodeOrEdgeTable;
  const all = arange(extentOf(table));
  const written = filterIndices(all, (index) => rowOf(table, index) >= table.baseRows);
  const removed = filterIndices(all, (index) => index < table.baseRows && rowOf(table, index) < 0);
  const places = written.map((index) => rowOf(table, index));
  const columns = entry.columns.map(({ key }) => {
    const column = gather(table.columns.get(key) as Column, places, HEAP);
    if ("ids" in table || (key !== "src" && key !== "dst")) return [key, column];
    const type = key === "src" ? table.from : table.to;
    return [key, { ...column, values: indexOf({ of: "nodes", type }, column.values as Int32Array) }];
  });
  const lists: TablePatch["lists"] = {};
  if (!("ids" in table))
    for (const route of routesOf(entry))
      lists[route.direction] = adjacencyPatch(table, route, written, removed, indexOf);
  const rows = indexOf(entry, written);
  return { rows, columns: Object.fromEntries(columns), removed: indexOf(entry, removed).sort(), lists };
}

/** Throws an `InvalidUpdateRowError` if a change is invalid. The counts are those of the last change. */
export async function patchOf(
  client: StoreClient,
  changes: readonly ParsedUpdate[],
): Promise<{ patch: StorePatch; counts: Pick<UpdateResult, "nodes" | "edges"> }> {
  const { catalog } = client;
  const slicer = new TimeSlicer();
  const affected = await affectedRows(client, changes);
  const graph = VersionedGraph.of(await loadGraphPart(client, async (table) => affected.get(table)));
  const before = graph.state.derived.tables;
  let counts = { nodes: {}, edges: {} };
  for (const change of changes) {
    const draft = await slicer.run(graph.draft(change));
    await slicer.run(graph.publish(draft, change));
    ({ counts } = draft);
  }
  const after = graph.state.derived.tables;
  const indexOf: StoreIndexMapper = (ref, rows) => {
    const entry = catalog.table(ref);
    const known = affected.get(entry) as Int32Array;
    return rows.map((row) => (row < known.length ? known[row] : entry.extent + row - known.length));
  };
  const tables = catalog.data.tables.map((entry) => tablePatch(entry, after, indexOf));

  const entries: CatalogTable[] = [];
  for (const [i, entry] of catalog.data.tables.entries()) {
    const [old, table] = [before, after].map((version) => version[entry.of].get(entry.type) as NodeOrEdgeTable);
    const lost = await slicer.run(tableStatistics(old));
    const facts = await statisticsAfter(client, entry, [lost, await slicer.run(tableStatistics(table))], tables[i]);
    const extent = entry.extent + extentOf(table) - extentOf(old);
    const times = (tables[i].columns.time?.values ?? []) as Float64Array;
    const isLate =
      entry.of === "edges" && times.some((time, at) => time < (times[at - 1] ?? entry.facts.ends?.timeRange?.last));
    const isScattered = entry.isScattered || facts.count < extent || isLate;
    const keys = entry.columns.map(({ key }) => key);
    entries.push({ ...entry, facts, extent, isScattered, ...describeColumns(table, keys) });
  }
  const stamps = [...graph.state.stamps.upTo(after.version).slice(-STAMPS_KEPT)];
  return { patch: { catalog: { ...catalog.data, version: after.version, stamps, tables: entries }, tables }, counts };
}
