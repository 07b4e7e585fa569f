import { refuse } from "./arguments.ts";
import { applyCall, type CallName } from "./calls.ts";
import { defineDisplay } from "./display/card.ts";
import { BranchCalls, emptyDraft, type GslCall, type PlanDraft } from "./draft.ts";
import { applyEnding, type ExactEndingName } from "./exact/endings.ts";
import type { ExactQuery } from "./exact/exact-query.ts";
import type { DegreeField, FieldTest } from "./field-tests.ts";
import { finishPlan } from "./finish.ts";
import type {
  AggregatesPosition,
  AliasPositions,
  AttrName,
  ChainPosition,
  EdgeName,
  EdgeTypesFrom,
  EndpointPosition,
  EndpointTypes,
  FieldName,
  GraphTypes,
  NeighbourType,
  NoArgsOnEdges,
  NodeName,
  PositionAlongEdge,
  SubgraphPosition,
  VerticesPosition,
} from "./graph-types.ts";
import type { Fanout, HopStrategy, NegativeStrategy, Padding, Reduction } from "./plan.ts";
import type { Predicate, PredicateOperand } from "./predicates.ts";
import { Query } from "./query.ts";
import { chainCard } from "./query-cards.ts";
import type { EdgeChoice } from "./routes.ts";
import type { Schema } from "./schema.ts";
import type { WindowAggregateOptions } from "./window-options.ts";

type EdgeChoices<G extends GraphTypes> = EdgeChoice<EdgeName<G>> | readonly EdgeChoice<EdgeName<G>>[];

/** How personalised PageRank is computed. */
export interface PageRankOptions {
  readonly top?: number;
  /** The chance, at each step, of going back to the root. */
  readonly restart?: number;
  /** A vertex is not expanded while its residual mass is below this times its degree. */
  readonly epsilon?: number;
}

interface TraversalBranch {
  readonly aliases?: object;
}

/** The aliases of all the branches in a tuple. */
type MergedAliases<B extends readonly TraversalBranch[]> = (
  B[number] extends infer One
    ? One extends TraversalBranch
      ? (aliases: NonNullable<One["aliases"]>) => void
      : never
    : never
) extends (aliases: infer All) => void
  ? All
  : never;

/**
 * A GSL chain under construction. Every method checks its arguments against the schema and returns a new chain, so a
 * chain can be extended more than once.
 *
 * @example
 * g.V("user").batch(512).shuffle().alias("u").outV("buy").sample(10).alias("items").values();
 */
export class Traversal<
  G extends GraphTypes = GraphTypes,
  At extends ChainPosition = ChainPosition,
  A = Record<never, never>,
