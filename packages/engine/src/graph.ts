import {
  type Aliases,
  type AtEdges,
  type AtVertices,
  type EdgeName,
  type GraphTypes,
  HopgraphError,
  type Id,
  type NodeName,
  parse,
  Query,
  type Schema,
  Traversal,
} from "@hopgraph/gsl";
import type { LoadSummary } from "./ingest/summary.ts";
import { Dataset } from "./runtime/dataset.ts";
import type { DatasetOptions } from "./runtime/dataset-options.ts";
import { Runtime } from "./runtime/runtime.ts";
import type { Store } from "./stores/store.ts";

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
  ) {
    this.schema = store.schema;
    this.#runtime = new Runtime(store);
  }

  /** Starts a chain at the vertices of a type: all of them, one split, or the given ids in their order. */
  V<T extends NodeName<G>>(
    type: T,
    options?: { readonly split?: string; readonly ids?: ArrayLike<Id> },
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
    if (!(query instanceof Query)) {
      throw new HopgraphError(
        "INVALID_ARGUMENT",
        "dataset() takes a query: end the chain with values(), or parse() the text.",
      );
    }
    if (query.schema !== this.schema) {
      throw new HopgraphError("INVALID_ARGUMENT", "This query was built on another graph. Build it again on this one.");
    }
    return new Dataset(this.#runtime, query.plan, options);
  }

  /** Stops the workers and lets go of the data. Batches already received stay readable. */
  close(): Promise<void> {
    return this.#runtime.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
