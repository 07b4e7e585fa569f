import { counted, type DisplayCard, defineDisplay, HopgraphError, shortened, withCommas } from "@hopgraph/gsl";
import { Aggregates } from "./aggregates.ts";
import type { Attr } from "./attributes.ts";
import type { EgoGraph } from "./ego-graph.ts";
import { labelAt, numberLabelAt, textAt } from "./slot-text.ts";
import { Edges, Vertices } from "./slot-view.ts";
import { SubGraph, type SubGraphEdges } from "./sub-graph.ts";

// How a batch and its views print. Each reads a few slots, and counts the masked ones.

type VerticesOrEdges = Vertices | Edges;
type AliasedView = readonly [alias: string, view: VerticesOrEdges | SubGraph | Aggregates];

const SHOWN_SLOTS = 5;
const SHOWN_ATTRS = 6;
const SHOWN_COLUMNS = 16;

/** The card, or only a title if the batch has been released. */
export function cardUnlessReleased(name: string, card: () => DisplayCard): DisplayCard {
  try {
    return card();
  } catch (error) {
    if (!(error instanceof HopgraphError) || error.code !== "BATCH_RELEASED") throw error;
    return { title: `${name}, released. To keep a batch, clone() it first.` };
  }
}

const typeOf = ({ type, columns }: VerticesOrEdges): string => columns?.map((column) => column.type).join(", ") ?? type;
const shapeOf = ({ shape, offsets }: VerticesOrEdges | Aggregates): string =>
  `[${shape.join(", ")}]${offsets ? ` in ${counted(offsets.length - 1, "row")}` : ""}`;

function maskedIn({ index }: VerticesOrEdges | Aggregates): string {
  const masked = index.reduce((count, at) => count + (at >>> 31), 0);
  return masked > 0 ? withCommas(masked) : "";
}

function firstIds(view: VerticesOrEdges | Aggregates): string {
  const idAt = (slot: number): string =>
    (view.kind === "edges" ? [view.src, view.dst] : [view.ids])
      .map((ids) => shortened(String(ids[slot]), 16))
      .join("→");
  const first = Array.from(view.index.subarray(0, SHOWN_SLOTS), (at, slot) => (at < 0 ? "–" : idAt(slot)));
  return [...first, ...(view.length > SHOWN_SLOTS ? ["…"] : [])].join(", ");
}

function dataOf(rows: Pick<SubGraphEdges, "label" | "numberLabel" | "weight" | "time" | "attrs">): string {
  const { label = rows.numberLabel, weight, time, attrs } = rows;
  const fields = Object.entries({ label, weight, time }).flatMap(([name, values]) => (values ? name : []));
  return shortened([...fields, ...Object.keys(attrs)].join(", "), 48);
}

const SLOTS_HEAD = ["type", "shape", "masked", "data", "ids"];
function slotsRow(view: VerticesOrEdges): string[] {
  return [typeOf(view), shapeOf(view), maskedIn(view), dataOf(view), firstIds(view)];
}

function slotsCard(view: VerticesOrEdges): DisplayCard {
  const { index, label, numberLabel, weight, time, aggregate } = view;
  const names = Object.keys(view.attrs);
  const attrs = Object.entries<Attr>(aggregate ? {} : view.attrs).slice(0, SHOWN_ATTRS);
  const ids = view.kind === "edges" ? { src: view.src, dst: view.dst } : { id: view.ids };
  const columns: (readonly [string, (slot: number) => unknown])[] = [
    ...Object.entries(ids).map(([name, values]) => [name, (slot: number) => values[slot]] as const),
    ["label", (slot) => (label ? labelAt(label, slot) : numberLabel && numberLabelAt(numberLabel, slot))],
    ["weight", (slot) => weight && Number(weight[slot].toPrecision(6))],
    ["time", (slot) => time?.[slot]],
    ...attrs.map(([name, attr]) => [name, (slot: number) => textAt(attr, slot)] as const),
  ];
  const rows = Array.from(index.subarray(0, SHOWN_SLOTS), (at, slot) => [
    String(slot),
    ...columns.map(([, cell], i) => (at >= 0 ? shortened(String(cell(slot) ?? ""), 32) : i === 0 ? "masked" : "")),
  ]);
  const masked = maskedIn(view);
  const others = names.slice(attrs.length).join(", ");
  return {
    title: `${view.kind === "edges" ? "Edges" : "Vertices"} of ${typeOf(view)} ${shapeOf(view)}${masked && `, ${masked} masked`}`,
    parts: [
      { head: ["slot", ...columns.map(([name]) => name)], rows },
      ...(view.length > SHOWN_SLOTS ? [`… ${withCommas(view.length - SHOWN_SLOTS)} more`] : []),
      ...(others ? [`${aggregate ? `For each row, the ${aggregate} of` : "Also"}: ${shortened(others, 200)}`] : []),
    ],
  };
}

