import type { EdgeRoute } from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import { limitExceeded } from "../checks/errors.ts";
import { MASKED } from "../columns/column.ts";
import type { NeighbourLists } from "../sampling/requests.ts";
import type { GraphStore } from "../stores/store.ts";

/** What a search needs of a graph. A query has it from a `GraphStore`, and a sampling step from a `GraphReader`. */
export interface AdjacencySource {
  extent(type: string): number;
  degrees(route: EdgeRoute, vertices: Int32Array): Awaitable<Int32Array>;
  neighbours(route: EdgeRoute, vertices: Int32Array): Awaitable<NeighbourLists>;
}

export const adjacencyOfStore = (store: GraphStore): AdjacencySource => ({
  extent: (type) => store.lookups.extent(type),
  degrees: (route, vertices) => store.degrees(route, vertices),
  neighbours: (route, vertices) => store.lookups.listed(route, vertices, "neighbours"),
});

/** Numbers the vertices of several types in one range, like PyG's `to_homogeneous`, so that a search ignores types. */
export class HomogeneousView {
  /** Where each type's numbers start, and where the last one's end. */
  readonly #bases = [0];

  constructor(
    private readonly adjacency: AdjacencySource,
    readonly types: readonly string[],
  ) {
    for (const type of types) this.#bases.push(this.extent + adjacency.extent(type));
    if (this.extent >= 2 ** 31)
      throw limitExceeded("A search can span at most 2,147,483,647 vertices. Cross fewer types.");
  }

  get extent(): number {
    return this.#bases[this.#bases.length - 1];
  }

  numbersOf(type: string, index: Int32Array): Int32Array {
    const base = this.#bases[this.types.indexOf(type)];
    return base === 0 ? index : index.map((vertex) => base + vertex);
  }

  async degrees(routes: readonly EdgeRoute[], vertices: Int32Array): Promise<Int32Array> {
    const each = routes.map((route) => this.adjacency.degrees(route, this.indexIn(route.from, vertices)));
    return (await Promise.all(each)).reduce((sums, degrees) => sums.map((sum, row) => sum + degrees[row]));
  }

  async neighbours(routes: readonly EdgeRoute[], vertices: Int32Array): Promise<NeighbourLists> {
    const each = await Promise.all(
      routes.map(async (route) => {
        const found = await this.adjacency.neighbours(route, this.indexIn(route.from, vertices));
        return { offsets: found.offsets, vertices: this.numbersOf(route.to, found.vertices) };
      }),
    );
    if (each.length === 1) return each[0];
    const offsets = new Int32Array(vertices.length + 1);
    const all = new Int32Array(each.reduce((sum, part) => sum + part.vertices.length, 0));
    for (let row = 0, to = 0; row < vertices.length; row++) {
      for (const part of each)
        for (let at = part.offsets[row]; at < part.offsets[row + 1]; at++) all[to++] = part.vertices[at];
      offsets[row + 1] = to;
    }
    return { offsets, vertices: all };
  }

  /** Each vertex's position in `types`; masked for a masked vertex. */
  typesOf(vertices: Int32Array): Int32Array {
    return vertices.map((vertex) => this.#bases.findLastIndex((base) => base <= vertex));
  }

  /** Each vertex's index within `type`; masked if it is of another type. */
  indexIn(type: string, vertices: Int32Array): Int32Array {
    if (this.types.length === 1) return vertices;
    const [base, end] = this.#bases.slice(this.types.indexOf(type));
    return vertices.map((vertex) => (vertex >= base && vertex < end ? vertex - base : MASKED));
  }
}
