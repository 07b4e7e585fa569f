import type { Graph, Id } from "@hopgraph/engine";
import { indexSpace, parseByteCount } from "@hopgraph/engine/internal";
import type { Plan, PlanStep, StrategyName, SubgraphStep } from "@hopgraph/gsl";
import { isPprHop, Query, traitsOf } from "@hopgraph/gsl";
import { modelMismatch } from "../checks.ts";
import type { VertexGroupLayer } from "../models/group-layer.ts";
import { type LayoutTensors, layoutTensors } from "../models/layout-tensors.ts";
import type { GraphInputLayout, VertexGroup } from "../models/model-input.ts";
import type { Matrix } from "../ops/sparse.ts";
import { checkedLater, type OptionsOf, SIGNAL } from "../option-schema.ts";
import type { EmbeddingKeys } from "../tensors/embedding-keys.ts";
import { computeValues, floatMatrix } from "../tensors/from-arrays.ts";
import { graphTensorsAt } from "../tensors/link-tensors.ts";
import { type LayerOutputStore, layerOutputStore } from "./layer-output-store.ts";
import { idBatchesOf, type LayerWiseTarget, layersOf, neededVertices } from "./needed-vertices.ts";

// Exact inference: each layer runs for every vertex, with all its neighbours, before the next begins. The work is
// linear in the edges, where sampling whole neighbourhoods would repeat it for every seed.

/** Rows of one model output, with the ids that they belong to. */
export interface VertexOutputBatch {
  readonly ids: readonly Id[];
  readonly values: Float32Array;
}

export const LAYER_WISE_OPTIONS = {
  /** How much of the layers' outputs, in bytes or as `"2GB"`, to keep in memory; more goes to temporary files. Default 1 GiB. */
  layerMemory: checkedLater<number | string>(),
  signal: SIGNAL,
};

/** How a model is run layer by layer. */
export interface LayerWiseOptions extends OptionsOf<typeof LAYER_WISE_OPTIONS> {}

/** Why the steps under a seed cannot be replaced by whole neighbourhoods, if they cannot. */
export function whyNotExact({ steps }: Plan, mustBeUnbiased = false): string | undefined {
  if (steps[0].temporal) return "a temporal query gives each seed a past of its own";
  if (steps.some((step) => step.kind === "hop" && (step.has ?? step.filter))) return "its hops use has() or filter()";
  if (steps.some(isPprHop)) return "its hops go by PageRank, and not along edges";
  const isBiased = (step: PlanStep): boolean =>
    (step.kind === "hop" || step.kind === "subgraph") &&
    (typeof step.strategy === "object" ||
      !["uniform", "stored"].includes(traitsOf(step.strategy as StrategyName).choice));
  if (mustBeUnbiased && steps.some(isBiased)) return "it prefers some neighbours to others";
  return undefined;
}

const readsWeightedDegrees = ({ convs }: VertexGroupLayer): boolean =>
  convs.some(({ conv }) => conv?.readsWeightedDegrees);

/** One whole hop from the vertices of a part, along every link into it. */
function wholeHop(
  g: Graph,
  update: VertexGroupLayer,
  view: GraphInputLayout,
  step: SubgraphStep | undefined,
  readsFeatures: boolean,
): Query {
  const { part, convs } = update;
  const select = readsFeatures ? undefined : [];
  const source: PlanStep = { kind: "V", type: part.type, batch: 1, order: "stored" };
  const steps: PlanStep[] = [];
  if (step) {
    const fanouts = new Array<"all">(readsWeightedDegrees(update) ? 2 : 1).fill("all");
    const relations = step.relations.map((relation) => ({ ...relation, fanouts }));
    const ofEdges = view.links.flatMap(({ attrs }) => Object.keys(attrs));
    const types = [...new Set([part.type, ...step.types])];
    const whole = { ...step, input: 0, alias: "around", types, relations, strategy: "full" } as const;
    const plain = { induced: false, disjoint: false, distances: false, negatives: undefined };
    steps.push(source, { ...whole, ...plain, select: readsFeatures ? step.select : ofEdges });
  } else {
    const [route] = convs[0].link.routes;
    const { attrs, relations, weighted } = convs[0].link;
    const returnsEdges = weighted || relations.length > 1 || Object.keys(attrs).length > 0;
    const hop = { kind: "hop", input: 0, route, fanout: "all", strategy: "full", pad: "mask" } as const;
    steps.push(
      { ...source, alias: "around", select },
      { ...hop, yields: "edges", alias: returnsEdges ? "edges" : undefined },
      { kind: "endpoint", input: 1, end: "dst", type: route.to, alias: "neighbours", select },
    );
  }
  return new Query({ steps } as unknown as Plan, g.schema);
}

/** A one-hop EgoGraph, under the names of the level that it starts at and the next. */
function shifted(tensors: LayoutTensors, level: number): LayoutTensors {
  const back = (name: string): string => String(Number(name) - level);
  return {
    vertices: (part) => tensors.vertices(back(part)),
    edges: (link) => tensors.edges(back(link)),
    block: (link) => tensors.block(back(link), 0),
    rows: (part) => tensors.rows(back(part), 0),
  };
}

