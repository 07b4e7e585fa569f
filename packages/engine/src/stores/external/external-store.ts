import type { EdgeRoute, Id, NegativeStep, Plan, Schema, SourceStep, TableRef } from "@hopgraph/gsl";
import { show, strategyNeeds, tablesOf, traitsOf, unsupported } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { flagsOf } from "../../columns/array-ops.ts";
import { copyOf, SHARED } from "../../columns/column.ts";
import type { GraphReadSettings } from "../../ingest/read-settings.ts";
import { countedRoutes, driverSpecsOf, hopSpecKey, negativesKey, routeKey } from "../../sampling/hop-specs.ts";
import type { NegativePool } from "../../sampling/negative-pool.ts";
import type { EdgeSplitRequest, GraphStore, SeedSet, SplitStage, SplitStageStore } from "../store.ts";
import type { DriverWithCatalog } from "./driver.ts";
import { ExternalLookups } from "./external-lookups.ts";
import type { ExternalSnapshot } from "./external-reader.ts";
import { readingsOf } from "./load-graph-part.ts";
import { loadHiddenUntil, type ScannedRoute } from "./load-hidden-until.ts";
import { loadNegativePool } from "./load-negative-pool.ts";
import { withLocalEdges } from "./local-edges-driver.ts";
import { LocalSplitEdges } from "./local-split-edges.ts";
import type { StoreLocator } from "./locator.ts";
import { filterChunks, TableMembers } from "./members.ts";
import { RingCache } from "./ring-cache.ts";
import { StoreClient } from "./store-client.ts";

/** Sets of seeds and pools of negatives that are kept, since each took a pass over a table. */
const CACHE_ENTRIES = 16;

/** An edge type is scanned once the seeds that have needed its degrees reach one per this many edges. */
const EDGES_PER_SEED = 256;

export interface ExternalStoreParts extends DriverWithCatalog {
  readonly locator: StoreLocator;
  readonly schema: Schema;
  /** The module of each custom strategy. */
  readonly modules: ReadonlyMap<string, string>;
}

/** One version of a graph that is not in this process's memory. */
export class ExternalStore implements GraphStore {
  readonly version: number;
  readonly schema: Schema;
  readonly lookups: ExternalLookups;
  readonly client: StoreClient;
  readonly members: TableMembers;
  readonly #cache = new Map<string, unknown>();
  readonly #scanned = new Map<string, ScannedRoute>();
  /** How many seeds have needed the degrees of each route under `nodes`. */
  readonly #demand = new Map<string, number>();

  constructor(
    readonly parts: ExternalStoreParts,
    private readonly local?: LocalSplitEdges,
  ) {
    const { locator, catalog, driver } = parts;
    this.version = locator.version;
    this.schema = parts.schema;
    const own = local ? withLocalEdges(driver, (spec) => local.adjacency(spec, 0)) : driver;
    this.client = new StoreClient(catalog, own, new RingCache(locator.cells, locator.version));
    this.members = new TableMembers(this.client);
    this.lookups = new ExternalLookups(locator.store, this.client, this.members);
  }

  get readings(): GraphReadSettings {
    return readingsOf(this.parts.catalog);
  }

  async locate(type: string, ids: readonly Id[]): Promise<Int32Array> {
    const index = await this.client.locate(type, ids);
    return index.length > 256 ? copyOf(index, SHARED) : index;
  }