> {
  /** Carries `A` for the compiler; never set. */
  declare readonly aliases?: A;

  readonly #draft: PlanDraft;
  /** The chain from which this one grew, and the call that extended it. */
  readonly #origin?: { readonly chain: Traversal<G, ChainPosition, unknown>; readonly call: GslCall };

  private constructor(draft: PlanDraft, origin?: { chain: Traversal<G, ChainPosition, unknown>; call: GslCall }) {
    this.#draft = draft;
    this.#origin = origin;
  }

  /** @internal */
  static start<G extends GraphTypes, At extends ChainPosition>(
    schema: Schema,
    name: "V" | "E",
    args: readonly unknown[],
  ): Traversal<G, At> {
    return new Traversal(applyCall(emptyDraft(schema), { name, args }));
  }

  #call<Next extends ChainPosition = At, B = A>(name: CallName, ...args: readonly unknown[]): Traversal<G, Next, B> {
    const call = { name, args };
    return new Traversal(applyCall(this.#draft, call), { chain: this as Traversal<G, ChainPosition, unknown>, call });
  }

  /** Takes `size` seeds at a time, 512 if not given. The last batch may be short. */
  batch(size: number): Traversal<G, At, A> {
    return this.#call("batch", size);
  }

  /** Permutes the seeds anew each epoch. With `traverse: false` it draws them with replacement, for ever. */
  shuffle(options?: { readonly traverse?: boolean }): Traversal<G, At, A> {
    return this.#call("shuffle", options);
  }

  /**
   * Makes every later step see only the edges in `[t - window, t)`, where `t` is the time of its row's seed. `inclusive`
   * adds all edges at `t`, and `ownEdges` only a seed vertex's own. `nodes` also hides the vertices whose time is after `t`.
   */
  temporal(options?: {
    readonly window?: number;
    readonly inclusive?: boolean;
    readonly nodes?: boolean;
    readonly ownEdges?: boolean;
  }): Traversal<G, At, A> {
    return this.#call("temporal", options);
  }

  /** Hops along an edge type; on edges, with no argument, goes to their sources. */
  outV<E extends EdgeTypesFrom<G, At, "out">>(
    edge: E,
  ): Traversal<G, VerticesPosition<NeighbourType<G, At, E, "out">>, A>;
  outV(...none: NoArgsOnEdges<At>): Traversal<G, EndpointPosition<At, "src">, A>;
  outV(edge?: string): unknown {
    return this.#call("outV", edge);
  }

  /** Hops against an edge type; on edges, with no argument, goes to their destinations. */
  inV<E extends EdgeTypesFrom<G, At, "in">>(edge: E): Traversal<G, VerticesPosition<NeighbourType<G, At, E, "in">>, A>;
  inV(...none: NoArgsOnEdges<At>): Traversal<G, EndpointPosition<At, "dst">, A>;
  inV(edge?: string): unknown {
    return this.#call("inV", edge);
  }

  /** Hops along an edge type, and holds the edges taken. */
  outE<E extends EdgeTypesFrom<G, At, "out">>(edge: E): Traversal<G, PositionAlongEdge<G, At, E, "out">, A> {
    return this.#call("outE", edge);
  }

  /** Hops against an edge type, and holds the edges taken. They point the way of travel. */
  inE<E extends EdgeTypesFrom<G, At, "in">>(edge: E): Traversal<G, PositionAlongEdge<G, At, E, "in">, A> {
    return this.#call("inE", edge);
  }

  /** Goes to the vertices that the edges lead to: the neighbours, after `outE` and `inE` alike. */
  otherV(..._none: NoArgsOnEdges<At>): Traversal<G, EndpointPosition<At, "dst">, A> {
    return this.#call("otherV");
  }

  /** Draws vertices that `outV(edge)` could not reach, and never the row's own. */
  outNeg<E extends EdgeTypesFrom<G, At, "out">>(
    edge: E,
  ): Traversal<G, VerticesPosition<NeighbourType<G, At, E, "out">>, A> {
    return this.#call("outNeg", edge);
  }

  /** Draws vertices that `inV(edge)` could not reach, and never the row's own. */
  inNeg<E extends EdgeTypesFrom<G, At, "in">>(
    edge: E,
  ): Traversal<G, VerticesPosition<NeighbourType<G, At, E, "in">>, A> {
    return this.#call("inNeg", edge);
  }

  /** Draws any vertices of a type but the row's own. */
  neg<T extends NodeName<G>>(type: T): Traversal<G, VerticesPosition<T>, A> {
    return this.#call("neg", type);
  }

  /**
   * Makes shares of the negatives equal the positive at `alias` in some attributes. The positive is never drawn.
   *
   * @example
   * g.E("buy").each((e) => [
   *   e.inV().alias("item"),
   *   e.outV().outNeg("buy").sample(4).where("item", { share: { brand: 0.5 }, unique: true }).alias("others"),
   * ]);
   */
  where(
    alias: string,
    options?: { readonly share?: { readonly [K in AttrName<G, At> | "label"]?: number }; readonly unique?: boolean },
  ): Traversal<G, At, A> {
    return this.#call("where", alias, options);
  }

  /**
   * Walks `length` steps from each vertex. A list of edge types is a metapath; `p` and `q` make it node2vec's walk.
   *
   * @example
   * g.V("page").randomWalk("link", { length: 40, p: 0.25, q: 4 }).by("edge_weight").alias("walk");
   */
  randomWalk<E extends EdgeName<G>>(
    edges: EdgeChoice<E> | readonly EdgeChoice<E>[],
    options: { readonly length: number; readonly p?: number; readonly q?: number },
  ): Traversal<G, VerticesPosition<EndpointTypes<G, E>>, A> {
    return this.#call("randomWalk", edges, options);
  }

  /** Sets how many neighbours or negatives are taken for each row. */
  sample(fanout: Fanout): Traversal<G, At, A> {
    return this.#call("sample", fanout);
  }

  /** Sets how they are chosen: `random`, with replacement, if not given. */
  by(strategy: HopStrategy | "ppr" | NegativeStrategy): Traversal<G, At, A> {
    return this.#call("by", strategy);
  }

  /** Says what goes in the slots that a row cannot fill: a mask, if not given, or the row again. */
  pad(padding: Padding): Traversal<G, At, A> {
    return this.#call("pad", padding);
  }

  /** Drops each row's vertices in `alias` from its candidates, before any is drawn. */
  filter(alias: string): Traversal<G, At, A> {
    return this.#call("filter", alias);
  }

  /**
   * Drops the candidates, or seeds, that fail a test, before any is drawn. A bare value means `eq`.
   *
   * @example
   * g.V("user").outV("buy").has("price", between(10, 50)).sample(5);
   */
  has(field: FieldName<G> | DegreeField<EdgeName<G>>, predicate: Predicate | PredicateOperand): Traversal<G, At, A> {
    return this.#call("has", field, predicate);
  }

  /**
   * Collects the neighbourhood of the current vertices or edges, holding each vertex once.
   *
   * @example
   * g.V("paper").batch(1024).subgraph("cites", [15, 10]).alias("around").values();
   */
  subgraph(
    edges: EdgeChoices<G>,
    fanouts: readonly Fanout[] | { readonly [K in EdgeName<G> | `rev_${EdgeName<G>}`]?: readonly Fanout[] },
    options?: {
      readonly induced?: boolean;
      readonly disjoint?: boolean;
      readonly distances?: boolean;
      /** From edges: the alias of negatives, whose pairs are seeds too. */
      readonly negatives?: keyof A & string;
    },
  ): Traversal<G, SubgraphPosition, A> {
    return this.#call("subgraph", edges, fanouts, options);
  }

  /**
   * Computes exact aggregates over each vertex's paths of one or two hops, in windows before its seed's time.
   *
   * @example
   * g.V("user").temporal().windowAggregate("buy", { windows: ["30d"], aggregates: ["count", { sum: "price" }] }).alias("x");
   */
  windowAggregate(
    edges: EdgeChoices<G>,
    options?: WindowAggregateOptions<FieldName<G>>,
  ): Traversal<G, AggregatesPosition<true>, A> {
    return this.#call("windowAggregate", edges, options);
  }

  /** Fetches only these attributes for the current step; with no argument, none. */
  select(...attrs: readonly AttrName<G, At>[]): Traversal<G, At, A> {
    return this.#call("select", ...attrs);
  }

  /** Reduces the hop's int, float and vector attributes to one row for each vertex that it started from. */
  aggregate(op: Reduction): Traversal<G, At, A> {
    return this.#call("aggregate", op);
  }

  /** Returns the current step in every batch, under this name. */
  alias<N extends string>(name: N): Traversal<G, At, A & { readonly [K in N]: At }> {
    return this.#call("alias", name);
  }

  /**
   * Adds branches, and stays at the current step.
   *
   * @example
   * g.E("buy").each((e) => [e.outV().alias("buyer"), e.inV().alias("item")]).values();
   */
  each<const B extends readonly TraversalBranch[]>(
    branches: (fork: Traversal<G, At, A>) => B,
  ): Traversal<G, At, A & MergedAliases<B>> {
    if (typeof branches !== "function") return this.#call("each", branches);
    const ends: unknown[] = [branches(this)].flat();
    return this.#call("each", new BranchCalls(ends.map((end) => this.#callsUpTo(end))));
  }

  #callsUpTo(end: unknown): GslCall[] {
    const calls: GslCall[] = [];
    for (let chain = end; chain !== this; ) {
      const origin = chain instanceof Traversal ? chain.#origin : undefined;
      if (!origin)
        refuse("Every branch of each() must continue the chain that its function is given, without values().");
      calls.unshift(origin.call);
      chain = origin.chain;
    }
    return calls;
  }

  #end(name: ExactEndingName, ...args: readonly unknown[]): ExactQuery {
    return applyEnding(this.#draft, { name, args });
  }

  /**
   * Asks for every path that the chain allows, as a row of its aliases.
   *
   * @example
   * g.V("user").has("age", gt(30)).alias("a").outV("buy").alias("b").paths();
   */
  paths(): ExactQuery {
    return this.#end("paths");
  }

  /** The first `rows` of `paths()`. */
  limit(rows: number): ExactQuery {
    return this.paths().limit(rows);
  }

  /** The number of `paths()`. */
  count(): ExactQuery {
    return this.paths().count();
  }

  /** Asks for a breadth-first tree from each vertex, as rows of `root`, `id`, `depth` and `parent`. */
  bfs(edges: EdgeChoices<G>, depth: number): ExactQuery {
    return this.#end("bfs", edges, depth);
  }

  /**
   * Asks for every shortest path, of at most `depth` edges, from each vertex to each that passes the tests.
   *
   * @example
   * g.V("user", { ids: [7] }).reach("follows", 4, has("id", 9));
   */
  reach(
    edges: EdgeChoices<G>,
    depth: number,
    targets: FieldTest | readonly FieldTest[],
    options?: { readonly type?: NodeName<G> },
  ): ExactQuery {
    return this.#end("reach", edges, depth, targets, options);
  }

  /** Asks for the `top` vertices by personalised PageRank from each vertex, as rows of `root`, `id` and `score`. */
  ppr(edges: EdgeChoices<G>, options?: PageRankOptions): ExactQuery {
    return this.#end("ppr", edges, options);
  }

  /** Asks for a well-separated set of at most `top` vertices around each vertex, as rows of `root`, `id` and `conductance`. */
  cluster(edges: EdgeChoices<G>, options?: PageRankOptions): ExactQuery {
    return this.#end("cluster", edges, options);
  }

  /** Finishes the chain for sampling. */
  values(): Query<{ [K in keyof A]: A[K] } & Record<never, never> extends infer R extends AliasPositions ? R : never> {
    return new Query(finishPlan(this.#draft), this.#draft.schema);
  }

  static {
    defineDisplay(Traversal.prototype, (chain) => chainCard(chain.#draft.steps));
  }
}
