import type { EdgeRoute, Id, Plan, PlanStep, Schema, SourceStep, TableRef } from "@hopgraph/gsl";
import { tablesOf } from "@hopgraph/gsl";
import type { RowColumns } from "../../columns/column.ts";
import { HEAP, MASKED, SHARED } from "../../columns/column.ts";
import type { VersionedMap } from "../../columns/versioned-map.ts";
import { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { splitTables } from "../../indexes/split-tables.ts";
import { adjacencyFor, edgeLookupFor, negativesFor } from "../../indexes/step-tables.ts";
import { prepareWindows } from "../../indexes/window-indexes.ts";
import type { GraphReadSettings } from "../../ingest/read-settings.ts";
import type { Rng } from "../../random/rng.ts";
import { findRows } from "../../sampling/find-rows.ts";
import { hopSpecKey, hopSpecsOf, negativesKey, routeKey, windowsKey } from "../../sampling/hop-specs.ts";
import { edgeListOf, type NodeOrEdgeTable, rowColumnsOf, rowOf } from "../../tables/tables.ts";
import type { EdgeSplitRequest, GraphStore, SeedSet, SplitStage, SplitStageStore } from "../store.ts";
import { chooseSeeds } from "./choose-seeds.ts";
import { MemoryLookups } from "./memory-lookups.ts";
import { type MemorySnapshot, tableKey } from "./memory-reader.ts";

const rowsAndMoves = (table: NodeOrEdgeTable): { rows: RowColumns; moved: VersionedMap | undefined } => ({
  rows: rowColumnsOf(table),
  moved: "ids" in table ? table.moved : undefined,
});

/** One version of a graph in shared memory: one copy, however many threads read it. */
export class MemoryStore implements GraphStore {
  readonly version: number;
  readonly schema: Schema;
  readonly lookups: MemoryLookups;

  constructor(
    readonly derived: DerivedIndexes,
    readonly readings: GraphReadSettings,
  ) {
    this.version = derived.tables.version;
    this.schema = derived.tables.schema;
    this.lookups = new MemoryLookups(derived);
  }

  locate(type: string, ids: readonly Id[]): Int32Array {
    const table = this.derived.nodes(type);
    // A shared buffer for each request would lengthen every collection of garbage, and a few ids are cheap to copy.
    const located = (ids.length > 256 ? SHARED : HEAP).make(Int32Array, ids.length);
    for (let i = 0; i < ids.length; i++) {
      const vertex = table.ids.locate(ids[i], table.extent);
      located[i] = rowOf(table, vertex) < 0 ? MASKED : vertex;
    }
    return located;
  }

  seeds(source: SourceStep, rng: Rng): SeedSet {
    return chooseSeeds(this.derived, source, rng);
  }

  degrees(route: EdgeRoute, vertices: Int32Array): Int32Array {
    return findRows({ csr: this.lookups.rowsOn(route) }, vertices, undefined, HEAP).counts;
  }

  snapshot({ steps }: Plan, seeds: number): MemorySnapshot {
    const { derived } = this;
    const specs = steps.flatMap(hopSpecsOf);
    const edgeSources = steps.flatMap((step) => (step.kind === "E" ? [step.route] : []));
    const touched = [...edgeSources, ...specs.map(({ route }) => route)].flatMap(({ edge, from, to }): TableRef[] => [
      { of: "edges", type: edge },
      { of: "nodes", type: from },
      { of: "nodes", type: to },
    ]);
    const refs = new Map([...steps.flatMap(tablesOf), ...touched].map((ref) => [tableKey(ref), ref]));
    const negatives = steps.filter((step) => step.kind === "negative");
    const windows = steps.filter((step) => step.kind === "window");
    const tested = (step: PlanStep): EdgeRoute[] => (step.kind === "walk" && step.q !== 1 ? [step.routes[0]] : []);
    const [{ temporal }] = steps;
    return {
      store: "memory",
      isSynchronous: true,
      mirrors: derived.tables.mirrors ?? new Map(),
      extents: new Map([...derived.tables.nodes].map(([type, { extent }]) => [type, extent])),
      tables: new Map([...refs].map(([key, ref]) => [key, rowsAndMoves(derived.table(ref))])),
      lists: new Map(edgeSources.map(({ edge }) => [edge, edgeListOf(derived.edges(edge))])),
      adjacencies: new Map(specs.map((spec) => [hopSpecKey(spec), adjacencyFor(derived, spec, seeds, temporal)])),
      joins: new Map(steps.flatMap(tested).map((route) => [routeKey(route), edgeLookupFor(derived, route, seeds)])),
      negatives: new Map(negatives.map((step) => [negativesKey(step), negativesFor(derived, step, temporal, seeds)])),
      windows: new Map(
        windows.map((step) => [windowsKey(step), prepareWindows(derived, step, temporal?.nodes === true, seeds)]),
      ),
    };
  }

  splitEdges(request: EdgeSplitRequest): Record<SplitStage, SplitStageStore> {
    const [train, validation, test] = splitTables(this.derived, request).map(({ tables, ...counts }) => ({
      store: new MemoryStore(new DerivedIndexes(tables, this.derived.modules), this.readings),
      ...counts,
    }));
    return { train, validation, test };
  }
}
