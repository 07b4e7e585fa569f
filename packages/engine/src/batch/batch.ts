import type {
  AggregatesPosition,
  AliasPositions,
  EdgesPosition,
  GraphTypes,
  Plan,
  Schema,
  SubgraphPosition,
  SubgraphStep,
  VerticesPosition,
  WindowStep,
} from "@hopgraph/gsl";
import { choices, defineDisplay, show, tableSchema, tablesOf, yieldOf } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { invalidArgument } from "../checks/errors.ts";
import { Aggregates } from "./aggregates.ts";
import { batchTable } from "./batch-to-arrow.ts";
import { batchCard, cardUnlessReleased, egoCard } from "./cards.ts";
import { type EgoGraph, egoPath } from "./ego-graph.ts";
import { type JsonValue, type LazyObject, plainJson } from "./lazy-json.ts";
import { BatchLease } from "./lease.ts";
import { type BatchResults, copyResult, type StepResult } from "./results.ts";
import { Edges, Vertices } from "./slot-view.ts";
import { type BatchGraph, SubGraph } from "./sub-graph.ts";
import { subGraphJson } from "./sub-graph-json.ts";

type ResultView = Vertices | Edges | SubGraph | Aggregates;

type BatchOrigin = { plan: Plan; schema: Schema } & Pick<Batch, "version" | "epoch" | "number">;

/** The view type of a step's result. */
type ResultViewOf<G extends GraphTypes, At> =
  At extends VerticesPosition<infer T>
    ? Vertices<G["nodes"][T]["idType"], G["nodes"][T]["attrs"]>
    : At extends EdgesPosition<infer E, infer Src, infer Dst>
      ? Edges<G["nodes"][Src]["idType"], G["nodes"][Dst]["idType"], G["edges"][E]["attrs"]>
      : SubGraph;

/** The aliases whose result may be of this `Kind`. */
type AliasOfResultKind<A extends AliasPositions, Kind> = {
  [K in keyof A & string]: [Extract<A[K], Kind>] extends [never] ? never : K;
}[keyof A & string];

/**
 * One result for each alias of a query. It and its views are valid until `release()`; a batch that is never released is
 * ordinary garbage.
 *
 * @example
 * for await (using batch of g.dataset(query)) console.log(batch.get("items").ids);
 */
export class Batch<G extends GraphTypes = GraphTypes, A extends AliasPositions = AliasPositions> implements Disposable {
  /** The version of the graph that it was sampled from. */
  readonly version: number;
  /** The epoch and, within it, the number of this batch; both count from 0. */
  readonly epoch: number;
  readonly number: number;
  readonly #plan: Plan;
  readonly #schema: Schema;
  readonly #results: BatchResults;
  readonly #lease: BatchLease;
  readonly #views = new Map<string, ResultView>();

  /** @internal */
  constructor({ plan, schema, version, epoch, number }: BatchOrigin, results: BatchResults, onRelease: () => void) {
    this.version = version;
    this.epoch = epoch;
    this.number = number;
    this.#plan = plan;
    this.#schema = schema;
    this.#results = results;
    this.#lease = new BatchLease(onRelease);
  }

