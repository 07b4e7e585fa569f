import {
  type AliasPositions,
  type AttrName,
  type Direction,
  defineDisplay,
  type EdgeChoice,
  type EdgeName,
  type EdgesPosition,
  type EdgeTypesFrom,
  ExactQuery,
  edgeChoice,
  edgeType,
  explain,
  type FieldName,
  type GraphTypes,
  type Id,
  idsOf,
  indexedField,
  type MatchTriple,
  matchOf,
  type NodeName,
  type Plan,
  parse,
  parseExact,
  Query,
  routesAcross,
  type Schema,
  show,
  Traversal,
  type VerticesPosition,
  vertexType,
} from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import type { Batch } from "../batch/batch.ts";
import type { Vertices } from "../batch/slot-view.ts";
import { checkKeys } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import { type Compression, type CompressionOptions, compressionSettings } from "../indexes/compression.ts";
import type { LoadSummary } from "../ingest/summary.ts";
import { recordVertexScales } from "../ingest/table-times.ts";
import { TextEncoders } from "../ingest/text/text-encoders.ts";
import { merged } from "../platform/merged.ts";
import { type QueryOptions, QueryResult } from "../query/query-result.ts";
import { Dataset } from "../runtime/dataset.ts";
import type { DatasetOptions } from "../runtime/dataset-options.ts";
import { locateAll } from "../runtime/prepare-job.ts";
import { GraphRuntime } from "../runtime/runtime.ts";
import type { SaveOptions } from "../stores/save-options.ts";
import type { GraphStore, SplitStage } from "../stores/store.ts";
import { type GraphVersions, type GraphWriter, pinnedVersion } from "../stores/versions.ts";
import { liveSchema, recordOrigin, sameGraph } from "../tables/lineage.ts";
import type { Update, UpdateResult } from "../updates/options.ts";
import { type EdgeSplitOptions, splitRequest } from "./edge-split.ts";
import { graphCard } from "./graph-card.ts";
import { prepareSave } from "./save-graph.ts";

type OrientedEdgesPosition<G extends GraphTypes, E extends EdgeName<G>, Reversed> = Reversed extends true
  ? EdgesPosition<E, G["edges"][E]["to"], G["edges"][E]["from"]>
  : EdgesPosition<E, G["edges"][E]["from"], G["edges"][E]["to"]>;

/**
 * An open graph: where queries start and where they run.
 *
 * @example
 * await using g = await openGraph("cora.json");
 * const query = g.V("paper").alias("p").outV("cites").sample(5).alias("cited").values();
 * for await (using batch of g.dataset(query)) console.log(batch.get("cited").shape);
 */
export class Graph<G extends GraphTypes = GraphTypes> implements AsyncDisposable {
  /**
   * Never set. The mapped type, standing first, makes the compiler compare two graphs member by member, so that one with
   * names of its own passes for a plain `Graph`.
   */
  declare readonly types?: Required<G>;
  readonly #runtime: GraphRuntime;
  readonly #encoders: TextEncoders;
  /** A schema that always reflects the newest version. Queries are built on it. */
  readonly #liveSchema = liveSchema(() => this.schema);
  /** Identifies the graph: the live schema of the graph that this is a view of, or its own. */
  readonly #origin: Schema;
  /** Weak, since a schema reads its version's tables on demand, and would keep them in memory. */
  readonly #recorded = new WeakSet<Schema>();
  /** What it shows once it is closed. A view has it from the start, since it closes with its owner. */
  #last?: Pick<GraphStore, "schema" | "version">;

