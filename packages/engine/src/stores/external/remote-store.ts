import {
  type Condition,
  HopgraphError,
  type Id,
  type NegativeStep,
  type Plan,
  type Route,
  reversed,
  type Schema,
  type SourceStep,
  type Step,
  type StrategyName,
  show,
  strategyNeeds,
  type TableRef,
  tablesOf,
  traitsOf,
  unsupported,
} from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import { flagsOf, passingOf } from "../../columns/pick.ts";
import { crossingKey, crossingsOf, negativesKey, wholeRoute } from "../../sampling/crossings.ts";
import type { Pool } from "../../sampling/pool.ts";
import type { Seeds, SplitRequest, Stage, Store, StorePart } from "../store.ts";
import type { Reached } from "./driver.ts";
import { withHeldEdges } from "./held-driver.ts";
import { HeldEdges } from "./held-edges.ts";
import { keptOf, Members } from "./members.ts";
import { Remote } from "./remote.ts";
import { RemoteLookups } from "./remote-lookups.ts";
import { remotePool } from "./remote-pools.ts";
import type { RemoteSnapshot } from "./remote-reader.ts";
import { RingCache } from "./ring-cache.ts";
import type { Site } from "./site.ts";

/** Sets of seeds and pools of negatives that are kept, since each took a pass over a table. */
const KEPT = 16;

export interface StoreParts extends Reached {
  readonly site: Site;
  readonly schema: Schema;
  /** The module of each custom strategy. */
  readonly modules: ReadonlyMap<string, string>;
}

/** One version of a graph that is not in this process's memory. */
export class RemoteStore implements Store {
  readonly version: number;
  readonly schema: Schema;
  readonly lookups: RemoteLookups;
  readonly remote: Remote;
  readonly members: Members;
  readonly #kept = new Map<string, unknown>();

  constructor(
    readonly parts: StoreParts,
    private readonly held?: HeldEdges,
  ) {
    const { site, catalog, driver } = parts;
    this.version = site.version;
    this.schema = parts.schema;
    const own = held ? withHeldEdges(driver, (crossing) => held.crossing(crossing, 0)) : driver;
    this.remote = new Remote(catalog, own, new RingCache(site.cells, site.version));
    this.members = new Members(this.remote);
    this.lookups = new RemoteLookups(site.store, this.remote, this.members);
  }

  async locate(type: string, ids: readonly Id[]): Promise<Int32Array> {
    const index = await this.remote.locate(type, ids);
    return index.length > 256 ? copyOf(index, SHARED) : index;
  }

  seeds(source: SourceStep): Promise<Seeds> {
    const [ref] = tablesOf(source);
    const leaving = source.kind === "V" ? source.leaving : undefined;
    const { split, has = [] } = source;
    return this.#remembered(["seeds", ref, split, has, leaving], async () => {
      const { extent } = this.remote.catalog.table(ref);
      const inSplit = (name: string): Condition => ({
        of: ref.of,
        name: "split",
        isAttr: false,
        predicate: { op: "eq", values: [name] },
      });
      const conditions = split === undefined ? has : [...has, inSplit(split)];
      let index = await (conditions.length > 0 ? this.members.passing(ref, conditions) : this.members.all(ref));
      if (leaving)
        index = await keptOf(index ?? extent, async (piece) =>
          flagsOf(await this.degrees(leaving, piece), (degree) => degree > 0),
        );
      const isLabel = ref.of === "edges" && this.held?.labelTest(ref.type, extent);
      if (isLabel)
        index = index ? passingOf(index, isLabel) : await keptOf(extent, async (piece) => flagsOf(piece, isLabel));
      return { count: index?.length ?? extent, index: index && copyOf(index, SHARED) };
    });
  }

  async degrees(route: Route, vertices: Int32Array): Promise<Int32Array> {
    return (await this.remote.degrees(route, vertices)).degrees;
  }

  async snapshot({ steps }: Plan, seeds: number): Promise<RemoteSnapshot> {
    const crossings = steps.flatMap(askedOfStore);
    for (const { route, strategy } of crossings)
      if (strategyNeeds(strategy, "weight"))
        this.#checkWeights({ of: "edges", type: route.edge }, traitsOf(strategy).choice === "ranked");
    const pools = new Map<string, Pool[]>();
    for (const step of steps) if (step.kind === "negative") pools.set(negativesKey(step), await this.#pools(step));
    const held = crossings.flatMap((crossing) => {
      const own = this.held?.crossing(crossing, seeds);
      return own ? [[crossingKey(crossing), own] as const] : [];
    });
    const { site, modules } = this.parts;
    const mirrors = this.held?.derived.tables.mirrors ?? new Map();
    return { store: site.store, isAtHand: false, mirrors, site, modules, pools, held: new Map(held) };
  }

  async splitEdges(request: SplitRequest): Promise<Record<Stage, StorePart>> {
    if (request.since !== undefined) throw unsupported(this.parts.site.store, "since");
    const parts = await HeldEdges.split(this, request, this.held);
    const [train, validation, test] = parts.map(({ held, ...counts }) => ({
      store: new RemoteStore(this.parts, held),
      ...counts,
    }));
    return { train, validation, test };
  }

  async #pools(step: NegativeStep): Promise<Pool[]> {
    const { type, route, strategy, has, where } = step;
    if (strategy === "node_weight") this.#checkWeights({ of: "nodes", type }, false);
    const pools: Pool[] = [];
    for (const field of [...(where?.share ?? []), undefined]) {
      const shared = field && { name: field.name, isAttr: field.isAttr };
      const key = ["pool", type, strategy, strategy === "in_degree" && route, has, shared];
      pools.push(await this.#remembered(key, () => remotePool(this.remote, this.members, step, shared)));
    }
    return pools;
  }

  #checkWeights(ref: TableRef, isRanking: boolean): void {
    const bad = this.remote.catalog.table(ref).facts.badWeights?.[isRanking ? "rank" : "draw"];
    if (!bad) return;
    const rule = isRanking ? "Ranking by weight needs numbers" : "Sampling by weight needs weights of 0 or more";
    const problem = `${bad} of the weights of ${show(ref.type)} ${bad === 1 ? "is" : "are"} ${isRanking ? "missing" : "missing or negative"}`;
    throw new HopgraphError("INVALID_DATA", `${problem}. ${rule}: correct them, or use another strategy.`);
  }

  async #remembered<T>(parts: readonly unknown[], make: () => Promise<T>): Promise<T> {
    const key = JSON.stringify(parts);
    const value = (this.#kept.get(key) as T | undefined) ?? (await make());
    this.#kept.delete(key);
    this.#kept.set(key, value);
    if (this.#kept.size > KEPT) this.#kept.delete(this.#kept.keys().next().value as string);
    return value;
  }
}

/** The ways in which a reader will ask its driver, which is told of no conditions and no custom strategy. */
function askedOfStore(step: Step): { route: Route; strategy: StrategyName }[] {
  if (step.kind === "negative") return step.route ? [wholeRoute(step.route)] : [];
  return crossingsOf(step).flatMap(({ route, strategy }) => {
    if (typeof strategy === "object") return wholeRoute(route);
    const listed = strategyNeeds(strategy, "degree") ? [route, reversed(route)] : [route];
    return [{ route, strategy }, ...listed.map(wholeRoute)];
  });
}
