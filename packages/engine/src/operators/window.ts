import { type EdgeRoute, tableOfField, type WindowField, type WindowStep } from "@hopgraph/gsl";
import { type Allocator, type Column, HEAP, MASKED, type RowColumns } from "../columns/column.ts";
import { uniqueIndices } from "../columns/distinct.ts";
import { aggregateWindows } from "../indexes/windows/aggregate-windows.ts";
import { isIdField, type StoredOperand } from "../indexes/windows/field-values.ts";
import type { HopLists } from "../indexes/windows/path-lists.ts";
import { WindowIndex, type WindowTables } from "../indexes/windows/window-index.ts";
import { Rng } from "../random/rng.ts";
import { allEdgesOf } from "../sampling/hop-specs.ts";
import type { GraphReader } from "../stores/store.ts";
import type { StepOperator, VertexSlots, WindowSlots } from "./operator.ts";
import { windowsAt } from "./slot-lineage.ts";

/** Only pairs the input's slots with their times. The numbers are computed straight into the batch, by `windowValues`. */
export const window: StepOperator<WindowStep> = ({ input }, context) => {
  const { index, shape, offsets } = context.slots[input] as VertexSlots;
  return { kind: "aggregates", index, shape, offsets, past: windowsAt(context, input) };
};

/** Vertices whose whole lists are held at once. */
const VERTICES_AT_ONCE = 1024;

interface FetchedHop {
  readonly lists: HopLists;
  readonly neighbours: Int32Array;
  readonly columns: Readonly<Record<WindowField["of"], RowColumns>>;
}

/** The whole lists of some vertices on one hop of a step, with the columns that it reads there. */
async function fetchHop(
  reader: GraphReader,
  step: WindowStep,
  hop: number,
  vertices: Int32Array,
  hidesVertices: boolean,
): Promise<FetchedHop> {
  const route: EdgeRoute = step.routes[hop];
  const request = {
    ...allEdgesOf(route),
    vertices,
    fanout: "all",
    fill: "ragged",
    withEdges: true,
    rng: new Rng(0),
  } as const;
  const listed = await reader.neighbours(request, HEAP);
  const unique = { edges: uniqueIndices(listed.edges as Int32Array), nodes: uniqueIndices(listed.vertices) };
  const fetch = async (of: WindowField["of"]): Promise<RowColumns> => {
    const fields = step.aggregates.flatMap(({ field }) => (field?.hop === hop && field.of === of ? field : []));
    if (of === "nodes" && fields.length === 0 && !hidesVertices) return { attrs: {} };
    const select = [...new Set(fields.flatMap(({ name, isAttr }) => (isAttr ? name : [])))];
    const rows = await reader.rows(tableOfField(step.routes, { hop, of }), unique[of].values, select, HEAP);
    return fields.some(isIdField) ? { ...rows, ids: await reader.ids(route.to, unique[of].values, HEAP) } : rows;
  };
  const [edges, nodes] = await Promise.all([fetch("edges"), fetch("nodes")]);
  const timesOf = ({ time }: RowColumns): Float64Array | undefined => time?.values as Float64Array | undefined;
  const lists = {
    offsets: listed.offsets,
    targets: unique.nodes.places,
    rows: { edges: unique.edges.places, nodes: unique.nodes.places },
    times: { edges: timesOf(edges), nodes: hidesVertices ? timesOf(nodes) : undefined },
  };
  return { lists, neighbours: unique.nodes.values, columns: { edges, nodes } };
}

/** The tables of some vertices alone, whose lists are numbered by their positions. */
async function tablesFromLists(
  reader: GraphReader,
  step: WindowStep,
  operands: readonly StoredOperand[],
  vertices: Int32Array,
  hidesVertices: boolean,
): Promise<WindowTables> {
  const hops: FetchedHop[] = [];
  for (const hop of step.routes.keys())
    hops.push(await fetchHop(reader, step, hop, hops.at(-1)?.neighbours ?? vertices, hidesVertices));
  const columnOf = ({ hop, of, name, isAttr }: WindowField): Column => {
    const rows = hops[hop].columns[of];
    return isAttr ? rows.attrs[name] : (rows[name === "id" ? "ids" : (name as "label" | "weight" | "time")] as Column);
  };
  const index = new WindowIndex(
    hops.map(({ lists }) => lists),
    columnOf,
    HEAP,
  );
  return index.tables(step.aggregates, operands);
}

/** A row of aggregates for each slot, NaN throughout for a masked one. */
export async function windowValues(
  reader: GraphReader,
  step: WindowStep,
  { index, past }: WindowSlots,
  into: Allocator,
): Promise<Float64Array> {
  const { windows, aggregates } = step;
  const width = windows.length * aggregates.length;
  const out = into.make(Float64Array, index.length * width);
  for (let slot = 0; slot < index.length; slot++)
    if (index[slot] < 0) out.fill(Number.NaN, slot * width, (slot + 1) * width);
  const { operands, tables } = reader.preparedWindows(step);
  if (tables) {
    aggregateWindows(tables, { windows, lists: index, past }, out);
    return out;
  }
  const { values, places } = uniqueIndices(index);
  for (let first = 0; first < values.length; first += VERTICES_AT_ONCE) {
    const vertices = values.subarray(first, first + VERTICES_AT_ONCE);
    const lists = places.map((place) => (place >= first && place < first + vertices.length ? place - first : MASKED));
    const own = await tablesFromLists(reader, step, operands, vertices, past?.nodes === true);
    aggregateWindows(own, { windows, lists, past }, out);
  }
  return out;
}
