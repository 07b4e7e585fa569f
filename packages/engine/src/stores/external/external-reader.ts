import { type EdgeRoute, reversed, type StrategyName, strategyNeeds, type WindowStep } from "@hopgraph/gsl";
import { type Allocator, type Column, MASKED, type RowColumns } from "../../columns/column.ts";
import { withoutMasked } from "../../columns/distinct.ts";
import { uniformOffsets } from "../../columns/offsets.ts";
import type { PreparedWindows } from "../../indexes/window-indexes.ts";
import { storedOperands } from "../../indexes/windows/field-values.ts";
import { loadStrategy } from "../../sampling/custom-strategy.ts";
import { hopSpecKey, negativesKey } from "../../sampling/hop-specs.ts";
import type { NegativePool } from "../../sampling/negative-pool.ts";
import type {
  ChainedHop,
  NeighbourLists,
  NeighbourRequest,
  TimeWindow,
  VertexDegrees,
} from "../../sampling/requests.ts";
import type { NegativeRequest } from "../../sampling/sample-negatives.ts";
import { markSeedRows, withSeedRows } from "../../sampling/select-windows.ts";
import type { GraphReader, ReduceRequest, StoreSnapshot } from "../store.ts";
import { ALL, type DriverWithCatalog, type StoreDriver, type StoreSession } from "./driver.ts";
import { externalNegatives } from "./external-negatives.ts";
import { externalReduce } from "./external-reduce.ts";
import { FilteredHop } from "./filtered-hop.ts";
import type { ScannedRoute } from "./load-hidden-until.ts";
import { type LocalAdjacency, withLocalEdges } from "./local-edges-driver.ts";
import type { StoreLocator } from "./locator.ts";
import { RingCache } from "./ring-cache.ts";
import { bindDriver } from "./sessions.ts";
import { StoreClient } from "./store-client.ts";
import { VisibleEdges } from "./visible-edges.ts";

export interface ExternalSnapshot extends StoreSnapshot {
  readonly locator: StoreLocator;
  readonly modules: ReadonlyMap<string, string>;
  readonly pools: ReadonlyMap<string, readonly NegativePool[]>;
  /** The adjacency of the edge types that a split holds in memory, by hop. */
  readonly local: ReadonlyMap<string, LocalAdjacency>;
  /** Under `nodes`, by `routeKey`: which vertices have edges to later ones, where that was worth finding. */
  readonly scanned: ReadonlyMap<string, ScannedRoute>;
}

/** Rows with `fanout` slots each. */
function padRows(found: NeighbourLists, request: NeighbourRequest | ChainedHop, into: Allocator): NeighbourLists {
  const { offsets, vertices, edges } = found;
  const { fanout, fill } = request;
  const k = Number(fanout);
  const filled = (values: Int32Array): Int32Array => {
    const out = into.make(Int32Array, (offsets.length - 1) * k);
    for (let row = 0, at = 0; row < offsets.length - 1; row++) {
      const count = offsets[row + 1] - offsets[row];
      for (let i = 0; i < k; i++)
        out[at++] = i < count || (count > 0 && fill === "circular") ? values[offsets[row] + (i % count)] : MASKED;
    }
    return out;
  };
  return { offsets: uniformOffsets(offsets.length - 1, k), vertices: filled(vertices), edges: edges && filled(edges) };
}

/** A driver sees no masked slot, so each hop's rows are spread back over the slots of the hop before. */
async function drawChain(
  chain: NonNullable<StoreDriver["chain"]>,
  vertices: Int32Array,
  hops: readonly ChainedHop[],
  into: Allocator,
): Promise<NeighbourLists[]> {
  const draws = hops.map((hop) => ({ ...hop, k: hop.fanout }));
  let slots = vertices;
  return (await chain(withoutMasked(vertices).values, draws)).map((drawn, at) => {
    const offsets = new Int32Array(slots.length + 1);
    for (let slot = 0, row = 0; slot < slots.length; slot++)
      offsets[slot + 1] = drawn.offsets[slots[slot] < 0 ? row : ++row];
    const found = { offsets, vertices: drawn.vertices, edges: hops[at].withEdges ? drawn.edges : undefined };
    const filled = hops[at].fill === "ragged" ? found : padRows(found, hops[at], into);
    slots = filled.vertices;
    return filled;
  });
}

