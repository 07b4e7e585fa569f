import { type EdgeRoute, type HasCondition, reversed, type StoreName, type TableRef, unsupported } from "@hopgraph/gsl";
import { nonzero, pick, sum } from "../../columns/array-ops.ts";
import { HEAP, type RowColumns } from "../../columns/column.ts";
import { uniqueIndices } from "../../columns/distinct.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import { samplePositions } from "../../sampling/selectivity.ts";
import type { FilterEstimate, NeighbourListDetail, QueryLookups } from "../lookups.ts";
import { idsNamed, type TableMembers } from "./members.ts";
import { pushdownFilters } from "./pushdown-filters.ts";
import type { StoreClient } from "./store-client.ts";

/** In edges read: a call to a server or to the disk, and testing a row here or in the store. */
const SERVER_TRIP = 2000;
const DISK_TRIP = 500;
const SCAN_COST = 4;
const STORE_SCAN_COST = 0.5;

export class ExternalLookups implements QueryLookups {
  readonly roundTrip: number;
  readonly scan: QueryLookups["scan"];
  readonly #degreesAfter = new Map<string, number>();

  constructor(
    private readonly store: StoreName,
    private readonly client: StoreClient,
    private readonly members: TableMembers,
  ) {
    this.roundTrip = store === "disk" ? DISK_TRIP : SERVER_TRIP;
    this.scan = client.driver.scan?.bind(client.driver);
  }

  extent(type: string): number {
    return this.client.extent(type);
  }

  async estimate(ref: TableRef, has: readonly HasCondition[]): Promise<FilterEstimate> {
    const table = this.client.catalog.table(ref);
    const { count } = table.facts;
    const ids = ref.of === "nodes" && idsNamed(has);
    if (has.length === 0) return { count, cost: count / 4, by: "scan" };
    if (ids) return { count: ids.length, cost: SCAN_COST * ids.length, by: "id" };
    const sample = await this.#sample(ref);
    const hits = nonzero(await this.passing(ref, sample, has)).length;
    const isInStore = this.client.driver.members && pushdownFilters(table, has).length > 0;
    const cost = count * (isInStore ? STORE_SCAN_COST : SCAN_COST);
    return { count: (count * Math.max(hits, 0.5)) / Math.max(sample.length, 1), cost, by: "scan" };
  }

  async degreeAfter(arrival: EdgeRoute, route: EdgeRoute): Promise<number> {
    const key = JSON.stringify([arrival, route]);
    if (!this.#degreesAfter.has(key)) {
      const { src, dst } = await this.ends(arrival.edge, await this.#sample({ of: "edges", type: arrival.edge }));
      const isBack = (i: number): boolean =>
        arrival.direction === "in" || (arrival.direction === "both" && i % 2 === 1);
      const reached = dst.map((end, i) => (isBack(i) ? src[i] : end));
      const { degrees } = await this.client.degrees(route, reached);
      this.#degreesAfter.set(key, sum(degrees) / Math.max(degrees.length, 1));
    }
    return this.#degreesAfter.get(key) as number;
  }

  matching(type: string, has: readonly HasCondition[]): Promise<Int32Array> {
    return this.members.passing({ of: "nodes", type }, has);
  }

  passing(table: TableRef, index: Int32Array, has: readonly HasCondition[]): Promise<Uint8Array> {
    return this.client.passing(table, index, has);
  }

  listed(route: EdgeRoute, vertices: Int32Array, wanted: NeighbourListDetail): Promise<NeighbourLists> {
    return this.client.listed(route, vertices, { withEdges: wanted === "edges" });
  }

  /** Only the shortest row is read whole. */
  async common(route: EdgeRoute, anchors: Int32Array): Promise<Int32Array> {
    const { degrees } = await this.client.degrees(route, anchors);
    let among: Int32Array | undefined;
    for (const at of [...anchors.keys()].sort((a, b) => degrees[a] - degrees[b])) {
      const { vertices } = await this.client.listed(route, anchors.subarray(at, at + 1), { withEdges: false, among });
      among = uniqueIndices(vertices).values;
    }
    return among ?? new Int32Array();
  }

  adjacent(route: EdgeRoute, from: Int32Array, to: Int32Array): Promise<Uint8Array> {
    const isShorter = uniqueIndices(to).values.length < uniqueIndices(from).values.length;
    return isShorter ? this.client.adjacent(reversed(route), to, from) : this.client.adjacent(route, from, to);
  }

  ends(edge: string, index: Int32Array): Promise<{ src: Int32Array; dst: Int32Array }> {
    return this.client.ends(edge, index);
  }

  rows(table: TableRef, index: Int32Array, select: readonly string[]): Promise<RowColumns> {
    return this.client.rows(table, index, select, HEAP, table.of === "nodes" ? ["id"] : undefined);
  }

  createIndex(): never {
    throw unsupported(this.store, "createIndex");
  }

  compress(): never {
    throw unsupported(this.store, "compress");
  }

  async #sample(ref: TableRef): Promise<Int32Array> {
    const members = await this.members.all(ref);
    const positions = samplePositions(this.client.catalog.table(ref).facts.count);
    return members ? pick(members, positions) : positions;
  }
}
