import type { Attr, Batch, Edges, Graph, Id, Vertices } from "@hopgraph/engine";
import { HopgraphError, type Query, show, withCommas } from "@hopgraph/gsl";
import { hasLabel, scanSeeds } from "../../infer/selection.ts";
import type { LabelRows } from "../heads/head.ts";

/** Edges to predict for, stored or not. */
export interface EdgeRows {
  readonly ids: Readonly<Record<"src" | "dst", ArrayLike<Id>>>;
  /** The indices of the ends. */
  readonly src: Int32Array;
  readonly dst: Int32Array;
  readonly time?: Float64Array;
  readonly weight?: Float32Array;
  readonly attrs: Readonly<Record<string, Attr>>;
}

type EdgeColumns = Pick<Edges, "src" | "dst" | "index" | "attrs"> &
  Partial<Pick<Edges, "time" | "weight" | "label" | "numberLabel">>;

/** As many as one batch holds. */
const MOST_EDGES = 2 ** 24;

export const positions = (length: number): Int32Array => new Int32Array(length).map((_, i) => i);

const extentOf = (indices: Int32Array): number => indices.reduce((most, index) => Math.max(most, index + 1), 0);

/** All the edges of a type at one version, in memory. A row is an edge's position in `E(edge)`. */
export class EdgeTable implements EdgeRows {
  readonly ids: EdgeRows["ids"];
  readonly src: Int32Array;
  readonly dst: Int32Array;
  readonly time?: Float64Array;
  readonly weight?: Float32Array;
  readonly attrs: EdgeRows["attrs"];
  readonly labels: LabelRows;
  /** The rows that have a label. */
  readonly labelled: Int32Array;
  /** One more than the greatest index of an end. */
  readonly extent: number;
  readonly isOneType: boolean;
  /** Whether an edge is the same as its reverse. */
  readonly isSymmetric: boolean;
  /** For each row, the number of its pair of vertices. Only in a symmetric type do both directions share one. */
  readonly pairs: Int32Array;
  readonly #pairNumbers = new Map<number, number>();
  readonly #index: Int32Array;

  private constructor(
    readonly graph: Graph,
    readonly edge: string,
    [edges, src, dst]: readonly [EdgeColumns, Int32Array, Int32Array],
  ) {
    const { from, to, directed } = graph.schema.edges[edge];
    this.ids = { src: edges.src as ArrayLike<Id>, dst: edges.dst as ArrayLike<Id> };
    this.src = src;
    this.dst = dst;
    this.time = edges.time;
    this.weight = edges.weight;
    this.attrs = edges.attrs;
    this.labels = { label: edges.label, numberLabel: edges.numberLabel };
    this.labelled = positions(src.length).filter((row) => hasLabel(this.labels, row));
    this.extent = Math.max(extentOf(this.src), extentOf(this.dst));
    this.isOneType = from === to;
    this.isSymmetric = this.isOneType && !directed;
    this.#index = edges.index;
    this.pairs = src.map((source, row) => {
      const key = this.#keyOf(source, dst[row]);
      if (!this.#pairNumbers.has(key)) this.#pairNumbers.set(key, this.#pairNumbers.size);
      return this.#pairNumbers.get(key) as number;
    });
  }

  /** `g` is pinned. */
  static async read(g: Graph, edge: string, attrs: readonly string[] = []): Promise<EdgeTable> {
    const { count, timed } = g.schema.edges[edge];
    if (count > MOST_EDGES)
      throw new HopgraphError(
        "LIMIT_EXCEEDED",
        `${show(edge)} has ${withCommas(count)} edges, and a model for edges holds at most ${withCommas(MOST_EDGES)} in memory. Load a part of them.`,
      );
    const all = g.E(edge).batch(Math.max(1, count));
    const edges = all.select(...attrs).alias("edges");
    const query = edges.each((e) => [e.outV().select().alias("src"), e.inV().select().alias("dst")]).values();
    for await (using leased of g.dataset(query, { workers: 0 }) as AsyncIterable<Batch>) {
      const batch = leased.clone();
      const [src, dst] = ["src", "dst"].map((end) => (batch.get(end) as Vertices).index);
      return new EdgeTable(g, edge, [batch.get("edges") as Edges, src, dst]);
    }
    const index = new Int32Array();
    const time = timed ? new Float64Array() : undefined;
    return new EdgeTable(g, edge, [{ src: [], dst: [], index, time, attrs: {} }, index, index]);
  }

  get length(): number {
    return this.src.length;
  }

  get pairCount(): number {
    return this.#pairNumbers.size;
  }

  /** The number of the pair that leads from one vertex to another, or -1. */
  pairOf(src: number, dst: number): number {
    return Math.max(src, dst) < this.extent ? (this.#pairNumbers.get(this.#keyOf(src, dst)) ?? -1) : -1;
  }

  /** That of the pair that leads back, where that is another. */
  reverseOf(src: number, dst: number): number {
    return this.isOneType && !this.isSymmetric && src !== dst ? this.pairOf(dst, src) : -1;
  }

  /** 1 for each of some rows. */
  maskOf(...parts: readonly Int32Array[]): Uint8Array {
    const mask = new Uint8Array(this.length);
    for (const rows of parts) for (const row of rows) mask[row] = 1;
    return mask;
  }

  /** The rows that a query starts from, ascending. */
  async rowsOf(query: Query): Promise<Int32Array> {
    const isSeed = new Uint8Array(extentOf(this.#index));
    for await (const { index } of scanSeeds<Edges>(this.graph, query)) for (const edge of index) isSeed[edge] = 1;
    return positions(this.length).filter((row) => isSeed[this.#index[row]]);
  }

  withLabels(rows: Int32Array): Int32Array {
    return rows.filter((row) => hasLabel(this.labels, row));
  }

  #keyOf(src: number, dst: number): number {
    return this.isSymmetric && src > dst ? dst * this.extent + src : src * this.extent + dst;
  }
}
