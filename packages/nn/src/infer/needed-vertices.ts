import type { Graph, Id, Vertices } from "@hopgraph/engine";
import { type EdgeRoute, type Plan, Query, type SubgraphStep } from "@hopgraph/gsl";
import type { Gnn } from "../models/gnn.ts";
import type { VertexGroupLayer } from "../models/group-layer.ts";
import { idList } from "./node-batches.ts";
import { scanSeeds } from "./selection.ts";

// Which vertices each layer must run for, and in what batches.

/** Which output of which network. */
export interface LayerWiseTarget {
  readonly gnn: Gnn;
  readonly view: number;
  readonly part: string;
  /** Stops before the last layer, as `Gnn.hiddenOf` does. */
  readonly isHidden?: boolean;
  /** The subgraph step that the view was made from, if it was. */
  readonly step?: SubgraphStep;
}

/** A batch has about this many numbers in its messages, unless one vertex alone has more. */
const BATCH_VALUES = 2 ** 23;

/** For each layer, the updates that the target depends on. */
export function layersOf({ gnn, view, part, isHidden }: LayerWiseTarget): VertexGroupLayer[][] {
  const wanted = new Set([part]);
  const layers: VertexGroupLayer[][] = [];
  for (const updates of gnn.layersFor(view, isHidden).toReversed()) {
    layers.unshift(updates.filter((update) => wanted.has(update.part.name)));
    for (const { convs } of layers[0]) for (const { link } of convs) wanted.add(link.from);
  }
  return layers;
}

/** Some vertices of a type, or all, in runs whose edges along `routes` fit a batch. */
export async function* idBatchesOf(
  g: Graph,
  type: string,
  chosen: readonly Id[] | undefined,
  routes: readonly EdgeRoute[],
  width: number,
): AsyncGenerator<Id[]> {
  for await (const vertices of scanSeeds(g, g.V(type, { ids: chosen }).alias("v").values())) {
    const ids = idList(vertices);
    const degrees = await Promise.all(routes.map(({ edge, direction }) => g.degrees(edge, ids, direction)));
    let start = 0;
    let load = 0;
    for (let i = 0; i < ids.length; i++) {
      load += width * degrees.reduce((sum, own) => sum + own[i], 1);
      if (load < BATCH_VALUES && i < ids.length - 1) continue;
      yield ids.slice(start, i + 1);
      start = i + 1;
      load = 0;
    }
  }
}

async function addNeighbours(g: Graph, route: EdgeRoute, ids: readonly Id[], found: Set<Id>): Promise<void> {
  const hop = { kind: "hop", input: 0, route, yields: "vertices", fanout: "all", strategy: "full", pad: "mask" };
  const steps = [
    { kind: "V", type: route.from, batch: 1, order: "stored" },
    { ...hop, alias: "neighbours", select: [] },
  ];
  const query = new Query({ steps } as unknown as Plan, g.schema);
  for await (const run of idBatchesOf(g, route.from, ids, [route], 8)) {
    using batch = await g.sample(query, { ids: run });
    for (const id of (batch.get("neighbours") as Vertices).ids) found.add(id as Id);
  }
}

/** For each layer and part, the vertices that the last layer's rows for `ids` depend on. */
export async function neededVertices(
  g: Graph,
  layers: readonly (readonly VertexGroupLayer[])[],
  ids: readonly Id[],
): Promise<Map<string, readonly Id[]>[]> {
  const [[{ part }]] = layers.slice(-1);
  const needed = [new Map([[part.name, ids]])];
  for (const updates of layers.slice(1).toReversed()) {
    const found = new Map([...needed[0]].map(([name, own]) => [name, new Set(own)]));
    for (const { link } of updates.flatMap(({ convs }) => convs)) {
      const senders = found.get(link.from) ?? new Set();
      found.set(link.from, senders);
      for (const route of link.routes) await addNeighbours(g, route, needed[0].get(link.to) ?? [], senders);
    }
    needed.unshift(new Map([...found].map(([name, own]) => [name, [...own]])));
  }
  return needed;
}
