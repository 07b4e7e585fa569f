import type { Schema } from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { splitTables } from "../../indexes/split-tables.ts";
import { adjacencyFor } from "../../indexes/step-tables.ts";
import type { HopSpec } from "../../sampling/requests.ts";
import { type ColumnMap, type NodeTable, newEdgeTable, plainColumn } from "../../tables/tables.ts";
import type { EdgeSplitRequest, SplitStageStore } from "../store.ts";
import { endsOf } from "./catalog.ts";
import { loadRows, loadVertexTimes } from "./load-table.ts";
import type { LocalAdjacency } from "./local-edges-driver.ts";
import type { TableMembers } from "./members.ts";
import type { StoreClient } from "./store-client.ts";

const STRUCTURE = ["src", "dst", "weight", "time", "split"];

/**
 * The edge types that a split touches, in memory, without their attributes or any of their vertices'. Hiding an edge is a
 * matter of this process alone, and the store is not told.
 */
export class LocalSplitEdges {
  private constructor(
    readonly derived: DerivedIndexes,
    private readonly members: ReadonlyMap<string, Int32Array | undefined>,
  ) {}

  /** The parts of a split, of the whole graph or of an `earlier` part. */
  static async split(
    { client, members, schema }: { client: StoreClient; members: TableMembers; schema: Schema },
    request: EdgeSplitRequest,
    earlier?: LocalSplitEdges,
  ): Promise<(Omit<SplitStageStore, "store"> & { local: LocalSplitEdges })[]> {
    const { version, tables } = client.catalog.data;
    const edges = new Map(earlier?.derived.tables.edges);
    const indices = new Map(earlier?.members);
    const cutsByTime = request.types.some(({ edge, by }) => by !== "random" && schema.edges[edge].timed);
    /** The vertex types whose times cut an edge type that has none. */
    const timedEnds = new Set<string>();
    for (const [type, { from, to, timed }] of Object.entries(schema.edges)) {
      const ends = cutsByTime && !timed ? [from, to].filter((end) => schema.nodes[end].timed) : [];
      for (const end of ends) timedEnds.add(end);
      const isCut = cutsByTime && (timed || ends.length > 0);
      const isOpposite = (edge: string): boolean => from === schema.edges[edge].to && to === schema.edges[edge].from;
      const isTouched = isCut || request.types.some(({ edge }) => type === edge || isOpposite(edge));
      if (!isTouched || edges.has(type)) continue;
      const table = client.catalog.table({ of: "edges", type });
      const index = await members.all(table);
      const rows = await loadRows(client, table, index ?? table.extent, STRUCTURE);
      edges.set(type, newEdgeTable({ ...endsOf(table), ...rows }));
      indices.set(type, index && copyOf(index, SHARED));
    }
    // Of vertices, a CSR needs only their number, and the cut their times.
    const nodes = new Map<string, NodeTable>();
    for (const table of tables.filter(({ of }) => of === "nodes")) {
      const times = timedEnds.has(table.type) && (await loadVertexTimes(client, table, await members.all(table)));
      const columns: ColumnMap = new Map(times ? [["time", plainColumn(times)]] : []);
      nodes.set(table.type, { extent: table.extent, count: table.facts.count, columns } as NodeTable);
    }
    const mirrors = earlier?.derived.tables.mirrors;
    const whole = { version, compactedAt: version, schema, nodes, edges, mirrors };
    return splitTables(new DerivedIndexes(whole, new Map()), request).map(({ tables: part, ...counts }) => {
      const hiding = new Map([...part.edges].filter(([, { visible }]) => visible));
      const derived = new DerivedIndexes({ ...part, edges: hiding }, new Map());
      return { local: new LocalSplitEdges(derived, indices), ...counts };
    });
  }

  adjacency(spec: HopSpec, seeds: number): LocalAdjacency | undefined {
    const { edge } = spec.route;
    if (!this.derived.tables.edges.has(edge)) return undefined;
    return { adjacency: adjacencyFor(this.derived, spec, seeds), members: this.members.get(edge) };
  }

  /** Whether `E()` yields an edge, by the store's index. Undefined if it yields all. */
  labelTest(edge: string, extent: number): ((index: number) => boolean) | undefined {
    const labelled = this.derived.tables.edges.get(edge)?.labelled;
    const members = this.members.get(edge);
    if (!labelled) return undefined;
    const flags = members ? new Uint8Array(extent) : labelled;
    for (const [row, index] of members?.entries() ?? []) flags[index] = labelled[row];
    return (index) => flags[index] === 1;
  }
}
