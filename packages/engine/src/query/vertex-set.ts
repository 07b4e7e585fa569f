import type { EdgeRoute, PatternVariable, SourceStep, TableRef } from "@hopgraph/gsl";
import { filterIndices, flagsOf, nonzero, pick, sum } from "../columns/array-ops.ts";
import { MASKED } from "../columns/column.ts";
import { membershipTest } from "../columns/membership.ts";
import { arange } from "../columns/offsets.ts";
import { groupBy } from "../platform/group-by.ts";
import { Rng } from "../random/rng.ts";
import { resolveSeeds } from "../runtime/prepare-job.ts";
import type { FilterEstimate } from "../stores/lookups.ts";
import type { GraphStore } from "../stores/store.ts";

/** A set that costs less than this to list is listed during planning, to get its exact size and degrees. */
const CHEAP_LISTING_COST = 4096;
const DEGREE_SAMPLE_SIZE = 128;

export async function sourceRows(store: GraphStore, source: SourceStep): Promise<Int32Array> {
  const { count, index } = await resolveSeeds(store, source, new Rng(0));
  return index ?? arange(count);
}

/** The vertices that a variable's source or anchors name, before its conditions. */
async function explicitVertices(store: GraphStore, variable: PatternVariable): Promise<Int32Array | undefined> {
  const { type, among, anchors } = variable;
  if (among) {
    const listed = await sourceRows(store, among);
    return among.ids ? Int32Array.from(new Set(listed)) : listed;
  }

  let common: Int32Array | undefined;
  for (const group of groupBy(anchors ?? [], ({ route }) => JSON.stringify(route)).values()) {
    const [{ route }] = group;
    const ids = group.map(({ id }) => id);
    const index = await store.locate(route.from, ids);
    const own = index.includes(MASKED) ? new Int32Array() : await store.lookups.common(route, index);
    common = common ? filterIndices(own, membershipTest(common, store.lookups.extent(type))) : own;
  }
  return common;
}

/** The vertices that a variable may be bound to. A query either lists them, or tests those that it reaches. */
export class VertexSet {
  #listed?: Int32Array;
  #isMember?: (vertex: number) => boolean;
  #tested = 0;

  private constructor(
    private readonly store: GraphStore,
    readonly variable: PatternVariable,
    private readonly estimate: FilterEstimate,
  ) {}

  static async of(store: GraphStore, variable: PatternVariable): Promise<VertexSet> {
    const { type, has } = variable;
    const table: TableRef = { of: "nodes", type };
    const given = await explicitVertices(store, variable);
    const estimate: FilterEstimate = given ? { count: 0, cost: 0, by: "id" } : await store.lookups.estimate(table, has);
    const set = new VertexSet(store, variable, estimate);
    if (given)
      set.#listed = has.length > 0 ? pick(given, nonzero(await store.lookups.passing(table, given, has))) : given;
    else if (has.length > 0 && estimate.cost < CHEAP_LISTING_COST) await set.list();
    return set;
  }

  /** Exact once it has been listed. */
  get size(): number {
    return this.#listed?.length ?? this.estimate.count;
  }

  get share(): number {
    return this.size / Math.max(1, this.store.schema.nodes[this.variable.type].count);
  }

  get isWhole(): boolean {
    const { has, among, anchors } = this.variable;
    return has.length === 0 && !among && !anchors;
  }

  get listingCost(): number {
    return this.#listed ? this.size : this.estimate.cost + this.store.lookups.roundTrip;
  }

  /** The cost of testing one vertex. */
  get testCost(): number {
    return this.isWhole ? 0 : this.#listed ? 0.5 : 2 * this.variable.has.length;
  }

  toString(): string {
    const { name, anchors } = this.variable;
    return `${name}, ${anchors ? "around its constants" : `by ${this.estimate.by}`}`;
  }

  async list(): Promise<Int32Array> {
    this.#listed ??= await this.store.lookups.matching(this.variable.type, this.variable.has);
    return this.#listed;
  }

  /** Undefined unless it has been listed. */
  async meanDegree(route: EdgeRoute): Promise<number | undefined> {
    const listed = this.#listed;
    if (!listed) return undefined;
    const step = Math.max(1, listed.length / DEGREE_SAMPLE_SIZE);
    const sample = step === 1 ? listed : arange(DEGREE_SAMPLE_SIZE).map((i) => listed[Math.floor(i * step)]);
    return sum(await this.store.degrees(route, sample)) / Math.max(sample.length, 1);
  }

  /** 1 for each of some vertices that is in the set; undefined if all are. */
  async test(vertices: Int32Array): Promise<Uint8Array | undefined> {
    if (this.isWhole) return undefined;
    const { type, has } = this.variable;
    // Once testing has cost as much as listing would, listing is the cheaper way to go on.
    this.#tested += this.testCost * vertices.length;
    if (!this.#listed && this.#tested < this.listingCost)
      return this.store.lookups.passing({ of: "nodes", type }, vertices, has);
    this.#isMember ??= membershipTest(await this.list(), this.store.lookups.extent(type));
    return flagsOf(vertices, this.#isMember);
  }
}
