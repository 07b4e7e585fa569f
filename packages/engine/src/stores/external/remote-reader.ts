import type { Route, TableRef } from "@hopgraph/gsl";
import { type Allocator, type Column, MASKED, type Rows } from "../../columns/column.ts";
import { unmasked } from "../../columns/distinct.ts";
import { evenOffsets } from "../../columns/offsets.ts";
import { crossingKey, negativesKey } from "../../sampling/crossings.ts";
import { loadStrategy } from "../../sampling/custom-strategy.ts";
import type { Pool } from "../../sampling/pool.ts";
import type { Degrees, Leg, NegativeRequest, NeighbourRequest, Neighbours, Past } from "../../sampling/requests.ts";
import type { Reader, ReduceRequest, Snapshot } from "../store.ts";
import { ALL, type Driver, type Link } from "./driver.ts";
import { type HeldCrossing, withHeldEdges } from "./held-driver.ts";
import { reach } from "./links.ts";
import { NarrowedRows } from "./narrowed-rows.ts";
import { Remote } from "./remote.ts";
import { remoteNegatives } from "./remote-negatives.ts";
import { remoteReduce } from "./remote-reduce.ts";
import { RingCache } from "./ring-cache.ts";
import type { Site } from "./site.ts";

export interface RemoteSnapshot extends Snapshot {
  readonly site: Site;
  readonly modules: ReadonlyMap<string, string>;
  readonly pools: ReadonlyMap<string, readonly Pool[]>;
  /** The crossings of edge types that a split holds in memory. */
  readonly held: ReadonlyMap<string, HeldCrossing>;
}

/** Rows with `fanout` slots each. */
function padded(
  found: Neighbours,
  { fanout, fill }: Pick<NeighbourRequest, "fanout" | "fill">,
  into: Allocator,
): Neighbours {
  const { offsets } = found;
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
  return {
    offsets: evenOffsets(offsets.length - 1, k),
    vertices: filled(found.vertices),
    edges: found.edges && filled(found.edges),
  };
}

/** A driver sees no masked slot, so each leg's rows are spread back over the slots of the leg before. */
async function chained(
  chain: NonNullable<Driver["chain"]>,
  vertices: Int32Array,
  legs: readonly Leg[],
  into: Allocator,
): Promise<Neighbours[]> {
  const draws = legs.map((leg) => ({ ...leg, k: leg.fanout }));
  let slots = vertices;
  return (await chain(unmasked(vertices).values, draws)).map((drawn, at) => {
    const offsets = new Int32Array(slots.length + 1);
    for (let slot = 0, row = 0; slot < slots.length; slot++)
      offsets[slot + 1] = drawn.offsets[slots[slot] < 0 ? row : ++row];
    const found = { offsets, vertices: drawn.vertices, edges: legs[at].withEdges ? drawn.edges : undefined };
    const filled = legs[at].fill === "ragged" ? found : padded(found, legs[at], into);
    slots = filled.vertices;
    return filled;
  });
}

export class RemoteReader implements Reader {
  readonly isAtHand = false;
  readonly chain: Reader["chain"];

  private constructor(
    private readonly snapshot: RemoteSnapshot,
    private readonly remote: Remote,
  ) {
    const { driver } = remote;
    const chain = driver.chain?.bind(driver);
    this.chain = chain && { runs: (strategy) => remote.runs(strategy), draw: (...given) => chained(chain, ...given) };
  }

  static async open(snapshot: RemoteSnapshot, connect: () => Promise<Link>): Promise<RemoteReader> {
    const { site, held } = snapshot;
    const { catalog, driver } = await reach(site, connect);
    const own = held.size > 0 ? withHeldEdges(driver, (crossing) => held.get(crossingKey(crossing))) : driver;
    return new RemoteReader(snapshot, new Remote(catalog, own, new RingCache(site.cells, site.version)));
  }

  extent(type: string): number {
    return this.remote.catalog.table({ of: "nodes", type }).extent;
  }

  async neighbours(request: NeighbourRequest, into: Allocator): Promise<Neighbours> {
    const { offsets, vertices, edges } = await this.#drawn(request);
    const found = { offsets, vertices, edges: request.withEdges ? edges : undefined };
    return request.fill === "ragged" ? found : padded(found, request, into);
  }

  negatives(request: NegativeRequest): Promise<Int32Array> {
    return remoteNegatives(this.remote, this.snapshot.pools.get(negativesKey(request.step)) as Pool[], request);
  }

  adjacent(route: Route, from: Int32Array, to: Int32Array, past: Past | undefined): Promise<Uint8Array> {
    return this.remote.adjacent(route, from, to, past);
  }

  degrees(route: Route, vertices: Int32Array, past: Past | undefined, into: Allocator): Promise<Degrees> {
    return this.remote.degrees(route, vertices, past, into);
  }

  ends(edge: string, index: Int32Array, into: Allocator): Promise<{ src: Int32Array; dst: Int32Array }> {
    return this.remote.ends(edge, index, into);
  }

  async ids(type: string, index: Int32Array, into: Allocator): Promise<Column> {
    return (await this.remote.columns({ of: "nodes", type }, index, ["id"], into)).get("id") as Column;
  }

  rows(table: TableRef, index: Int32Array, select: readonly string[] | undefined, into: Allocator): Promise<Rows> {
    return this.remote.rows(table, index, ["label", "weight", "time"], select, into);
  }

  reduce(request: ReduceRequest, into: Allocator): Promise<Rows["attrs"]> {
    return remoteReduce(this.remote, request, into);
  }

  async #drawn(request: NeighbourRequest): Promise<Neighbours> {
    const { remote } = this;
    const { strategy, fanout, has, exclude = [] } = request;
    if (typeof strategy === "object") {
      const custom = await loadStrategy(strategy.custom, this.snapshot.modules.get(strategy.custom) as string);
      return new NarrowedRows(remote, request, "full").listed(undefined, custom);
    }
    if (!remote.runs(strategy)) return new NarrowedRows(remote, request, strategy).listed();
    if (has?.length || exclude.length > 0) return new NarrowedRows(remote, request, strategy).drawn();
    return remote.draw({ ...request, strategy, k: fanout === "all" ? ALL : fanout });
  }
}