  /** @internal */
  constructor(
    versions: GraphVersions,
    /** What loading merged, skipped or assumed. */
    readonly summary: LoadSummary,
    encoders: TextEncoders,
    owner?: Graph<G>,
  ) {
    this.#encoders = encoders;
    this.#runtime = new GraphRuntime(versions, owner ? owner.#runtime : undefined);
    this.#origin = owner ? owner.#origin : this.#liveSchema;
    recordOrigin(this.#liveSchema, this.#origin);
    const first = this.#recordedOf(versions.newest);
    if (owner) this.#last = first;
  }

  /** The types and sizes of the newest version. */
  get schema(): Schema {
    return this.#newest().schema;
  }

  /** 0 when loaded from tables, and one more for each update. A stored graph keeps it. */
  get version(): number {
    return this.#newest().version;
  }

  /** @internal A checksum of the graph's history up to a version, if it still has one for it. */
  stampAt(version: number): number | undefined {
    return this.#runtime.versions.stampAt(version);
  }

  /** @internal The newest version. */
  newestStore(): GraphStore {
    return this.#runtime.store;
  }

  /** Starts a chain at the vertices of a type: all of them, one split, or the given ids in their order. */
  V<T extends NodeName<G>>(
    type: T,
    options?: {
      readonly split?: string;
      readonly ids?: ArrayLike<Id>;
      /** The moment of each of `ids`. Later steps see only what came before it. */
      readonly times?: ArrayLike<number | Date | string>;
      /** Only the vertices that edges of this type leave, or reach. */
      readonly sourcesOf?: EdgeTypesFrom<G, VerticesPosition<T>, "out">;
      readonly destinationsOf?: EdgeTypesFrom<G, VerticesPosition<T>, "in">;
      /** Only the vertices that were added or set, or gained or lost an edge, after this version. */
      readonly since?: number;
      /** With `since`: whether only the first two of those count, or only the last two. */
      readonly changed?: "rows" | "edges";
      /** With `since`: also the vertices from which a changed one is within this many hops. */
      readonly hops?: number;
      /** With `since`: the edges that those hops follow, and that count when gained. Default: all, both ways. */
      readonly over?: EdgeChoice<EdgeName<G>> | readonly EdgeChoice<EdgeName<G>>[];
      /** With `since`: adds this many other vertices for each of those, drawn afresh in each epoch. */
      readonly replay?: number;
    },
  ): Traversal<G, VerticesPosition<T>> {
    return Traversal.start(this.#liveSchema, "V", [type, options]);
  }

  /** Starts a chain at the edges of a type. An undirected edge comes once; `reverse` swaps the ends of each. */
  E<E extends EdgeName<G>, Reversed extends boolean = false>(
    type: E,
    options?: {
      readonly split?: string;
      readonly reverse?: Reversed;
      /** Only the edges that were added or set after this version. */
      readonly since?: number;
      /** With `since`: adds this many other edges for each of those, drawn afresh in each epoch. */
      readonly replay?: number;
    },
  ): Traversal<G, OrientedEdgesPosition<G, E, Reversed>> {
    return Traversal.start(this.#liveSchema, "E", [type, options]);
  }

  /**
   * Asks for every way to give the variables vertices so that all the edges exist. Two may have the same vertex.
   *
   * @example
   * g.match([["?s", "follows", 12], ["?s", "follows", "?v"]]);
   */
  match(triples: readonly MatchTriple<EdgeName<G>>[]): ExactQuery {
    return new ExactQuery({ question: matchOf(this.#liveSchema, triples) }, this.#liveSchema);
  }

  /**
   * The rows of an exact query or its text. Nothing is read until they are asked for.
   *
   * @example
   * const [{ count }] = await g.query('g.V("user").has("age", gt(30)).count()').rows();
   */
  query(query: ExactQuery | string, options: QueryOptions = {}): QueryResult {
    const exact = typeof query === "string" ? parseExact(query, this.#liveSchema) : query;
    if (!(exact instanceof ExactQuery))
      throw invalidArgument("Expected an exact query: end the chain with paths(), or give its text.");
    return new QueryResult(this.#runtime, this.#checkOwnQuery(exact).plan, options);
  }

  /**
   * Lets `has` find the vertices or edges of a type by a field, without a scan, for as long as the graph is open.
   *
   * @example
   * await g.createIndex("user", "age");
   */
  async createIndex(type: NodeName<G> | EdgeName<G>, field: FieldName<G>): Promise<void> {
    const chosen = indexedField(this.schema, type, field);
    return this.#onNewest((store) => store.lookups.createIndex(chosen.table, chosen.field));
  }

  /**
   * Builds a form of an edge type in which vertices that point to the same hubs share one compressor, for `match` to use.
   * It lasts until an update changes those edges or adds a vertex of their types.
   *
   * @example
   * await g.compress("follows", { threshold: 500 });
   */
  async compress(edge: EdgeName<G>, options: CompressionOptions = {}): Promise<Compression> {
    const [route] = routesAcross(this.schema, edgeType(this.schema, edge), "out");
    const settings = compressionSettings(options);
    return this.#onNewest((store) => store.lookups.compress(route, settings));
  }

  /** Turns GSL text into a query to sample. The text is parsed, never evaluated. */
  parse(text: string): Query {
    return parse(text, this.#liveSchema);
  }

  /** The batches of a query. Nothing is sampled until it is iterated. */
  dataset<A extends AliasPositions>(query: Query<A>, options: DatasetOptions = {}): Dataset<G, A> {
    return new Dataset(this.#runtime, this.#planOf(query), options);
  }

  /**
   * One batch for the given `ids`, or `pairs` of an `E()` query, in their order, whatever the query's own seeds and batch
   * size. It runs on the calling thread unless `workers` says otherwise.
   *
   * @example
   * using batch = await g.sample(query, { ids: [request.userId] });
   */
  async sample<A extends AliasPositions>(
    query: Query<A>,
    options: (Required<Pick<DatasetOptions, "ids">> | Required<Pick<DatasetOptions, "pairs">>) &
      Pick<DatasetOptions, "times" | "seed" | "workers" | "signal">,
  ): Promise<Batch<G, A>> {
    const [source, ...rest] = this.#planOf(query).steps;
    checkKeys(options ?? {}, ["ids", "pairs", "times", "seed", "workers", "signal"]);
    const { ids, pairs }: DatasetOptions = options ?? {};
    const name = pairs ? "pairs.src" : "ids";
    const seeds = pairs ? pairs.src : ids;
    const batch = seeds?.length;
    if (!batch) throw invalidArgument(`"${name}" must be a list of at least one id, got ${show(seeds)}.`);
    const plan: Plan = { steps: [merged(source, { batch, order: "stored" as const }), ...rest] };
    const dataset = new Dataset<G, A>(this.#runtime, plan, merged(options, { workers: options.workers ?? 0 }));
    return (await dataset[Symbol.asyncIterator]().next()).value;
  }

  /**
   * The labels, weights, times and attributes of some vertices; with `attrs`, only those attributes.
   *
   * @example
   * (await g.lookup("user", [40, 70], ["age"])).attrs.age.values;
   */
  async lookup<T extends NodeName<G>>(
    type: T,
    ids: ArrayLike<Id>,
    attrs?: readonly AttrName<G, VerticesPosition<T>>[],
  ): Promise<Vertices<G["nodes"][T]["idType"], G["nodes"][T]["attrs"]>> {
    const source = Traversal.start<GraphTypes, VerticesPosition>(this.#liveSchema, "V", [type]);
    const batch = await this.sample((attrs ? source.select(attrs as never) : source).alias("v").values(), { ids });
    return batch.get("v") as never;
  }

  /**
   * Whether each of some ids is that of a vertex.
   *
   * @example
   * const [isKnown] = await g.exists("user", [request.userId]);
   */
  async exists(type: NodeName<G>, ids: ArrayLike<Id>): Promise<boolean[]> {
    const { store } = this.#runtime;
    const { idType } = store.schema.nodes[vertexType(store.schema, type)];
    return Array.from(await store.locate(type, idsOf(idType, ids)), (index) => index >= 0);
  }

  /**
   * How many edges of a type leave each of some vertices, reach it, or both. A self loop counts once.
   *
   * @example
   * await g.degrees("buy", [40, 70]); // of users
   * await g.degrees("buy", ["A-17"], "in"); // of items
   */
  async degrees(edge: EdgeName<G>, ids: ArrayLike<Id>, direction: Direction = "out"): Promise<Int32Array> {
    const { schema } = this;
    const chosen = edgeChoice(schema, { edge, direction });
    const routes = routesAcross(schema, chosen.edge, chosen.direction);
    if (routes.length > 1 && direction === "both")
      throw invalidArgument(
        `${show(edge)} joins two vertex types. Ask for "out" or "in", to say which the ids are of.`,
      );
    const route = routes.find((one) => one.direction === direction) ?? routes[0];
    const { store } = this.#runtime;
    return store.degrees(route, await locateAll(store, route.from, idsOf(schema.nodes[route.from].idType, ids)));
  }

  /**
   * Holds out some edges of one or more types for validation and testing. Each part is a view in which `E(edge)`
   * yields the part's label edges, while steps cross only its message edges: never a held-out edge, or its reverse.
   *
   * @example
   * const { train, test } = await g.splitEdges("cites", { validation: 0.05, test: 0.1 });
   * for await (using batch of train.graph.dataset(query)) console.log(batch);
   */
  async splitEdges(
    edge: EdgeName<G> | readonly EdgeName<G>[],
    options: EdgeSplitOptions = {},
  ): Promise<EdgeSplit<Graph<G>>> {
    const request = splitRequest(this.schema, edge, options);
    const parts = await this.#runtime.store.splitEdges(request);
    const part = (name: SplitStage): EdgePart<Graph<G>> => {
      const { store, types } = parts[name];
      const total = (key: "labelEdges" | "messageEdges"): number => types.reduce((sum, own) => sum + own[key], 0);
      const counts = { labelEdges: total("labelEdges"), messageEdges: total("messageEdges") };
      const several = types.length > 1 && { types };
      return { name, edge: types[0].edge, by: request.by, graph: this.#viewOf(store), ...counts, ...several };
    };
    return { train: part("train"), validation: part("validation"), test: part("test") };
  }

  /**
   * Adds, sets and removes vertices and edges: all of it or, if any row is wrong, none. Epochs under way keep the version
   * at which they began. On a stored graph, it resolves once the update is on the disk. Rows are copied at once, but
   * lists within them, Arrow tables and files must stay as they are until then.
   *
   * @example
   * const { version } = await g.update({ edges: { buy: [{ src: 7, dst: "A-17", weight: 2 }] } });
   */
  async update(update: Update<G>): Promise<UpdateResult> {
    return this.#history("updated").update(update, this.#encoders);
  }

  /**
   * A view of the newest version that later updates do not change. It costs nothing to make, and closes with the graph.
   *
   * @example
   * const now = g.pin();
   * const degrees = await now.degrees("buy", ids);
   * const users = await now.lookup("user", ids);
   */
  pin(): Graph<G> {
    return this.#viewOf(this.#runtime.store);
  }

  /** Folds the updates so far into the tables, and a stored graph's log into its files. It also happens by itself. */
  async compact(): Promise<void> {
    return this.#history("compacted").compact();
  }

  /** @internal Waits for a compaction that began by itself, and gives the note on its failure if it failed. */
  async compactionFailure(): Promise<string | undefined> {
    return this.#runtime.versions.history?.compactionFailure?.();
  }

  /** Takes in the updates that another process has made to a stored graph, or to one in Redis. */
  async refresh(): Promise<void> {
    return this.#history("refreshed").refresh();
  }

  /**
   * Stores the newest version in a folder or a database, which `openGraph` opens. This graph goes on as it was: its later
   * updates do not reach the copy.
   *
   * @example
   * await g.save("graphs/shop");
   * await g.save("postgres://localhost/shop", { order: "auto" });
   */
  async save(location: string | URL, options: SaveOptions = {}): Promise<void> {
    const work = prepareSave(location, options, this.schema);
    return this.#history("saved").save(work);
  }

  /**
   * The steps of a query with their shapes, and the worst-case size of a batch, as text or as a Mermaid flowchart.
   *
   * @example
   * console.log(g.explain(query));
   */
  explain(query: Query, { format }: { readonly format?: "text" | "mermaid" } = {}): string {
    return explain(this.#planOf(query), this.schema, format);
  }

  /** Finishes the updates under way and stops the workers. Batches already received stay readable. */
  close(): Promise<void> {
    this.#last = this.#newest();
    return this.#runtime.close().finally(() => this.#encoders.release());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** The newest schema and version; after closing, the last that it had. */
  #newest(): Pick<GraphStore, "schema" | "version"> {
    return this.#last ?? this.#recordedOf(this.#runtime.store);
  }

  #recordedOf(store: GraphStore): Pick<GraphStore, "schema" | "version"> {
    const { schema, version } = store;
    if (!this.#recorded.has(schema)) {
      recordOrigin(schema, this.#origin);
      recordVertexScales(schema, store.readings);
      this.#recorded.add(schema);
    }
    return { schema, version };
  }

  #viewOf(store: GraphStore): Graph<G> {
    return new Graph(pinnedVersion(store, this.#runtime.versions), this.summary, new TextEncoders(), this);
  }

  #onNewest<T>(work: (store: GraphStore) => Awaitable<T>): Awaitable<T> {
    const { history, newest } = this.#runtime.versions;
    return history ? history.betweenUpdates(work) : work(newest);
  }

  #history(done: string): GraphWriter {
    const { history } = this.#runtime.versions;
    if (history) return history;
    throw invalidArgument(`A view cannot be ${done}. Use the graph that it was made from.`);
  }

  #planOf(query: Query): Plan {
    if (query instanceof Query) return this.#checkOwnQuery(query).plan;
    throw invalidArgument(
      (query as unknown) instanceof ExactQuery
        ? "An exact query has rows and no batches. Run it with query(), and explain it with query(…).explain()."
        : "Expected a query: end the chain with values(), or parse() the text.",
    );
  }

  #checkOwnQuery<Q extends Query | ExactQuery>(query: Q): Q {
    if (sameGraph(query.schema, this.#origin)) return query;
    throw invalidArgument("This query was built on another graph. Build it again on this one.");
  }

  static {
    defineDisplay(Graph.prototype, (g) => graphCard(g.schema, g.version, g.#runtime.isOpen));
  }
}

/**
 * What one stage of link prediction may see.
 *
 * @example
 * const { labelEdges, messageEdges, graph } = (await g.splitEdges("cites")).validation;
 */
export interface EdgePart<View = Graph> {
  readonly name: "train" | "validation" | "test";
  readonly edge: string;
  readonly by: "random" | "time" | "column";
  /** Runs the whole graph's queries, on its threads, and closes with it. */
  readonly graph: View;
  /** How many edges are to be predicted: those that `E(edge)` yields. */
  readonly labelEdges: number;
  /** How many edges of the type its steps may cross: the training edges and, when testing, the validation ones too. */
  readonly messageEdges: number;
  /** If several types were split: each one's own. `edge` is then the first, and the counts are their sums. */
  readonly types?: readonly Pick<EdgePart, "edge" | "by" | "labelEdges" | "messageEdges">[];
}

/**
 * The three parts that `splitEdges` gives.
 *
 * @example
 * const { train, validation, test } = await g.splitEdges("cites");
 */
export type EdgeSplit<View = Graph> = Readonly<Record<EdgePart["name"], EdgePart<View>>>;
