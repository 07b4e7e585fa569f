import { relative, sep } from "node:path";
import { show } from "@hopgraph/gsl";
import { groupBy } from "../../platform/group-by.ts";
import type { EdgeOptions, GraphManifest, NodeOptions, TableOptions } from "../options.ts";
import { isMissingWord, normalizeId, showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { fractionIn } from "./foreign-keys.ts";
import { type GraphLabel, graphLabel } from "./graph-label.ts";
import { inferColumns, type RowTime } from "./infer-columns.ts";
import { type InferredEdgeType, type InferredGraph, labelledType } from "./infer-graph.ts";
import { hasWord, singular, UNORDERED_PAIRS } from "./name-hints.ts";
import type { EndpointColumns } from "./table-roles.ts";
import { withTimeUnits } from "./time-units.ts";
import type { InferredVertexType } from "./vertex-types.ts";

export interface ManifestEntryOptions {
  /** Where the manifest's paths start. */
  readonly folder: string;
  readonly directed?: boolean;
  /** Whether only the first rows will be loaded to check it. */
  readonly isPartlyChecked: boolean;
}

type SourceAndFormat = Pick<EdgeOptions, "source" | "format">;

/** Where a table is, the cells that stand for no value in it, and how its time is read. */
export function sourceOf(
  { parts }: SampledTable,
  markers: readonly string[],
  folder: string,
  time?: RowTime,
): SourceAndFormat {
  const paths = parts.map(({ file }) => relative(folder, file.path).split(sep).join("/"));
  const missing = [...new Set([...(parts[0].format.missing ?? []), ...markers])];
  const format = { ...time?.format, ...parts[0].format, ...(missing.length > 0 && { missing }) };
  const source = parts[0].source ?? (paths.length === 1 ? paths[0] : paths);
  return { source, ...(Object.keys(format).length > 0 && { format }) };
}

/** What the entries of one manifest share. */
interface EntryContext extends ManifestEntryOptions {
  readonly edgesByTable: ReadonlyMap<SampledTable, readonly InferredEdgeType[]>;
  readonly labelled?: InferredVertexType;
  readonly label?: GraphLabel;
  readonly graphSet?: InferredGraph["graphSet"];
  /** The time column of each vertex table that has one. The edges that its keys make take it too. */
  readonly times: Map<SampledTable, RowTime>;
  readonly notes: string[];
}

function nodeEntry(
  { name, tables }: InferredVertexType,
  { edgesByTable, labelled, label, graphSet, folder, times, notes }: EntryContext,
): NodeOptions {
  if (tables.length === 0) notes.push(`Vertices ${show(name)} have no table, and are made from the edges.`);
  const isLabelled = labelled?.name === name;
  const earlier: TableOptions[] = [];
  const [own, ...join] = tables.map(({ table, key }, i) => {
    const ids = [key, ...(edgesByTable.get(table) ?? []).map(({ ends }) => ends[1])];
    const found = inferColumns(table, { kind: i === 0 ? "nodes" : "join", ids, label, graphSet, isLabelled, earlier });
    if (found.time) times.set(table, found.time);
    earlier.push(found.options);
    const start = i === 0 ? `Vertices ${show(name)} from` : `Joined to ${show(name)},`;
    notes.push(`${start} ${table.title}: ${[`id ${showColumn(key)}`, ...found.phrases].join("; ")}.`, ...found.notes);
    return {
      ...sourceOf(table, found.missing, folder, i === 0 ? found.time : undefined),
      id: key.ref,
      ...found.options,
    };
  });
  return { ...own, ...(join.length > 0 && { join: join as NodeOptions["join"] }) };
}

/** The `unknownNodes` rule of an edge type, and the reason for it. */
function unknownNodesRule(
  { ends, from, to, isForeignKey }: InferredEdgeType,
  { isPartlyChecked }: ManifestEntryOptions,
): { rule: "add" | "skip"; why: string } | undefined {
  const incomplete = ends.find(({ missing }) => missing > 0);
  const skip = (why: string): { readonly rule: "skip"; readonly why: string } => ({ rule: "skip", why }) as const;
  const add = (why: string): { readonly rule: "add"; readonly why: string } => ({ rule: "add", why }) as const;
  const skipped = "which are skipped, as are any that name an unknown vertex";
  if (incomplete) {
    const forms = ["empty", ...incomplete.markers.map(show)].join(" or ");
    return skip(`${showColumn(incomplete)} is ${forms} in some rows, ${skipped}`);
  }
  for (const [side, { tables, ids }] of [from, to].entries()) {
    if (tables.length === 0) continue;
    const end = ends[side];
    const name = showColumn(end);
    const { title } = tables[0].table;
    const unknown = ids.isPartial ? [] : [...end.distinct].filter((id) => !ids.values.has(id));
    const meansNone = unknown.every(isMissingWord) || (isForeignKey && ["0", "-1"].includes(unknown.join()));
    if (unknown.length > 0 && meansNone)
      return skip(`${show(unknown[0])} in ${name} names no vertex and seems to mean none, so those rows make no edge`);
    if (end.hasUnknownIds || (!ids.isPartial && fractionIn(end.distinct, ids.values) < 1))
      return add(`${name} has ids that ${title} lacks, which are added as vertices without attributes`);
  }
  const hasTables = from.tables.length + to.tables.length > 0;
  return isPartlyChecked && hasTables ? add("any id that a vertex table lacks is added") : undefined;
}

/** Fewer edges than this show no pattern. */
const MIN_EDGES = 20;

const SIDE_WORDS = new Set<string>(UNORDERED_PAIRS.flat());

/** Why edges within one vertex type seem to have no direction, if they do. */
function undirectedReason(table: SampledTable, [src, dst]: EndpointColumns): string | undefined {
  // Gephi says so in a column.
  if (table.columns.some(({ distinct }) => distinct.size === 1 && /^undirected$/i.test([...distinct][0])))
    return "a column says so";
  const pairs = src.cells
    .map((cell, row) => [normalizeId(cell), normalizeId(dst.cells[row])])
    .filter(([a, b]) => a !== b);
  const known = new Set(pairs.map(([a, b]) => `${a}\n${b}`));
  const mutual = pairs.filter(([a, b]) => known.has(`${b}\n${a}`)).length;
  if (mutual > 0) return mutual === pairs.length && mutual >= 4 ? "every edge is there both ways" : undefined;
  const isAscending = src.kind === "integer" && pairs.every(([a, b]) => Number(a) < Number(b));
  if (isAscending && pairs.length >= MIN_EDGES) return "the smaller id always comes first";
  const isSymmetric =
    [src, dst].every(({ words }) => hasWord(words, SIDE_WORDS)) ||
    table.words.some((word) => /^(?:friend(?:ship)?|coauthor|undirected)$/.test(singular(word)));
  return isSymmetric ? "its names give no direction, and no edge is there both ways" : undefined;
}

/** Whether some edge and its reverse have different labels. */
function differsByDirection([src, dst]: EndpointColumns, targets: readonly (readonly string[])[]): boolean {
  const pairAt = (row: number, a = src, b = dst): string =>
    `${normalizeId(a.cells[row])}\n${normalizeId(b.cells[row])}`;
  const rowOf = new Map(src.cells.map((_, row) => [pairAt(row), row]));
  return src.cells.some((_, row) => {
    const reverse = rowOf.get(pairAt(row, dst, src)) ?? row;
    return targets.some((labels) => labels[reverse] !== labels[row]);
  });
}

function edgeEntry(edge: InferredEdgeType, options: EntryContext): EdgeOptions {
  const { name, table, ends, from, to, isForeignKey } = edge;
  const { label, graphSet, times, notes } = options;
  const contents = isForeignKey ? undefined : inferColumns(table, { kind: "edges", ids: ends, label, graphSet });
  const rowTime = times.get(table)?.column;
  const time = contents?.time ?? times.get(table);
  const mayBeUndirected = from === to && !isForeignKey;
  // Left directed, an edge that is written both ways would show its label to a model from the other side.
  const isLabelOrdered = (): boolean => !label?.isOnEdges || differsByDirection(ends, label.rowLabels(table));
  const isOrdered = contents?.options.time !== undefined || (contents?.options.label !== undefined && isLabelOrdered());
  const guessed =
    mayBeUndirected && !isOrdered && options.directed === undefined ? undirectedReason(table, ends) : undefined;
  const isUndirected = mayBeUndirected && (options.directed === false || guessed !== undefined);
  const phrases = [
    `${show(from.name)} (${showColumn(ends[0])}) to ${show(to.name)} (${showColumn(ends[1])})`,
    ...(mayBeUndirected ? [isUndirected ? `undirected${guessed ? `, as ${guessed}` : ""}` : "directed"] : []),
    ...(contents?.phrases ?? []),
    ...(rowTime ? [`time ${showColumn(rowTime)}`] : []),
  ];
  notes.push(`Edges ${show(name)} from ${table.title}: ${phrases.join("; ")}.`, ...(contents?.notes ?? []));
  const unknown = unknownNodesRule(edge, options);
  if (unknown) notes.push(`${table.title}: ${unknown.why}.`);
  // Under `format`, a marker of one end would also empty the other, where it may be an id.
  const markers = ends.flatMap((end) => end.markers).filter((marker) => !ends.some((end) => end.distinct.has(marker)));
  return {
    ...sourceOf(table, [...markers, ...(contents?.missing ?? [])], options.folder, time),
    from: from.name,
    to: to.name,
    src: ends[0].ref,
    dst: ends[1].ref,
    ...(isUndirected && { directed: false }),
    ...(unknown && { unknownNodes: unknown.rule }),
    ...(rowTime && { time: rowTime.ref }),
    ...contents?.options,
  };
}

/** Builds the manifest of an inferred graph. What it guesses and leaves out is added to `notes`. */
export function buildManifest(graph: InferredGraph, options: ManifestEntryOptions, notes: string[]): GraphManifest {
  const edgesByTable = groupBy(graph.edges, ({ table }) => table);
  const context = {
    ...options,
    edgesByTable,
    labelled: labelledType(graph),
    label: graphLabel(graph),
    graphSet: graph.graphSet,
    times: new Map(),
    notes,
  };
  const manifest = {
    nodes: Object.fromEntries(graph.nodes.map((type) => [type.name, nodeEntry(type, context)])),
    edges: Object.fromEntries(graph.edges.map((edge) => [edge.name, edgeEntry(edge, context)])),
  };
  return withTimeUnits(manifest, graph, notes);
}
