import { HopgraphError, show } from "@hopgraph/gsl";
import { firstAtLeast } from "../../columns/binary-search.ts";
import { SHARED } from "../../columns/column.ts";
import { type UniqueIndices, uniqueIndices } from "../../columns/distinct.ts";
import { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import type { GraphReadSettings, TableReadSettings } from "../../ingest/read-settings.ts";
import { withSchema } from "../../tables/describe.ts";
import type { EdgeTable, NodeTable } from "../../tables/tables.ts";
import { columnValues, newEdgeTable, newNodeTable, plainColumn } from "../../tables/tables.ts";
import { IdempotencyKeys } from "../../versions/idempotency-keys.ts";
import { VersionStamps } from "../../versions/stamps.ts";
import type { GraphState } from "../../versions/versioned-graph.ts";
import { type CatalogTable, endsOf, type StoreCatalog } from "./catalog.ts";
import { loadRows } from "./load-table.ts";
import type { StoreClient } from "./store-client.ts";

/** How the rows of an update are read, for a table that was not loaded from files. */
function readingOf({ reading, of, facts, columns }: CatalogTable): TableReadSettings {
  if (reading) return reading;
  const roles = columns.flatMap(({ key }) => (["weight", "time", "split"].includes(key) ? [[key, key]] : []));
  const label = columns.some(({ key }) => key === "label") && {
    label: { column: "label", type: facts.targets ? "number" : "class" },
  };
  const attrs = Object.entries(facts.attrs).map(([name, { type, size }]) => [name, { type, size }]);
  const { from, to, directed } = facts.ends ?? {};
  const ends = of === "edges" ? { src: "src", dst: "dst", from, to, directed, unknownNodes: "error" } : { id: "id" };
  return { spec: { ...Object.fromEntries(roles), ...label, attrs: Object.fromEntries(attrs), ...ends } };
}

export function readingsOf({ data }: StoreCatalog): GraphReadSettings {
  const typesOf = (of: CatalogTable["of"]): Record<string, TableReadSettings> =>
    Object.fromEntries(data.tables.filter((table) => table.of === of).map((table) => [table.type, readingOf(table)]));
  return { nodes: typesOf("nodes"), edges: typesOf("edges") };
}

/**
 * Some of a store's vertices and edges as a graph in memory, numbered by their places in `membersOf`. Edges must be oldest
 * first, and their ends among the vertices.
 */
export async function loadGraphPart(
  client: StoreClient,
  membersOf: (table: CatalogTable) => Promise<Int32Array | undefined>,
  signal?: AbortSignal,
): Promise<GraphState> {
  const { version, tables, stamps } = client.catalog.data;
  const nodes = new Map<string, NodeTable>();
  const edges = new Map<string, EdgeTable>();
  const numberings = new Map<string, UniqueIndices | undefined>();
  for (const table of tables.toSorted((a, b) => Number(a.of === "edges") - Number(b.of === "edges"))) {
    const index = await membersOf(table);
    const rows = await loadRows(client, table, index ?? table.extent, undefined, signal);
    // A store does not keep when each row was written, so all count as changed by the last update.
    if (version > 0)
      rows.columns.set("version", plainColumn(SHARED.make(Float64Array, index?.length ?? table.extent).fill(version)));
    if (table.of === "nodes") {
      nodes.set(table.type, newNodeTable(rows));
      numberings.set(table.type, index && uniqueIndices(index));
      continue;
    }
    const { from, to } = endsOf(table);
    const changed = `The edges of ${show(table.type)} changed while they were being read. Try again.`;
    for (const [end, type] of Object.entries({ src: from, dst: to })) {
      const ends = columnValues<Int32Array>(rows, end) as Int32Array;
      const own = numberings.get(type);
      for (let edge = 0; own && edge < ends.length; edge++) {
        const at = firstAtLeast(own.values, 0, own.values.length, ends[edge]);
        if (own.values[at] !== ends[edge]) throw new HopgraphError("STORE_FAILED", changed);
        ends[edge] = own.firsts[at];
      }
    }
    edges.set(table.type, newEdgeTable({ ...endsOf(table), ...rows }));
  }
  const loaded = withSchema({ version, compactedAt: version, nodes, edges }, []);
  return {
    derived: new DerivedIndexes(loaded, new Map()),
    readings: readingsOf(client.catalog),
    keys: new IdempotencyKeys(),
    stamps: stamps.length > 0 ? new VersionStamps(version - stamps.length + 1, stamps) : VersionStamps.ofLoaded(loaded),
  };
}
