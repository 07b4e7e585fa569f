import { HopgraphError, show } from "@hopgraph/gsl";
import { firstAtLeast } from "../../columns/binary-search.ts";
import { SHARED } from "../../columns/column.ts";
import { type Distinct, distinctOf } from "../../columns/distinct.ts";
import { Derived } from "../../indexes/derived.ts";
import type { Reading, Readings } from "../../ingest/reading.ts";
import { described } from "../../tables/describe.ts";
import {
  type EdgeTable,
  type NodeTable,
  numbersIn,
  plainColumn,
  settledEdges,
  settledNodes,
} from "../../tables/tables.ts";
import { AppliedKeys } from "../../versions/applied-keys.ts";
import type { GraphState } from "../../versions/chain.ts";
import { Stamps } from "../../versions/stamps.ts";
import { type CatalogTable, endsOf, type StoreCatalog } from "./catalog.ts";
import { loadRows } from "./load-table.ts";
import type { StoreClient } from "./store-client.ts";

/** How the rows of an update are read, for a table that was not loaded from files. */
function readingOf({ reading, of, facts, columns }: CatalogTable): Reading {
  if (reading) return reading;
  const roles = columns.flatMap(({ key }) => (["label", "weight", "time", "split"].includes(key) ? [[key, key]] : []));
  const attrs = Object.entries(facts.attrs).map(([name, { type, size }]) => [name, { type, size }]);
  const { from, to, directed } = facts.ends ?? {};
  const ends = of === "edges" && { from, to, directed, unknownNodes: "error" };
  return { spec: { ...Object.fromEntries(roles), attrs: Object.fromEntries(attrs), ...ends } };
}

export function readingsOf({ data }: StoreCatalog): Readings {
  const typesOf = (of: CatalogTable["of"]): Record<string, Reading> =>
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
  const numberings = new Map<string, Distinct | undefined>();
  for (const table of tables.toSorted((a, b) => Number(a.of === "edges") - Number(b.of === "edges"))) {
    const index = await membersOf(table);
    const rows = await loadRows(client, table, index ?? table.extent, undefined, signal);
    // A store does not keep when each row was written, so all count as changed by the last update.
    if (version > 0)
      rows.columns.set("version", plainColumn(SHARED.make(Float64Array, index?.length ?? table.extent).fill(version)));
    if (table.of === "nodes") {
      nodes.set(table.type, settledNodes(rows));
      numberings.set(table.type, index && distinctOf(index));
      continue;
    }
    const { from, to } = endsOf(table);
    const changed = `The edges of ${show(table.type)} changed while they were being read. Try again.`;
    for (const [end, type] of Object.entries({ src: from, dst: to })) {
      const ends = numbersIn<Int32Array>(rows, end) as Int32Array;
      const own = numberings.get(type);
      for (let edge = 0; own && edge < ends.length; edge++) {
        const at = firstAtLeast(own.values, 0, own.values.length, ends[edge]);
        if (own.values[at] !== ends[edge]) throw new HopgraphError("STORE_FAILED", changed);
        ends[edge] = own.firsts[at];
      }
    }
    edges.set(table.type, settledEdges({ ...endsOf(table), ...rows }));
  }
  const loaded = described({ version, settledAt: version, nodes, edges }, []);
  return {
    derived: new Derived(loaded, new Map()),
    readings: readingsOf(client.catalog),
    keys: new AppliedKeys(),
    stamps: stamps.length > 0 ? new Stamps(version - stamps.length + 1, stamps) : Stamps.ofLoaded(loaded),
  };
}