  /** The aliases, in the order of the query. */
  get aliases(): (keyof A & string)[] {
    return [...this.#results.keys()];
  }

  get(alias: AliasOfResultKind<A, AggregatesPosition<true>>): Aggregates;
  get<K extends keyof A & string>(alias: K): ResultViewOf<G, A[K]>;
  get(alias: string): unknown {
    return this.#view(alias);
  }

  /** The vertices at `alias` and the hops under them. Where the query branches, `hops` names those to follow. */
  egoGraph(
    alias: AliasOfResultKind<A, VerticesPosition>,
    hops?: readonly AliasOfResultKind<A, VerticesPosition>[],
  ): EgoGraph {
    const path = egoPath(this.#plan, this.#positionOf(alias), hops);
    const graph: EgoGraph = {
      kind: "ego",
      ego: this.#view(alias) as Vertices,
      hops: path.map((hop) => ({
        edge: hop.step.route.edge,
        vertices: this.#view(hop.alias) as Vertices,
        edges: hop.edgesAlias === undefined ? undefined : (this.#view(hop.edgesAlias) as Edges),
      })),
    };
    return defineDisplay(graph, () => cardUnlessReleased("EgoGraph", () => egoCard(graph)));
  }

  /** The result of a `subgraph` step. */
  subGraph(alias: AliasOfResultKind<A, SubgraphPosition>): SubGraph {
    const view = this.#view(alias);
    if (view.kind === "subgraph") return view;
    throw invalidArgument(`${show(alias)} holds ${view.kind}. Only a subgraph() step gives a SubGraph.`);
  }

  /** The result of a disjoint `subgraph` step: a subgraph for each seed, side by side. */
  batchGraph(alias: AliasOfResultKind<A, SubgraphPosition>): BatchGraph {
    const graph = this.subGraph(alias);
    if (graph.numGraphs !== undefined) return graph as BatchGraph;
    throw invalidArgument(`The seeds of ${show(alias)} share one subgraph. Sample it with { disjoint: true }.`);
  }

  /** The result of a `windowAggregate` step. */
  aggregates(alias: AliasOfResultKind<A, AggregatesPosition>): Aggregates {
    const view = this.#view(alias);
    if (view.kind === "aggregates") return view;
    throw invalidArgument(`${show(alias)} holds ${view.kind}. Only a windowAggregate() step gives aggregates.`);
  }

  /** One row, with a struct of lists for each alias and the plan in the metadata. It shares the batch's buffers. */
  toArrow(): Table {
    return batchTable(this.#plan, this.#schema, this.#lease.read(this.#results));
  }

  /** What `JSON.stringify` and `hopgraph sample --format json` print. */
  toJSON(): Record<string, JsonValue> {
    return plainJson(this.lazyJson()) as Record<string, JsonValue>;
  }

  /** @internal It reads the batch's buffers, so it is valid only until `release()`. */
  lazyJson(): LazyObject {
    const jsonOf = (view: ResultView): LazyObject => (view.kind === "subgraph" ? subGraphJson(view) : view.lazyJson());
    return Object.fromEntries(this.aliases.map((alias) => [alias, jsonOf(this.#view(alias))]));
  }

  /** A copy that outlives this batch. */
  clone(): Batch<G, A> {
    const copies = [...this.#lease.read(this.#results)].map(([alias, result]) => [alias, copyResult(result)] as const);
    const { version, epoch, number } = this;
    return new Batch({ plan: this.#plan, schema: this.#schema, version, epoch, number }, new Map(copies), () => {});
  }

  /** Returns the buffers for reuse by a later batch, which is much faster than allocating new ones. */
  release(): void {
    this.#lease.end();
  }

  [Symbol.dispose](): void {
    this.release();
  }

  #positionOf(alias: string): number {
    if (this.#results.has(alias)) return this.#plan.steps.findIndex((step) => step.alias === alias);
    throw invalidArgument(`Unknown alias ${show(alias)}. ${choices(alias, this.aliases)}`);
  }

  #view(alias: string): ResultView {
    const view = this.#lease.read(this.#views).get(alias) ?? this.#makeView(alias);
    this.#views.set(alias, view);
    return view;
  }

  #makeView(alias: string): ResultView {
    const step = this.#plan.steps[this.#positionOf(alias)];
    const result = this.#results.get(alias) as StepResult;
    if (result.kind === "subgraph") return new SubGraph(result, step as SubgraphStep, this.#schema, this.#lease);
    if (result.kind === "aggregates") return new Aggregates(result, step as WindowStep, this.#lease);
    const [ref] = tablesOf(step);
    const aggregate = step.kind === "hop" ? step.aggregate : undefined;
    const yielded = yieldOf(step);
    const types = yielded.kind === "metapath" ? yielded.types : undefined;
    const columns = types?.map((type) => ({ type, idType: this.#schema.nodes[type].idType }));
    const origin = { lease: this.#lease, type: ref.type, table: tableSchema(this.#schema, ref), aggregate, columns };
    return result.kind === "vertices" ? new Vertices(result, origin) : new Edges(result, origin);
  }

  static {
    defineDisplay(Batch.prototype, (batch) => {
      const title = `Batch ${batch.number} of epoch ${batch.epoch}`;
      const views = (): (readonly [string, ResultView])[] =>
        batch.aliases.map((alias) => [alias, batch.#view(alias)] as const);
      return cardUnlessReleased(title, () => batchCard(title, views()));
    });
  }
}
