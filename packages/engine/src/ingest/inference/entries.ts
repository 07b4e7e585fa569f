import { relative, sep } from "node:path";
import { show } from "@hopgraph/gsl";
import type { EdgeOptions, Manifest, NodeOptions, TableOptions } from "../options.ts";
import type { Column } from "./column.ts";
import { contentsOf, shown } from "./contents.ts";
import { whyUndirected } from "./direction.ts";
import type { Table } from "./find-tables.ts";
import type { EdgeType, Outline } from "./outline.ts";
import { shareIn } from "./references.ts";
import type { VertexType } from "./vertex-types.ts";

export interface EntryOptions {
  /** Where the manifest's paths start. */
  readonly folder: string;
  readonly directed?: boolean;
  /** Whether only the first rows will be loaded to check it. */
  readonly isPartlyChecked: boolean;
}

/** Where a table is, and what its `used` columns need to be read. */
function sourceOf({ parts }: Table, used: readonly Column[], folder: string): Pick<EdgeOptions, "source" | "format"> {
  const paths = parts.map(({ file }) => relative(folder, file.path).split(sep).join("/"));
  const missing = [...new Set([...(parts[0].format.missing ?? []), ...used.flatMap(({ markers }) => markers)])];
  const format = { ...parts[0].format, ...(missing.length > 0 && { missing }) };
  return { source: paths.length === 1 ? paths[0] : paths, ...(Object.keys(format).length > 0 && { format }) };
}

function nodeEntry({ name, tables }: VertexType, outline: Outline, folder: string, notes: string[]): NodeOptions {
  const { edges, label } = outline;
  if (tables.length === 0) notes.push(`Vertices ${show(name)} have no table, and are made from the edges.`);
  const earlier: TableOptions[] = [];
  const [own, ...join] = tables.map(({ table, key }, i) => {
    const free = table.columns.filter((column) => column !== key && !edges.some(({ ends }) => ends.includes(column)));
    const ownLabel = free.find((column) => column === label);
    const kind = i === 0 ? "nodes" : "join";
    const { options, used, facts, leftOut } = contentsOf(table, free, { kind, label: ownLabel, earlier });
    earlier.push(options);
    const start = i === 0 ? `Vertices ${show(name)} from` : `Joined to ${show(name)},`;
    notes.push(`${start} ${table.title}: ${[`id ${shown(key)}`, ...facts].join("; ")}.`, ...leftOut);
    return { ...sourceOf(table, used, folder), id: key.ref, ...options };
  });
  return { ...own, ...(join.length > 0 && { join: join as NodeOptions["join"] }) };
}

/** What to do with ends that name no vertex, and why. */
function unknownEnds(
  { ends, from, to, isReference }: EdgeType,
  { isPartlyChecked }: EntryOptions,
): { rule: "add" | "skip"; why: string } | undefined {
  const gappy = ends.find(({ gaps }) => gaps > 0);
  const skip = (why: string) => ({ rule: "skip", why }) as const;
  const add = (why: string) => ({ rule: "add", why }) as const;
  if (gappy)
    return skip(`${shown(gappy)} is empty in some rows, which are skipped, as are any that name an unknown vertex`);
  for (const [side, { tables, ids }] of [from, to].entries()) {
    if (tables.length === 0) continue;
    const end = ends[side];
    const [stranger, more] = isReference && !ids.isPartial ? [...end.distinct].filter((id) => !ids.values.has(id)) : [];
    if (more === undefined && (stranger === "0" || stranger === "-1"))
      return skip(`${stranger} in ${shown(end)} names no vertex and seems to mean none, so those rows make no edge`);
    const { title } = tables[0].table;
    if (end.hasStrangers || (!ids.isPartial && shareIn(end.distinct, ids.values) < 1))
      return add(`${shown(end)} has ids that ${title} lacks, which are added as vertices without attributes`);
  }
  const hasTables = from.tables.length + to.tables.length > 0;
  return isPartlyChecked && hasTables ? add("any id that a vertex table lacks is added") : undefined;
}

function edgeEntry(edge: EdgeType, options: EntryOptions, notes: string[]): EdgeOptions {
  const { name, table, ends, from, to, isReference } = edge;
  const free = table.columns.filter((column) => !ends.includes(column));
  const contents = isReference ? undefined : contentsOf(table, free, { kind: "edges" });
  const mayBeUndirected = from === to && !isReference;
  const isOrdered = contents?.options.time !== undefined || contents?.options.label !== undefined;
  const guessed =
    mayBeUndirected && !isOrdered && options.directed === undefined ? whyUndirected(table, ends) : undefined;
  const isUndirected = mayBeUndirected && (options.directed === false || guessed !== undefined);
  const facts = [
    `${show(from.name)} (${shown(ends[0])}) to ${show(to.name)} (${shown(ends[1])})`,
    ...(mayBeUndirected ? [isUndirected ? `undirected${guessed ? `, as ${guessed}` : ""}` : "directed"] : []),
    ...(contents?.facts ?? []),
  ];
  notes.push(`Edges ${show(name)} from ${table.title}: ${facts.join("; ")}.`, ...(contents?.leftOut ?? []));
  const unknown = unknownEnds(edge, options);
  if (unknown) notes.push(`${table.title}: ${unknown.why}.`);
  return {
    ...sourceOf(table, [...ends, ...(contents?.used ?? [])], options.folder),
    from: from.name,
    to: to.name,
    src: ends[0].ref,
    dst: ends[1].ref,
    ...(isUndirected && { directed: false }),
    ...(unknown && { unknownNodes: unknown.rule }),
    ...contents?.options,
  };
}

/** The manifest of an outline. What it guesses and leaves out is added to `notes`. */
export function manifestOf(outline: Outline, options: EntryOptions, notes: string[]): Manifest {
  const { folder } = options;
  return {
    nodes: Object.fromEntries(outline.nodes.map((type) => [type.name, nodeEntry(type, outline, folder, notes)])),
    edges: Object.fromEntries(outline.edges.map((edge) => [edge.name, edgeEntry(edge, options, notes)])),
  };
}