/** A client that also samples: what the driver cannot draw itself is drawn here. */
export class ExternalReader extends StoreClient implements GraphReader {
  readonly isSynchronous = false;
  readonly chain: GraphReader["chain"];
  /** The store as it is, whose degrees count hidden neighbours too. */
  readonly #client: StoreClient;
  readonly #visible: VisibleEdges;

  private constructor(
    private readonly snapshot: ExternalSnapshot,
    { catalog, driver }: DriverWithCatalog,
  ) {
    const { locator, local } = snapshot;
    const own = local.size > 0 ? withLocalEdges(driver, (spec) => local.get(hopSpecKey(spec))) : driver;
    const cache = new RingCache(locator.cells, locator.version);
    super(catalog, own, cache);
    this.#client = new StoreClient(catalog, own, cache);
    this.#visible = new VisibleEdges(this.#client, snapshot.scanned);
    const chain = own.chain?.bind(own);
    this.chain = chain && { runs: (strategy) => this.runs(strategy), draw: (...given) => drawChain(chain, ...given) };
  }

  static async open(snapshot: ExternalSnapshot, connect: () => Promise<StoreSession>): Promise<ExternalReader> {
    return new ExternalReader(snapshot, await bindDriver(snapshot.locator, connect));
  }

  async neighbours(request: NeighbourRequest, into: Allocator): Promise<NeighbourLists> {
    const { offsets, vertices, edges } = await this.#drawn(withSeedRows(request));
    const found = { offsets, vertices, edges: request.withEdges ? edges : undefined };
    return request.fill === "ragged" ? found : padRows(found, request, into);
  }

  negatives(request: NegativeRequest): Promise<Int32Array> {
    const pools = this.snapshot.pools.get(negativesKey(request.step)) as NegativePool[];
    return externalNegatives(this, pools, request);
  }

  override degrees(
    route: EdgeRoute,
    vertices: Int32Array,
    past?: TimeWindow,
    into?: Allocator,
  ): Promise<VertexDegrees> {
    return this.#visible.degrees(route, vertices, markSeedRows(past, route, vertices), into);
  }

  async ids(type: string, index: Int32Array, into: Allocator): Promise<Column> {
    return (await this.columns({ of: "nodes", type }, index, ["id"], into)).get("id") as Column;
  }

  reduce(request: ReduceRequest, into: Allocator): Promise<RowColumns["attrs"]> {
    return externalReduce(this, request, into);
  }

  preparedWindows(step: WindowStep): PreparedWindows {
    return { operands: storedOperands(step, (table) => this.catalog.vocabularies(this.catalog.table(table))) };
  }

  async #drawn(request: NeighbourRequest): Promise<NeighbourLists> {
    const { route, strategy, fanout, has, exclude = [], past } = request;
    const visible = this.#visible;
    const filtered = (name: StrategyName): FilteredHop => new FilteredHop(this.#client, visible, request, name);
    if (typeof strategy === "object") {
      const custom = await loadStrategy(strategy.custom, this.snapshot.modules.get(strategy.custom) as string);
      return filtered("full").listed(undefined, custom);
    }
    // The degrees that a server draws by would count hidden vertices.
    const countsHidden = strategyNeeds(strategy, "degree") && visible.mayHide(reversed(route), past);
    if (!this.runs(strategy) || countsHidden) return filtered(strategy).listed();
    if (has?.length || exclude.length > 0) return filtered(strategy).drawn();
    if (visible.mayHide(route, past)) return filtered(strategy).checked();
    return this.draw({ ...request, strategy, k: fanout === "all" ? ALL : fanout });
  }
}