export function egoCard({ ego, hops }: EgoGraph): DisplayCard {
  const rows = hops.map(({ edge, vertices }, hop) => [String(hop + 1), edge, ...slotsRow(vertices)]);
  return {
    title: `EgoGraph of ${counted(ego.length, "seed")} and ${counted(hops.length, "hop")}`,
    parts: [{ head: ["hop", "edge", ...SLOTS_HEAD], rows: [["ego", "", ...slotsRow(ego)], ...rows] }],
  };
}

const sizeOf = ({ numNodes, numEdges }: SubGraph): string =>
  `${counted(numNodes, "vertex")}, ${counted(numEdges, "edge")}`;

function subGraphCard(graph: SubGraph): DisplayCard {
  const { nodes, edges, seedsByType, seedEdges, numGraphs, nodesPerHop } = graph;
  const seeds = seedEdges ? counted(seedEdges.length / 2, "seed edge") : counted(graph.seeds, "seed");
  const perHop = (counts: readonly number[]): string => counts.map(withCommas).join(" + ");
  const nodeRows = Object.entries(nodes).map(([type, part]) => {
    const counts = [part.length, seedsByType.get(type) ?? 0].map(withCommas);
    return [type, ...counts, dataOf(part), firstIds(part)];
  });
  const edgeRows = Object.entries(edges).map(([name, part]) => {
    const messages = `${part.from} → ${part.to}`;
    return [name, withCommas(part.numEdges), perHop(part.edgesPerHop), messages, dataOf(part)];
  });
  return {
    title: `SubGraph of ${sizeOf(graph)}, ${seeds}${numGraphs === undefined ? "" : `, in ${counted(numGraphs, "disjoint part")}`}`,
    parts: [
      { head: ["vertices", "count", "seeds", "data", "ids"], rows: nodeRows },
      { head: ["edges", "count", "by hop", "messages", "data"], rows: edgeRows },
      `Vertices by hop: ${perHop(nodesPerHop)}`,
    ],
  };
}

/** A column to a line, since there are many and their names are long. */
function aggregatesCard(view: Aggregates): DisplayCard {
  const { type, length, columns, values, ids, index } = view;
  const slots = [...index.subarray(0, SHOWN_SLOTS).keys()];
  const cell = (value: number): string => (Number.isNaN(value) ? "" : String(Number(value.toPrecision(6))));
  const rows = columns
    .slice(0, SHOWN_COLUMNS)
    .map((name, at) => [shortened(name, 48), ...slots.map((slot) => cell(values[slot * columns.length + at]))]);
  const head = ["column", ...slots.map((slot) => (index[slot] < 0 ? "masked" : shortened(String(ids[slot]), 16)))];
  const more = columns.length > SHOWN_COLUMNS ? [`… ${withCommas(columns.length - SHOWN_COLUMNS)} more`] : [];
  return { title: `Aggregates of ${type} [${length}, ${columns.length}]`, parts: [{ head, rows }, ...more] };
}

export function batchCard(title: string, views: readonly AliasedView[]): DisplayCard {
  const rows = views.map(([alias, view]) => {
    if (view.kind === "aggregates")
      return [
        alias,
        view.kind,
        view.type,
        shapeOf(view),
        maskedIn(view),
        counted(view.columns.length, "column"),
        firstIds(view),
      ];
    if (view.kind !== "subgraph") return [alias, view.kind, ...slotsRow(view)];
    const [first] = Object.values(view.nodes);
    return [alias, view.kind, Object.keys(view.nodes).join(", "), sizeOf(view), "", dataOf(first), firstIds(first)];
  });
  return { title, parts: [{ head: ["alias", "holds", ...SLOTS_HEAD], rows }] };
}

defineDisplay(Vertices.prototype, (view) => cardUnlessReleased(`Vertices of ${view.type}`, () => slotsCard(view)));
defineDisplay(Edges.prototype, (view) => cardUnlessReleased(`Edges of ${view.type}`, () => slotsCard(view)));
defineDisplay(Aggregates.prototype, (view) => cardUnlessReleased("Aggregates", () => aggregatesCard(view)));
defineDisplay(SubGraph.prototype, (graph) => cardUnlessReleased("SubGraph", () => subGraphCard(graph)));