  seeds(source: SourceStep): Promise<SeedSet> {
    const [ref] = tablesOf(source);
    const leaving = source.kind === "V" ? source.leaving : undefined;
    const { split, has = [] } = source;
    return this.#cached(["seeds", ref, split, has, leaving], async () => {
      const { extent } = this.client.catalog.table(ref);
      const predicate = { op: "eq", values: [split as string] } as const;
      const conditions = split === undefined ? has : [...has, { of: ref.of, name: "split", isAttr: false, predicate }];
      let index = await (conditions.length > 0 ? this.members.passing(ref, conditions) : this.members.all(ref));
      if (leaving)
        index = await filterChunks(index ?? extent, async (piece) =>
          flagsOf(await this.degrees(leaving, piece), (degree) => degree > 0),
        );
      const isLabel = ref.of === "edges" && this.local?.labelTest(ref.type, extent);
      if (isLabel) index = await filterChunks(index ?? extent, async (piece) => flagsOf(piece, isLabel));
      return { count: index?.length ?? extent, index: index && copyOf(index, SHARED) };
    });
  }

  async degrees(route: EdgeRoute, vertices: Int32Array): Promise<Int32Array> {
    return (await this.client.degrees(route, vertices)).degrees;
  }

  async snapshot({ steps }: Plan, seeds: number): Promise<ExternalSnapshot> {
    const specs = steps.flatMap(driverSpecsOf);
    for (const { route, strategy } of specs)
      if (strategyNeeds(strategy, "weight"))
        this.#checkWeights({ of: "edges", type: route.edge }, traitsOf(strategy).choice === "ranked");
    const pools = new Map<string, NegativePool[]>();
    const hidesVertices = steps[0].temporal?.nodes === true;
    for (const step of steps)
      if (step.kind === "negative") pools.set(negativesKey(step), await this.#pools(step, hidesVertices));
    const scanned = new Map<string, ScannedRoute>();
    for (const route of hidesVertices ? steps.flatMap(countedRoutes) : []) {
      const found = await this.#scanIfWorthIt(route, seeds);
      if (found) scanned.set(routeKey(route), found);
    }
    const local = specs.flatMap((spec) => {
      const own = this.local?.adjacency(spec, seeds);
      return own ? [[hopSpecKey(spec), own] as const] : [];
    });
    const { locator, modules } = this.parts;
    const mirrors = this.local?.derived.tables.mirrors ?? new Map();
    const { store } = locator;
    return { store, isSynchronous: false, mirrors, locator, modules, pools, scanned, local: new Map(local) };
  }

  async splitEdges(request: EdgeSplitRequest): Promise<Record<SplitStage, SplitStageStore>> {
    if (request.since !== undefined) throw unsupported(this.parts.locator.store, "since");
    const parts = await LocalSplitEdges.split(this, request, this.local);
    const [train, validation, test] = parts.map(({ local, ...counts }) => ({
      store: new ExternalStore(this.parts, local),
      ...counts,
    }));
    return { train, validation, test };
  }

  /** The scan changes no result. It spares the listing of vertices that have no hidden neighbour. */
  async #scanIfWorthIt(route: EdgeRoute, seeds: number): Promise<ScannedRoute | undefined> {
    const edges = this.schema.edges[route.edge];
    if (!edges.timed || !this.schema.nodes[route.to].timed) return undefined;
    const key = routeKey(route);
    const demand = (this.#demand.get(key) ?? 0) + seeds;
    this.#demand.set(key, demand);
    if (demand * EDGES_PER_SEED < edges.count) return undefined;
    const scanned = this.#scanned.get(key) ?? (await loadHiddenUntil(this.client, this.members, route));
    this.#scanned.set(key, scanned);
    return scanned;
  }

  async #pools(step: NegativeStep, hidesVertices: boolean): Promise<NegativePool[]> {
    const { type, route, strategy, has, where } = step;
    const isByTime = hidesVertices && this.schema.nodes[type].timed;
    if (strategy === "node_weight") this.#checkWeights({ of: "nodes", type }, false);
    const pools: NegativePool[] = [];
    for (const field of [...(where?.share ?? []), undefined]) {
      const shared = field && { name: field.name, isAttr: field.isAttr };
      const key = ["pool", type, strategy, strategy === "in_degree" && route, has, shared, isByTime];
      pools.push(await this.#cached(key, () => loadNegativePool(this.client, this.members, step, isByTime, shared)));
    }
    return pools;
  }

  #checkWeights(ref: TableRef, isRanking: boolean): void {
    const bad = this.client.catalog.table(ref).facts.badWeights?.[isRanking ? "rank" : "draw"];
    if (!bad) return;
    const rule = isRanking ? "Ranking by weight needs numbers" : "Sampling by weight needs weights of 0 or more";
    const problem = `${bad} of the weights of ${show(ref.type)} ${bad === 1 ? "is" : "are"} ${isRanking ? "missing" : "missing or negative"}`;
    throw invalidData(`${problem}. ${rule}: correct them, or use another strategy.`);
  }

  async #cached<T>(parts: readonly unknown[], make: () => Promise<T>): Promise<T> {
    const key = JSON.stringify(parts);
    const value = (this.#cache.get(key) as T | undefined) ?? (await make());
    this.#cache.delete(key);
    this.#cache.set(key, value);
    if (this.#cache.size > CACHE_ENTRIES) this.#cache.delete(this.#cache.keys().next().value as string);
    return value;
  }
}
