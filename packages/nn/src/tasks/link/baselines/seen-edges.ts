import type { Batch, EdgePart, Edges, Graph, Id, Vertices } from "@hopgraph/engine";
import { arange } from "@hopgraph/engine/internal";
import { HopgraphError, tablesOf, withCommas } from "@hopgraph/gsl";
import { scanSeeds } from "../../../infer/selection.ts";
import { edgeTypesOf } from "../edge-types.ts";
import { edgeList, relationKeys } from "../link-pairs.ts";
import type { PairReadout } from "../pair-readout.ts";

/** Edges as columns. Vertices are numbered across all types. */
export interface EdgeColumns {
  readonly src: Int32Array;
  readonly dst: Int32Array;
  /** An edge is seen at any later moment. Minus infinity if it always is. */
  readonly times: Float64Array;
  readonly relations: Int32Array;
}

/** The numbers of one type's vertices, which may have gaps. */
export interface VertexRange {
  readonly first: number;
  readonly end: number;
  readonly count: number;
}

/** Columns with room for every edge of a type, of which the first `length` are filled. */
interface EdgeLists extends EdgeColumns {
  length: number;
}

/** Their copies and indexes take about 100 bytes an edge, which a graph outside memory may not have. */
const MOST_EDGES = 20_000_000;

const NEVER_HIDDEN = Number.NEGATIVE_INFINITY;

/** A vertex is seen at its own moment already, and an edge only after its own. */
const justBefore = (time: number): number => time - Math.max(Math.abs(time) * 2 ** -52, Number.MIN_VALUE);

/** The positions of some edges, oldest first. */
export function oldestFirst(times: Float64Array): Int32Array {
  const order = arange(times.length);
  const isSorted = times.every((time, at) => at === 0 || times[at - 1] <= time);
  return isSorted ? order : order.sort((a, b) => times[a] - times[b] || 0);
}

/** The edges that a model may see when it is scored on a part, of the types that its query reads, in memory. */
export class SeenEdges {
  /** By edge type. An undirected edge comes from both its ends. */
  readonly edges = new Map<string, EdgeColumns>();
  readonly ranges = new Map<string, VertexRange>();
  /** The number of each relation of the predicted edges. */
  readonly relations = new Map<string, number>();
  /** One more than the last vertex's number. */
  extent = 0;
  /** By number, for the vertices that a temporal query hides until their own time. */
  readonly #appearances: number[] = [];

  private constructor(
    private readonly g: Graph,
    private readonly readout: PairReadout,
  ) {}

  static async read(readout: PairReadout, whole: Graph, train: EdgePart, part: EdgePart): Promise<SeenEdges> {
    const seen = new SeenEdges(readout.graphToScore(whole, part), readout);
    const { steps } = readout.queries.scoring.query.plan;
    const tables = steps.flatMap(tablesOf).filter(({ of }) => of === "edges");
    const hops = steps.flatMap((step) => (step.kind === "hop" ? [step.route.edge] : []));
    const edges = [...new Set([...tables.map(({ type }) => type), ...hops])];
    if (edges.reduce((sum, edge) => sum + whole.schema.edges[edge].count, 0) > MOST_EDGES)
      throw new HopgraphError(
        "LIMIT_EXCEEDED",
        `The model reads over ${withCommas(MOST_EDGES)} edges, too many to copy.`,
      );
    for (const edge of edges) {
      const { from, to } = whole.schema.edges[edge];
      for (const type of [from, to]) if (!seen.ranges.has(type)) await seen.#number(type);
      await seen.#read(edge, part.by === "column" && edgeTypesOf(part).includes(edge) ? train : undefined);
    }
    return seen;
  }

  get hasRelations(): boolean {
    return this.readout.pairFields.relation !== undefined;
  }

  /** The number of each id, or -1 if the graph lacks it. */
  async locate(type: string, ids: readonly Id[]): Promise<Int32Array> {
    const { first } = this.ranges.get(type) as VertexRange;
    const has = await this.g.exists(type, ids);
    const present = ids.filter((_, at) => has[at]);
    const index = present.length > 0 ? (await this.g.lookup(type, present, [])).index : [];
    let next = 0;
    return Int32Array.from(has, (isPresent) => (isPresent ? first + index[next++] : -1));
  }