async function* runUpdate(
  g: Graph,
  { gnn, view: v, step, isHidden }: LayerWiseTarget,
  layer: number,
  update: VertexGroupLayer,
  inputs: ReadonlyMap<string, LayerOutputStore>,
  chosen: readonly Id[] | undefined,
  /** For the last layer: the part's rows after each earlier one that the jump reads. */
  earlier?: readonly LayerOutputStore[],
): AsyncGenerator<VertexOutputBatch & { readonly index: Int32Array }> {
  const view = gnn.input.views[v];
  const links = update.convs.map(({ link }) => link);
  const read = view.parts.filter(({ name }) => name === update.part.name || links.some(({ from }) => from === name));
  const query = wholeHop(g, update, view, step, layer === 0 || gnn.hasInitialResidual);
  const widthOf = ({ name, attrs }: VertexGroup): number =>
    inputs.get(name)?.width ?? Object.values(attrs).reduce((sum, { size = 1, dim }) => sum + (dim ?? size), 0);
  const growth = readsWeightedDegrees(update) ? Math.max(1, update.part.meanDegree) : 1;
  const width = growth * Math.max(64, update.size, ...read.map(widthOf));
  const routes = links.flatMap((link) => link.routes);
  for await (const ids of idBatchesOf(g, update.part.type, chosen, routes, width)) {
    using batch = await g.sample(query, { ids });
    using input = graphTensorsAt(batch, "around");
    const tensors = step
      ? layoutTensors(view, input)
      : shifted(layoutTensors({ ...view, hops: 1 }, input), Number(update.part.name));
    const indexOf = ({ name }: VertexGroup): Int32Array => (tensors.vertices(name).ids as EmbeddingKeys).codes;
    const rowsOf = (part: VertexGroup): Matrix => {
      const store = inputs.get(part.name);
      return store ? floatMatrix(store.read(indexOf(part)), store.width) : gnn.encode(part, tensors);
    };
    const index = indexOf(update.part).subarray(0, ids.length);
    const values = computeValues(() => {
      const x = new Map(read.map((part) => [part.name, rowsOf(part)]));
      const edges = gnn.encodeEdges(links, tensors);
      const { name } = update.part;
      const initial = gnn.hasInitialResidual ? new Map([[name, gnn.encode(update.part, tensors)]]) : undefined;
      const out = gnn.applyLayer(
        update,
        { x, initial, edges, tensors, layersAfter: 0 },
        layer < gnn.updates[v].length - 1,
      );
      if (!earlier) return out;
      const rows = earlier.map((store) => floatMatrix(store.read(index), store.width));
      return gnn.outputOf(update.part, [...rows, out], isHidden);
    });
    yield { ids, values, index };
  }
}

/** The target's output for some vertices of a pinned graph, in their order, or else for all of its type. */
export async function* layerWise(
  g: Graph,
  target: LayerWiseTarget,
  chosen: readonly Id[] | undefined,
  options: LayerWiseOptions,
): AsyncGenerator<VertexOutputBatch> {
  const { gnn, view, part } = target;
  const layers = layersOf(target);
  if (layers.at(-1)?.length === 0) throw modelMismatch(`The model gives no output for ${part}.`);
  const needed = chosen && (await neededVertices(g, layers, chosen));
  // Two layers are held at once, and for a jump the target's rows after every layer.
  const jumps = gnn.jumpKind !== "last";
  const held = 2 * gnn.input.views[view].parts.length + (jumps ? layers.length : 0);
  const share = parseByteCount("layerMemory", options.layerMemory ?? 2 ** 30, 1) / held;
  const earlier: LayerOutputStore[] = [];
  let inputs = new Map<string, LayerOutputStore>();
  let outputs = new Map<string, LayerOutputStore>();
  try {
    for (const [layer, updates] of layers.entries()) {
      const isLast = layer === layers.length - 1;
      for (const update of updates) {
        const { name, type } = update.part;
        const store = isLast
          ? undefined
          : layerOutputStore(indexSpace(g.schema.nodes[type]).extent, update.size, share);
        if (store) outputs.set(name, store);
        if (store && jumps && name === part) earlier.push(store);
        const batches = runUpdate(
          g,
          target,
          layer,
          update,
          inputs,
          needed?.[layer].get(name),
          isLast ? earlier : undefined,
        );
        for await (const { ids, values, index } of batches) {
          options.signal?.throwIfAborted();
          if (store) store.write(index, values);
          else yield { ids, values };
        }
      }
      for (const store of inputs.values()) if (!earlier.includes(store)) store[Symbol.dispose]();
      inputs = outputs;
      outputs = new Map();
    }
  } finally {
    for (const store of new Set([...inputs.values(), ...outputs.values(), ...earlier])) store[Symbol.dispose]();
  }
}
