import { type Reach, reversed } from "@hopgraph/gsl";
import { LocalScan } from "../algorithms/local-scan.ts";
import { Space, terrainOf } from "../algorithms/space.ts";
import { lists, type Named } from "../batch/arrow-data.ts";
import { membership } from "../columns/membership.ts";
import { PIECE } from "../columns/pieces.ts";
import type { Store } from "../stores/store.ts";
import { searchSize } from "./around-roots.ts";
import { ShortestPaths } from "./levels.ts";
import { idsIn, typesIn } from "./space-columns.ts";
import type { Piece, QueryContext, Strategy } from "./strategy.ts";
import { VertexSet } from "./vertex-set.ts";

/** Paths that have not been handed on yet. */
class PathRows {
  #vertices: number[] = [];
  #offsets = [0];

  constructor(
    private readonly store: Store,
    private readonly space: Space,
  ) {}

  get count(): number {
    return this.#offsets.length - 1;
  }

  get isFull(): boolean {
    return this.#vertices.length >= 8 * PIECE;
  }

  add(path: Int32Array): void {
    for (const vertex of path) this.#vertices.push(vertex);
    this.#offsets.push(this.#vertices.length);
  }

  take(): Piece {
    const { store, space, count } = this;
    const all = this.#vertices;
    const ends = this.#offsets;
    this.#vertices = [];
    this.#offsets = [0];
    return {
      count,
      async columns(kept): Promise<Named> {
        const offsets = Int32Array.from(ends.slice(0, kept + 1));
        const vertices = Int32Array.from(all.slice(0, ends[kept]));
        const types = typesIn(space, vertices);
        const path = ["path", lists(offsets, await idsIn(store, space, vertices))] as const;
        return types ? [path, ["types", lists(offsets, types)]] : [path];
      },
    };
  }
}

async function searching(
  reach: Reach,
  sets: readonly VertexSet[],
  isBackward: boolean,
  context: QueryContext,
): Promise<Strategy> {
  const { store, budget, limit } = context;
  const starts = sets[isBackward ? 1 : 0];
  const ends = sets[isBackward ? 0 : 1];
  const routes = isBackward ? reach.routes.map(reversed) : reach.routes;
  const size = await searchSize(store, starts, routes, reach.depth);
  const space = new Space(terrainOf(store), reach.types);
  const listed = async (set: VertexSet): Promise<Int32Array> => space.numbersOf(set.variable.type, await set.list());
  return {
    name: isBackward ? "search backward from each target" : "search forward from each source",
    cost: starts.listingCost + ends.listingCost + starts.size * size.cost,
    steps: [
      { text: `list ${starts}`, rows: starts.size },
      { text: `search to depth ${reach.depth}`, rows: starts.size * size.vertices },
      { text: `trace the paths to ${ends}`, rows: starts.size * Math.min(ends.size, size.vertices * ends.share) },
    ],
    async *run(actual) {
      using scan = new LocalScan(space, routes, (edges) => budget.spend(edges));
      const rows = new PathRows(store, space);
      const wanted = await listed(ends);
      const isWanted = membership(wanted, space.extent);
      for (const root of wanted.length > 0 ? await listed(starts) : []) {
        const found: number[] = [];
        let seen = 0;
        const look = (): number => {
          for (const { vertices } = scan; seen < vertices.length; seen++)
            if (isWanted(vertices[seen])) found.push(seen);
          return found.length;
        };
        const paths = new ShortestPaths((rounds) => look() === wanted.length || rounds === reach.depth);
        await scan.run(root, paths);
        const { vertices } = scan;
        actual[0]++;
        actual[1] += vertices.length;
        for (const end of found) {
          for (const positions of paths.pathsTo(end)) {
            const path = positions.map((position) => vertices[position]);
            rows.add(isBackward ? path.reverse() : path);
            if (++actual[2] < limit && !rows.isFull) continue;
            await budget.spend(rows.count * path.length);
            yield rows.take();
          }
        }
      }
      yield rows.take();
    },
  };
}

export async function reachStrategies(reach: Reach, context: QueryContext): Promise<Strategy[]> {
  const sets = await Promise.all([reach.roots, reach.targets].map((variable) => VertexSet.of(context.store, variable)));
  return Promise.all([false, true].map((isBackward) => searching(reach, sets, isBackward, context)));
}