  async #number(type: string): Promise<void> {
    const { g, extent: first } = this;
    const hidesLater = this.readout.queries.scoring.query.plan.steps[0].temporal?.nodes;
    for await (const { index, time } of scanSeeds(g, g.V(type).alias("v").values())) {
      for (const [row, at] of index.entries()) {
        this.extent = Math.max(this.extent, first + at + 1);
        if (hidesLater && time) this.#appearances[first + at] = justBefore(time[row]);
      }
    }
    this.ranges.set(type, { first, end: this.extent, count: g.schema.nodes[type].count });
  }

  /** Under the data's own splits a model also learns from the `train` edges that carry no message. */
  async #read(edge: string, train?: EdgePart): Promise<void> {
    const { g, readout } = this;
    const { from, to, directed, count } = g.schema.edges[edge];
    const hasRelations = edge === readout.queries.route.edge && this.hasRelations;
    const room = directed ? count : 2 * count;
    const column = (): Int32Array => new Int32Array(room);
    const lists = { src: column(), dst: column(), times: new Float64Array(room), relations: column(), length: 0 };
    const [firstSource, firstDestination] = [from, to].map((type) => (this.ranges.get(type) as VertexRange).first);
    const hop = g.V(from).batch(8192).select().alias("src").outE(edge).sample("all");
    const edges = hop.select(...(hasRelations ? readout.relation : [])).alias("edges");
    const query = edges.otherV().select().alias("dst").values();
    for await (using batch of g.dataset(query, { workers: 0 }) as AsyncIterable<Batch>) {
      const [src, dst] = ["src", "dst"].map((alias) => (batch.get(alias) as Vertices).index);
      const found = batch.get("edges") as Edges;
      const { time, offsets } = found as Edges & { offsets: Int32Array };
      const keys = hasRelations ? relationKeys(found) : undefined;
      for (let row = 0; row < src.length; row++) {
        for (let at = offsets[row]; at < offsets[row + 1]; at++)
          this.#add(lists, firstSource + src[row], firstDestination + dst[at], time?.[at], keys?.textAt(at) ?? "");
      }
    }
    if (train) {
      const keyOf = (src: number, dst: number, relation: number): number =>
        (relation * this.extent + src) * this.extent + dst;
      const labels = await edgeList(train.graph, edge, readout.relation);
      const sources = await this.locate(from, labels.src);
      const destinations = await this.locate(to, labels.dst);
      // A pair's hidden edges are those from some moment on, so a label is new if its pair has no message as late.
      const newest = new Map<number, number>();
      for (const [at, src] of lists.src.subarray(0, lists.length).entries())
        newest.set(keyOf(src, lists.dst[at], lists.relations[at]), lists.times[at]);
      for (const [row, src] of sources.entries()) {
        const dst = destinations[row];
        const relation = hasRelations ? labels.relations[row] : "";
        const last = newest.get(keyOf(src, dst, this.relations.get(relation) ?? -1));
        if (last !== undefined && last >= (labels.times[row] ?? NEVER_HIDDEN)) continue;
        this.#add(lists, src, dst, labels.times[row], relation);
        if (!directed && from === to && src !== dst) this.#add(lists, dst, src, labels.times[row], relation);
      }
    }
    this.edges.set(edge, {
      src: lists.src.subarray(0, lists.length),
      dst: lists.dst.subarray(0, lists.length),
      times: lists.times.subarray(0, lists.length),
      relations: lists.relations.subarray(0, lists.length),
    });
  }

  #add(lists: EdgeLists, src: number, dst: number, time = NEVER_HIDDEN, relation: string): void {
    const appearances = this.#appearances;
    if (!this.relations.has(relation)) this.relations.set(relation, this.relations.size);
    const at = lists.length++;
    lists.src[at] = src;
    lists.dst[at] = dst;
    lists.times[at] = appearances.length ? Math.max(time, appearances[src] ?? time, appearances[dst] ?? time) : time;
    lists.relations[at] = this.relations.get(relation) as number;
  }
}
