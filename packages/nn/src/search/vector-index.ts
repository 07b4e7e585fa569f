import type { Id } from "@hopgraph/engine";
import { checkKeys, wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { expectCutoff, expectIterable, expectList, expectScores } from "../metrics/checks.ts";
import { choice, type OptionsOf, readOptions } from "../option-schema.ts";
import { exactSearcher } from "./exact.ts";
import { HNSW_OPTIONS, hnswSearcher } from "./hnsw.ts";
import { TopKHeap, type VectorSearcher } from "./top-k-heap.ts";
import { VectorSpace } from "./vector-space.ts";
import type { Vectors } from "./vectors.ts";

/**
 * One result of a search. `score` is the Euclidean distance under `l2`, and otherwise the similarity.
 *
 * @example
 * const [[{ id, score }]] = index.search(embeddings.values, 1);
 */
export interface Neighbour {
  readonly id: Id;
  readonly score: number;
}

const INDEX_OPTIONS = {
  /** Euclidean distance, inner product or cosine similarity. Default `cosine`. */
  metric: choice(["l2", "ip", "cosine"]),
  /** Default `exact`. `hnsw` is approximate, and needs the `usearch` package. */
  method: choice(["exact", "hnsw"]),
  ...HNSW_OPTIONS,
};

/**
 * How an index compares and finds vectors.
 *
 * @example
 * await VectorIndex.build(vectors, { metric: "l2", method: "hnsw", expansionSearch: 128 });
 */
export interface VectorIndexOptions extends OptionsOf<typeof INDEX_OPTIONS> {}

type VectorQuery = [vector: Float32Array, skipped: Set<number>];

const QUERIES_AT_ONCE = 256;

/** As many as a `Map` holds. */
const MOST_VECTORS = 2 ** 24;

/** The same for 7, 7n and "7". */
function keyOf(id: Id): string {
  if (typeof id === "string" || typeof id === "bigint" || Number.isSafeInteger(id)) return String(id);
  throw badArgument(`An id is text, a bigint or an exact integer, got ${show(id)}.`);
}

function positionsOf(ids: readonly Id[]): Map<string, number> {
  if (ids.length > MOST_VECTORS)
    throw new HopgraphError("LIMIT_EXCEEDED", `An index holds ${MOST_VECTORS} vectors at most, got ${ids.length}.`);
  const positions = new Map<string, number>();
  for (const [position, id] of ids.entries()) {
    if (positions.set(keyOf(id), position).size <= position)
      throw badArgument(`The id ${show(id)} has more than one vector. Keep one.`);
  }
  return positions;
}

function finiteCopy(name: string, values: ArrayLike<number>): Float32Array {
  expectScores(name, values);
  const copy = new Float32Array(values);
  for (let i = 0; i < copy.length; i++)
    if (!Number.isFinite(copy[i])) throw badArgument(`${name}[${i}] is ${values[i]}, too large for a 32-bit float.`);
  return copy;
}

/**
 * Finds the nearest of a fixed set of vectors. It keeps a copy of them and no tensors, so it needs no disposal.
 *
 * @example
 * const index = await VectorIndex.build(await attributeVectors(g, "item", "x"), { metric: "cosine" });
 * const [similar] = index.similarTo(["A-17"], 10);
 */
export class VectorIndex {
  readonly #ids: readonly Id[];
  readonly #positions: ReadonlyMap<string, number>;
  readonly #space: VectorSpace;
  readonly #searcher: VectorSearcher;

  private constructor(ids: readonly Id[], positions: Map<string, number>, space: VectorSpace, search: VectorSearcher) {
    this.#ids = ids;
    this.#positions = positions;
    this.#space = space;
    this.#searcher = search;
  }

  /**
   * Indexes vectors, whose ids must be distinct and whose values finite.
   *
   * @example
   * const index = await VectorIndex.build({ ids: [7, 9], size: 2, values: Float32Array.of(1, 0, 0, 1) });
   */
  static async build(vectors: Vectors, options: VectorIndexOptions = {}): Promise<VectorIndex> {
    const { metric = "cosine", method = "exact", ...hnsw } = readOptions(INDEX_OPTIONS, options);
    expectList("ids", vectors?.ids);
    const ids = Array.from(vectors.ids);
    const size = wholeNumber("size", vectors.size, 1);
    const values = finiteCopy("values", vectors.values);
    const needed = ids.length * size;
    if (values.length !== needed)
      throw badArgument(`${ids.length} vectors of size ${size} take ${needed} values, got ${values.length}.`);
    const positions = positionsOf(ids);
    const space = new VectorSpace(metric, size, values);
    const searcher = method === "exact" ? exactSearcher(space) : await hnswSearcher(space, hnsw);
    return new VectorIndex(ids, positions, space, searcher);
  }

  /**
   * The `k` nearest vectors to each row of the flat `queries`, best first; of two that tie, the one indexed first.
   * `skip` gives the ids to leave out for a row, and others take their places.
   *
   * @example
   * const recommended = index.search(embeddings.values, 20, { skip: (row) => bought[row] });
   */
  search(
    queries: ArrayLike<number>,
    k: number,
    options: { readonly skip?: (query: number) => Iterable<Id> } = {},
  ): Neighbour[][] {
    checkKeys(options, ["skip"]);
    const { skip = () => [] } = options;
    if (typeof skip !== "function")
      throw badArgument(`"skip" must be a function from a query's row to ids, got ${show(skip)}.`);
    const { size } = this.#space;
    const flat = finiteCopy("queries", queries);
    if (flat.length % size !== 0)
      throw badArgument(`queries has ${flat.length} numbers, which is not whole rows of the index's size, ${size}.`);
    return this.#nearest(flat.length / size, k, (row) => {
      const skipped = new Set<number>();
      for (const id of expectIterable(`The result of skip(${row})`, skip(row))) {
        const position = this.#positions.get(keyOf(id));
        if (position !== undefined) skipped.add(position);
      }
      return [flat.subarray(row * size, (row + 1) * size), skipped];
    });
  }

  /**
   * The `k` nearest other vectors to each of some that are in the index.
   *
   * @example
   * const [likeSeven, likeNine] = index.similarTo([7, 9], 5);
   */
  similarTo(ids: ArrayLike<Id>, k: number): Neighbour[][] {
    expectList("ids", ids);
    const positions = Array.from(ids, (id) => {
      const position = this.#positions.get(keyOf(id));
      if (position === undefined) throw new HopgraphError("UNKNOWN_ID", `No vector in the index has id ${show(id)}.`);
      return position;
    });
    return this.#nearest(positions.length, k, (row) => [this.#space.row(positions[row]), new Set([positions[row]])]);
  }

  /** @internal What it holds, not a copy. */
  get vectors(): Vectors {
    return { ids: this.#ids, size: this.#space.size, values: this.#space.values };
  }

  /** @internal */
  has(id: Id): boolean {
    return this.#positions.has(keyOf(id));
  }

  #nearest(rows: number, k: number, queryAt: (row: number) => VectorQuery): Neighbour[][] {
    expectCutoff(k);
    const space = this.#space;
    const results: Neighbour[][] = [];
    for (let first = 0; first < rows; first += QUERIES_AT_ONCE) {
      const length = Math.min(QUERIES_AT_ONCE, rows - first);
      const heaps = Array.from({ length }, (_, i) => new TopKHeap(space, k, ...queryAt(first + i)));
      this.#searcher(heaps);
      for (const best of heaps.map((heap) => heap.bestFirst()))
        results.push(best.map((hit) => ({ id: this.#ids[hit.position], score: space.score(hit.similarity) })));
    }
    return results;
  }
}
