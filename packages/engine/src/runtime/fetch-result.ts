import {
  type EdgeRoute,
  type PlanStep,
  type SubgraphStep,
  type TableRef,
  tablesOf,
  type WindowStep,
  yieldOf,
} from "@hopgraph/gsl";
import { decodeIds } from "../batch/attributes.ts";
import type { StepResult, SubgraphResult } from "../batch/results.ts";
import { type Allocator, type Column, copyOf, HEAP, MASKED, type RowColumns } from "../columns/column.ts";
import type { EdgeSlots, StepSlots, SubgraphSlots, VertexSlots } from "../operators/operator.ts";
import { windowValues } from "../operators/window.ts";
import { merged } from "../platform/merged.ts";
import { selectWindows } from "../sampling/select-windows.ts";
import type { GraphReader } from "../stores/store.ts";

interface FetchContext {
  readonly reader: GraphReader;
  /** The memory of the batch. */
  readonly out: Allocator;
  /** Whether the seeds are pairs that the caller gave, which have no stored rows. */
  readonly hasGivenPairs: boolean;
}

/** Fetches the ids and attributes of an aliased step. */
export async function fetchResult(context: FetchContext, step: PlanStep, slots: StepSlots): Promise<StepResult> {
  const { reader, out } = context;
  const yielded = yieldOf(step);
  if (slots.kind === "subgraph") return fetchSubgraph(context, step as SubgraphStep, slots);
  if (yielded.kind === "metapath") {
    const ids = await metapathIds(context, yielded.types, slots as VertexSlots);
    return { kind: "vertices", shape: slots.shape, index: copyOf(slots.index, out), rows: { ids, attrs: {} } };
  }
  const { shape } = slots;
  // Offsets are dropped when the shape is `[rows, k]`, which implies them.
  const offsets = slots.offsets && shape.length === 1 ? copyOf(slots.offsets, out) : undefined;
  const index = copyOf(slots.index, out);
  if (slots.kind === "aggregates") {
    const values = await windowValues(reader, step as WindowStep, slots, out);
    const ids = await reader.ids((step as WindowStep).routes[0].from, slots.index, out);
    return {
      kind: "aggregates",
      shape,
      offsets,
      index,
      ids,
      times: slots.past && copyOf(slots.past.times, out),
      values,
    };
  }
  const rows = step.kind === "E" && context.hasGivenPairs ? { attrs: {} } : await fetchRows(context, step, slots);
  if (slots.kind === "vertices") {
    const ids = await reader.ids(tablesOf(step)[0].type, slots.index, out);
    return { kind: "vertices", shape, offsets, index, rows: { ids, ...rows } };
  }
  const { from, to } = (yielded as { route: EdgeRoute }).route;
  const src = await reader.ids(from, slots.src, out);
  const dst = await reader.ids(to, slots.dst, out);
  return { kind: "edges", shape, offsets, index, rows, src, dst };
}

async function fetchRows(context: FetchContext, step: PlanStep, slots: VertexSlots | EdgeSlots): Promise<RowColumns> {
  const { reader, out } = context;
  const { index, offsets } = slots;
  const [table] = tablesOf(step);
  const op = step.kind === "hop" ? step.aggregate : undefined;
  if (!op || !offsets) return reader.rows(table, index, step.select, out);
  const attrs = await reader.reduce({ table, index, offsets, select: step.select, op }, out);
  return merged(await reader.rows(table, index, [], out), { attrs });
}

/** The ids of walks whose columns take `types` in turn: integers if all are, and otherwise text. */
async function metapathIds(context: FetchContext, types: readonly string[], walks: VertexSlots): Promise<Column> {
  const { reader, out } = context;
  const { index, shape } = walks;
  const typeAt = (slot: number): string => types[(slot % shape[1]) % types.length];
  const byType = new Map<string, ReturnType<typeof decodeIds>>();
  for (const type of new Set(types)) {
    const own = index.map((vertex, slot) => (typeAt(slot) === type ? vertex : MASKED));
    byType.set(type, decodeIds(await reader.ids(type, own, HEAP), own));
  }
  const idAt = (slot: number): bigint | string | null | undefined => byType.get(typeAt(slot))?.[slot];

  if ([...byType.values()].every((ids) => ids instanceof BigInt64Array)) {
    const values = out.make(BigInt64Array, index.length);
    for (let slot = 0; slot < index.length; slot++) values[slot] = idAt(slot) as bigint;
    return { layout: "dense", values, size: 1, blank: MASKED };
  }
  const texts = Array.from(index, (vertex, slot) => (vertex === MASKED ? "" : String(idAt(slot))));
  const offsets = out.make(Int32Array, index.length + 1).fill(0);
  for (const [slot, text] of texts.entries()) offsets[slot + 1] = offsets[slot] + Buffer.byteLength(text);
  return { layout: "list", offsets, values: copyOf(new TextEncoder().encode(texts.join("")), out) };
}

async function fetchSubgraph(context: FetchContext, step: SubgraphStep, slots: SubgraphSlots): Promise<SubgraphResult> {
  const { reader, out } = context;
  // What `withLazyFields` can read later is left out.
  const { isSynchronous } = reader;
  const fetch = async (table: TableRef, index: Int32Array): Promise<{ index: Int32Array; rows: RowColumns }> => {
    const rows = await reader.rows(table, index, step.select, out);
    const ids = table.of === "nodes" && !isSynchronous && (await reader.ids(table.type, index, out));
    return { index: copyOf(index, out), rows: ids ? { ids, ...rows } : rows };
  };
  const vertices = slots.vertices.map(async ({ index, perHop, graphIndex, distances }, t) => ({
    perHop,
    graphIndex: graphIndex && copyOf(graphIndex, out),
    distances: distances && copyOf(distances, out),
    ...(await fetch({ of: "nodes", type: step.types[t] }, index)),
  }));
  const edges = slots.edges.map(async ({ edgeIndex, index, perHop }, r) => {
    const { route } = step.relations[r];
    const receivers = slots.vertices[step.types.indexOf(route.from)];
    const past = isSynchronous ? undefined : receivers.graphIndex && selectWindows(slots.past, receivers.graphIndex);
    const drawn = slots.drawn?.[r];
    const table = { of: "nodes", type: route.to } as const;
    const means = drawn && { table, index: drawn.vertices, offsets: drawn.offsets, select: step.select };
    return {
      perHop,
      means: means && (await reader.reduce({ op: "mean", ...means }, out)),
      edgeIndex: copyOf(edgeIndex, out),
      ...(!isSynchronous && { totals: await reader.degrees(route, receivers.index, past, out) }),
      ...(index ? await fetch({ of: "edges", type: route.edge }, index) : { rows: { attrs: {} } }),
    };
  });
  const [fetchedVertices, fetchedEdges] = await Promise.all([Promise.all(vertices), Promise.all(edges)]);
  const past = slots.past && merged(slots.past, { times: copyOf(slots.past.times, out) });
  const seedEdges = slots.seedEdges && copyOf(slots.seedEdges, out);
  const { numGraphs } = slots;
  return { kind: "subgraph", vertices: fetchedVertices, edges: fetchedEdges, seedEdges, numGraphs, past };
}

/** Seeds that were given times report those, not their table's. */
export function withSeedTimes(seeds: StepResult, times: Float64Array, out: Allocator): StepResult {
  if (!("rows" in seeds)) return seeds;
  const time = { layout: "dense", values: copyOf(times, out), size: 1, blank: 0 } as const;
  return { ...seeds, rows: { ...seeds.rows, time } };
}
