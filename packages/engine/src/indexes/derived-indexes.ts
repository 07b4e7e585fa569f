import type { TableRef } from "@hopgraph/gsl";
import { type PausableWork, runToEnd } from "../async/time-slicer.ts";
import type { EdgeTable, GraphTables, NodeOrEdgeTable, NodeTable } from "../tables/tables.ts";

/** How to build and update one index that is derived from the tables, such as a CSR. */
export interface IndexRecipe<T> {
  readonly key: readonly unknown[];
  /** The index stays valid while each of these is identical. */
  inputs(derived: DerivedIndexes): readonly unknown[];
  build(derived: DerivedIndexes): PausableWork<T>;
  /** Updates the index incrementally. If this is absent or returns undefined, the index is rebuilt when next needed. */
  update?(value: T, before: DerivedIndexes, after: DerivedIndexes): PausableWork<T | undefined>;
  /** Whether it depends on a query's own values. A server may see new ones with every request, so only some are kept. */
  readonly isTransient?: boolean;
}

interface CachedIndex {
  readonly recipe: IndexRecipe<unknown>;
  readonly value: unknown;
}

const MAX_TRANSIENT = 32;

/** An optional index is built once the seeds that have asked for it reach one per this many vertices. */
const VERTICES_PER_SEED = 64;

/** The tables of one version, and a cache of their indexes. Each is built when first needed, in shared memory. */
export class DerivedIndexes {
  readonly #kept = new Map<string, CachedIndex>();
  readonly #transient = new Map<string, CachedIndex>();
  readonly #demand = new Map<string, number>();

  constructor(
    readonly tables: GraphTables,
    /** The module of each custom strategy. */
    readonly modules: ReadonlyMap<string, string>,
    /** Whether it has been updated since it was opened, and so may be again at any moment. */
    private readonly isChanging = false,
  ) {}

  table({ of, type }: TableRef): NodeOrEdgeTable {
    return this.tables[of].get(type) as NodeOrEdgeTable;
  }

  nodes(type: string): NodeTable {
    return this.tables.nodes.get(type) as NodeTable;
  }

  edges(type: string): EdgeTable {
    return this.tables.edges.get(type) as EdgeTable;
  }

  /** The value, if it has been built. */
  peek<T>(recipe: IndexRecipe<T>): T | undefined {
    return this.#entry(recipe)?.value as T | undefined;
  }

  get<T>(recipe: IndexRecipe<T>): T {
    const entry = this.#entry(recipe);
    return entry ? (entry.value as T) : this.rebuild(recipe);
  }

  rebuild<T>(recipe: IndexRecipe<T>): T {
    return this.set(recipe, runToEnd(recipe.build(this)));
  }

  *prepare<T>(recipe: IndexRecipe<T>): PausableWork<T> {
    if (this.#entry(recipe)) return this.get(recipe);
    const value = yield* recipe.build(this);
    // A reader may have built it while this was paused.
    return this.#entry(recipe) ? this.get(recipe) : this.set(recipe, value);
  }

  /** For an optional index that the next update would invalidate: one small request is not reason enough to build it. */
  getIfWorthBuilding<T>(recipe: IndexRecipe<T>, seeds: number, seedType: string): T | undefined {
    const key = JSON.stringify(recipe.key);
    const demand = (this.#demand.get(key) ?? 0) + seeds;
    this.#demand.set(key, demand);
    const isInDemand = demand * VERTICES_PER_SEED >= this.nodes(seedType).count;
    return !this.isChanging || isInDemand ? this.get(recipe) : this.peek(recipe);
  }

  set<T>(recipe: IndexRecipe<T>, value: T): T {
    (recipe.isTransient ? this.#transient : this.#kept).set(JSON.stringify(recipe.key), { recipe, value });
    if (this.#transient.size > MAX_TRANSIENT) this.#transient.delete(this.#transient.keys().next().value as string);
    return value;
  }

  /** The next version's cache, with every index that is still valid or can be updated. Call it only on the newest. */
  *next(tables: GraphTables): PausableWork<DerivedIndexes> {
    const next = new DerivedIndexes(tables, this.modules, true);
    // Readers may add to `#kept` meanwhile, which its iterator sees. An index always comes after those that it needs.
    for (const entries of [[...this.#transient.values()], this.#kept.values()]) {
      for (const { recipe, value } of entries) {
        const now = recipe.inputs(next);
        if (recipe.inputs(this).every((read, i) => read === now[i])) next.set(recipe, value);
        else if (recipe.update) {
          const updated = yield* recipe.update(value, this, next);
          if (updated !== undefined) next.set(recipe, updated);
        }
      }
    }
    return next;
  }

  /** Builds the updatable indexes that `other` has, so that no reader has to wait for them. */
  *buildSameAs(other: DerivedIndexes): PausableWork<void> {
    for (const { recipe } of [...other.#kept.values(), ...other.#transient.values()])
      if (recipe.update) yield* this.prepare(recipe);
  }

  #entry(recipe: IndexRecipe<unknown>): CachedIndex | undefined {
    const key = JSON.stringify(recipe.key);
    if (!recipe.isTransient) return this.#kept.get(key);
    const entry = this.#transient.get(key);
    // Setting it anew makes it the last to be dropped.
    if (entry && this.#transient.delete(key)) this.#transient.set(key, entry);
    return entry;
  }
}
