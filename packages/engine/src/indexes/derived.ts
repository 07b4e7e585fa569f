import type { TableRef } from "@hopgraph/gsl";
import { atOnce, type Work } from "../async/pace.ts";
import type { EdgeTable, NodeOrEdgeTable, NodeTable, Tables } from "../tables/tables.ts";

/** How to make one of the things that sampling needs beyond the tables. */
export interface Recipe<T> {
  readonly key: readonly unknown[];
  /** It stays right for as long as each of these stays the same. */
  reads(derived: Derived): readonly unknown[];
  /** Built in pauses if it is `Work`. */
  build(derived: Derived): Work<T>;
  /** Brings it to the next version at the cost of the update. Without this, or given undefined, it is built anew when asked for. */
  update?(value: T, before: Derived, after: Derived): Work<T | undefined>;
  /** Whether it depends on a query's own values. A server may see new ones with every request, so only some are kept. */
  readonly isTransient?: boolean;
}

interface CachedIndex {
  readonly recipe: Recipe<unknown>;
  readonly value: unknown;
}

const MAX_TRANSIENT = 32;

/** A table that only speeds sampling up is built once it has been asked for with a seed for every so many vertices. */
const VERTICES_PER_SEED = 64;

/** The tables of one version, and what has been built from them. Each part is built when first needed, in shared memory. */
export class Derived {
  readonly #kept = new Map<string, CachedIndex>();
  readonly #transient = new Map<string, CachedIndex>();
  readonly #demand = new Map<string, number>();

  constructor(
    readonly tables: Tables,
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
  peek<T>(recipe: Recipe<T>): T | undefined {
    return this.#entry(recipe)?.value as T | undefined;
  }

  get<T>(recipe: Recipe<T>): T {
    const entry = this.#entry(recipe);
    return entry ? (entry.value as T) : this.renew(recipe);
  }

  renew<T>(recipe: Recipe<T>): T {
    return this.set(recipe, atOnce(recipe.build(this)));
  }

  *prepare<T>(recipe: Recipe<T>): Work<T> {
    if (this.#entry(recipe)) return this.get(recipe);
    const value = yield* recipe.build(this);
    // A reader may have needed it in one of the pauses.
    return this.#entry(recipe) ? this.get(recipe) : this.set(recipe, value);
  }

  /** For a table that sampling can do without, and that the next update would undo: a single request does not build it. */
  getIfWorthBuilding<T>(recipe: Recipe<T>, seeds: number, vertices: number): T | undefined {
    const key = JSON.stringify(recipe.key);
    const demand = (this.#demand.get(key) ?? 0) + seeds;
    this.#demand.set(key, demand);
    return !this.isChanging || demand * VERTICES_PER_SEED >= vertices ? this.get(recipe) : this.peek(recipe);
  }

  set<T>(recipe: Recipe<T>, value: T): T {
    (recipe.isTransient ? this.#transient : this.#kept).set(JSON.stringify(recipe.key), { recipe, value });
    if (this.#transient.size > MAX_TRANSIENT) this.#transient.delete(this.#transient.keys().next().value as string);
    return value;
  }

  /** The next version's, with everything that is still right or can follow. Only the newest version may be followed. */
  *next(tables: Tables): Work<Derived> {
    const next = new Derived(tables, this.modules, true);
    // Readers may add to the first map meanwhile, which its iterator sees. A part always comes after those that it needs.
    for (const entries of [[...this.#transient.values()], this.#kept.values()]) {
      for (const { recipe, value } of entries) {
        const now = recipe.reads(next);
        if (recipe.reads(this).every((read, i) => read === now[i])) next.set(recipe, value);
        else if (recipe.update) {
          const updated = yield* recipe.update(value, this, next);
          if (updated !== undefined) next.set(recipe, updated);
        }
      }
    }
    return next;
  }

  /** Builds what another has of the parts that follow updates, so that no reader has to wait for them. */
  *adopt(other: Derived): Work<void> {
    for (const { recipe } of [...other.#kept.values(), ...other.#transient.values()])
      if (recipe.update) yield* this.prepare(recipe);
  }

  #entry(recipe: Recipe<unknown>): CachedIndex | undefined {
    const key = JSON.stringify(recipe.key);
    if (!recipe.isTransient) return this.#kept.get(key);
    const entry = this.#transient.get(key);
    // Setting it anew makes it the last to be dropped.
    if (entry && this.#transient.delete(key)) this.#transient.set(key, entry);
    return entry;
  }
}
