import {
  type Aliases,
  type AtEdges,
  type AttrName,
  type AtVertices,
  type Direction,
  type EdgeName,
  type EdgesFrom,
  edgeChoice,
  explain,
  type GraphTypes,
  HopgraphError,
  type Id,
  idsOf,
  type NodeName,
  type Plan,
  parse,
  Query,
  routesAcross,
  type Schema,
  show,
  Traversal,
} from "@hopgraph/gsl";
import type { Batch } from "./batch/batch.ts";
import type { Vertices } from "./batch/slot-view.ts";
import { type EdgePart, type EdgeSplit, type EdgeSplitOptions, splitRequest } from "./edge-split.ts";
import type { LoadSummary } from "./ingest/summary.ts";
import { Dataset } from "./runtime/dataset.ts";
import { checkKeys, type DatasetOptions } from "./runtime/dataset-options.ts";
import { locateAll } from "./runtime/prepare.ts";
import { Runtime } from "./runtime/runtime.ts";
import type { Stage, Store } from "./stores/store.ts";

type Seen<G extends GraphTypes, E extends EdgeName<G>, Reversed> = Reversed extends true
  ? AtEdges<E, G["edges"][E]["to"], G["edges"][E]["from"]>
  : AtEdges<E, G["edges"][E]["from"], G["edges"][E]["to"]>;

/**
 * An open graph: where queries start and where they run.
 *
 * @example
 * await using g = await openGraph("cora.json");
 * const query = g.V("paper").alias("p").outV("cites").sample(5).alias("cited").values();
 * for await (using batch of g.dataset(query)) console.log(batch.get("cited").shape);
 */
export class Graph<G extends GraphTypes = GraphTypes> implements AsyncDisposable {
  readonly schema: Schema;
  readonly #runtime: Runtime;

  /** @internal */
  constructor(
    store: Store,
    /** What loading merged, skipped or assumed. */
    readonly summary: LoadSummary,
    owner?: Runtime,
  ) {
    this.schema = store.schema;
    this.#runtime = new Runtime(store, owner);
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
      readonly sourcesOf?: EdgesFrom<G, AtVertices<T>, "out">;
      readonly destinationsOf?: EdgesFrom<G, AtVertices<T>, "in">;
    },
  ): Traversal<G, AtVertices<T>> {
    return Traversal.start(this.schema, "V", [type, options]);
  }

  /** Starts a chain at the edges of a type. An undirected edge comes once; `reverse` swaps the ends of each. */
  E<E extends EdgeName<G>, Reversed extends boolean = false>(
    type: E,
    options?: { readonly split?: string; readonly reverse?: Reversed },
  ): Traversal<G, Seen<G, E, Reversed>> {
    return Traversal.start(this.schema, "E", [type, options]);
  }

  /** Turns GSL text into a query. The text is parsed, never evaluated. */
  parse(text: string): Query {
    return parse(text, this.schema);
  }

  /** The batches of a query. Nothing is sampled until it is iterated. */
  dataset<A extends Aliases>(query: Query<A>, options: DatasetOptions = {}): Dataset<G, A> {
    return new Dataset(this.#runtime, this.#planOf(query), options);
  }

  /**
   * One batch for the given seeds, in their order, whatever the query's own seeds and batch size. It runs on the calling
   * thread unless `workers` says otherwise.
   *
   * @example
   * using batch = await g.sample(query, { ids: [request.userId] });
   */
  async sample<A extends Aliases>(
    query: Query<A>,
    options: Required<Pick<DatasetOptions, "ids">> & Pick<DatasetOptions, "times" | "seed" | "workers" | "signal">,
  ): Promise<Batch<G, A>> {
    const [source, ...rest] = this.#planOf(query).steps;
    checkKeys(options ?? {}, ["ids", "times", "seed", "workers", "signal"]);
    const batch = options?.ids?.length;
    if (!batch)
      throw new HopgraphError(
        "INVALID_ARGUMENT",
        `"ids" must be a list of at least one id, got ${show(options?.ids)}.`,
      );
    const plan: Plan = { steps: [{ ...source, batch, order: "stored" }, ...rest] };
    const batches = new Dataset<G, A>(this.#runtime, plan, { ...options, workers: options.workers ?? 0 })[
      Symbol.asyncIterator
    ]();
    return (await batches.next()).value;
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
    attrs?: readonly AttrName<G, AtVertices<T>>[],
  ): Promise<Vertices<G["nodes"][T]["idType"], G["nodes"][T]["attrs"]>> {
    const source = Traversal.start<GraphTypes, AtVertices>(this.schema, "V", [type]);
    const batch = await this.sample((attrs ? source.select(attrs as never) : source).alias("v").values(), { ids });
    return batch.get("v") as never;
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
    if (routes.length > 1 && direction === "both") {
      throw new HopgraphError(
        "INVALID_ARGUMENT",
        `${show(edge)} joins two vertex types. Ask for "out" or "in", to say which the ids are of.`,
      );
    }
    const route = routes.find((one) => one.direction === direction) ?? routes[0];
    const { store } = this.#runtime;
    return store.degrees(route, await locateAll(store, route.from, idsOf(schema.nodes[route.from].idType, ids)));
  }

  /**
   * Holds some edges of a type out for validation and testing. Each part is a view of this graph in which `E(edge)`
   * yields the part's label edges, while steps cross only its message edges: never a held-out edge, or its reverse.
   *
   * @example
   * const { train, test } = await g.splitEdges("cites", { validation: 0.05, test: 0.1 });
   * for await (using batch of train.graph.dataset(query)) step(batch);
   */
  async splitEdges(edge: EdgeName<G>, options: EdgeSplitOptions = {}): Promise<EdgeSplit<G>> {
    const request = splitRequest(this.schema, edge, options);
    const parts = await this.#runtime.store.splitEdges(request);
    const part = (name: Stage): EdgePart<G> => {
      const { store, ...counts } = parts[name];
      return { name, edge, by: request.by, graph: new Graph(store, this.summary, this.#runtime), ...counts };
    };
    return { train: part("train"), validation: part("validation"), test: part("test") };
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

  /** Stops the workers and lets go of the data. Batches already received stay readable. */
  close(): Promise<void> {
    return this.#runtime.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #planOf(query: Query): Plan {
    if (!(query instanceof Query)) {
      throw new HopgraphError(
        "INVALID_ARGUMENT",
        "Expected a query: end the chain with values(), or parse() the text.",
      );
    }
    if (query.schema === this.schema) return query.plan;
    throw new HopgraphError("INVALID_ARGUMENT", "This query was built on another graph. Build it again on this one.");
  }
}
