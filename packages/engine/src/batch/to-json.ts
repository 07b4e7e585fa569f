import type { Attr, Ids, Labels } from "./attributes.ts";
import type { Edges, Vertices } from "./slot-view.ts";
import type { SubGraph, SubGraphEdges } from "./sub-graph.ts";

export type Json = null | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };
type JsonObject = Record<string, Json | undefined>;

/** Whether a slot is filled. */
type Filled = (slot: number) => boolean;

/** The shortest decimal that reads back as the same 32-bit float: 0.1, not 0.10000000149011612. */
export function float32(value: number): number {
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 24) return value;
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** An integer as a number if that is exact, otherwise as text. */
export function integer(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

function perSlot(length: number, filled: Filled, value: (slot: number) => Json): Json[] {
  return Array.from({ length }, (_, slot) => (filled(slot) ? value(slot) : null));
}

function perList(offsets: Int32Array, filled: Filled, value: (at: number) => Json): Json[] {
  return perSlot(offsets.length - 1, filled, (slot) =>
    Array.from({ length: offsets[slot + 1] - offsets[slot] }, (_, i) => value(offsets[slot] + i)),
  );
}

function idsJson(ids: Ids, filled: Filled): Json[] {
  return perSlot(ids.length, filled, (slot) => (ids instanceof BigInt64Array ? integer(ids[slot]) : ids[slot]));
}

/** Where a walk mixes integer and text ids the column holds text, and the integers are turned back here. */
function vertexIdsJson({ ids, columns, shape }: Vertices, filled: Filled): Json[] {
  const json = idsJson(ids, filled);
  if (!columns) return json;
  const isInteger = (slot: number): boolean => columns[(slot % shape[1]) % columns.length].idType === "int";
  return json.map((id, slot) => (typeof id === "string" && isInteger(slot) ? integer(BigInt(id)) : id));
}

function labelsJson({ codes, offsets, classes }: Labels, filled: Filled): Json[] {
  const value = (at: number): Json => classes[codes[at]] ?? null;
  return offsets ? perList(offsets, filled, value) : perSlot(codes.length, filled, value);
}

/** `filled` is absent for aggregated attributes, in which a reduction of nothing is zeros. */
function attrJson(attr: Attr, filled?: Filled): Json[] {
  const shown = filled ?? (() => true);
  if (attr.type === "string") return perSlot(attr.codes.length, shown, (at) => attr.vocabulary[attr.codes[at]] ?? null);
  if (attr.type === "tokens") return perList(attr.offsets, shown, (at) => attr.vocabulary[attr.codes[at]]);
  if (attr.type === "multihot") {
    const { indices, values } = attr;
    return perList(attr.offsets, shown, (at) => (values ? [indices[at], float32(values[at])] : indices[at]));
  }
  const { values, size, valid } = attr;
  const hasValue = (row: number): boolean => !filled || (filled(row) && valid?.[row] !== 0);
  return perSlot(
    values.length,
    (at) => hasValue(Math.floor(at / size)),
    (at) => (values instanceof Float32Array ? float32(values[at]) : integer(values[at])),
  );
}

function rowsJson(
  { label, weight, time, attrs }: Vertices | Edges | SubGraphEdges,
  filled: Filled,
  reduced = false,
): JsonObject {
  const named = Object.entries(attrs).map(([name, attr]) => [name, attrJson(attr, reduced ? undefined : filled)]);
  return {
    label: label && labelsJson(label, filled),
    weight: weight && perSlot(weight.length, filled, (slot) => float32(weight[slot])),
    time: time && perSlot(time.length, filled, (slot) => time[slot]),
    attrs: named.length > 0 ? Object.fromEntries(named) : undefined,
  };
}

function subGraphJson(graph: SubGraph): JsonObject {
  const all: Filled = () => true;
  const twoRows = (flat: Int32Array): Json =>
    [0, 1].map((row) => [...flat.subarray((row * flat.length) / 2, ((row + 1) * flat.length) / 2)]);
  const nodes = Object.entries(graph.nodes).map(
    ([type, held]) =>
      [
        type,
        {
          ids: idsJson(held.ids, all),
          ...rowsJson(held, all),
          graphIndex: held.graphIndex && [...held.graphIndex],
          distances: held.distances && (graph.seedEdges ? twoRows(held.distances) : [[...held.distances]]),
        },
      ] as const,
  );
  const edges = Object.entries(graph.edges).map(
    ([name, held]) =>
      [name, { from: held.from, to: held.to, edgeIndex: twoRows(held.edgeIndex), ...rowsJson(held, all) }] as const,
  );
  const seeds = { seeds: graph.seeds, seedEdges: graph.seedEdges && twoRows(graph.seedEdges) };
  if (nodes.length > 1 || edges.length > 1)
    return { nodes: Object.fromEntries(nodes), edges: Object.fromEntries(edges), ...seeds };
  const { from: _from, to: _to, edgeIndex, ...edgeData } = edges[0][1];
  const hasEdgeData = Object.values(edgeData).some((column) => column !== undefined);
  return { ...nodes[0][1], edgeIndex, ...seeds, edgeData: hasEdgeData ? edgeData : undefined };
}

/** One alias of a batch as JSON data: arrays flat in row order, null where masked, integers past 2^53 as text. */
export function resultJson(result: Vertices | Edges | SubGraph): JsonObject {
  if (result.kind === "subgraph") return subGraphJson(result);
  const { index, shape, offsets } = result;
  const filled: Filled = (slot) => index[slot] >= 0;
  const ids =
    result.kind === "vertices"
      ? { ids: vertexIdsJson(result, filled), types: result.columns?.map(({ type }) => type) }
      : { src: idsJson(result.src, filled), dst: idsJson(result.dst, filled) };
  return {
    ...ids,
    shape,
    offsets: offsets && [...offsets],
    ...rowsJson(result, filled, result.aggregate !== undefined),
  };
}
