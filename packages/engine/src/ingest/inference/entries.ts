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

function nodeEntry(
  { name, tables }: VertexType,
  { edges, label }: Outline,
  { folder }: EntryOptions,
  notes: string[],
): NodeOptions {
  if (tables.length === 0) notes.push(`Vertices ${show(name)} have no table, and are made from the edges.`);
  const earlier: TableOptions[] = [];
  const [own, ...join] = tables.map(({ table, key }, i) => {
    const free = table.columns.filter((column) => column !== key && !edges.some(({ ends }) => ends.includes(column)));
    const ownLabel = free.find((column) => column === label);
    const { options, used, facts, leftOut } = contentsOf(table, free, {
      kind: i === 0 ? "nodes" : "join",
      label: ownLabel,
      earlier,
    });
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
  if (gappy)
    return {
      rule: "skip",
      why: `${shown(gappy)} is empty in some rows, which are skipped, as are any that name an unknown vertex`,
    };
  for (const [
    side,
    {
      tables: [own],
      ids,
    },
  ] of [from, to].entries()) {
    const end = ends[side];
    const [stranger, more] =
      own && isReference && !ids.isPartial ? [...end.distinct].filter((id) => !ids.values.has(id)) : [];
    if (more === undefined && (stranger === "0" || stranger === "-1"))
      return {
        rule: "skip",
        why: `${stranger} in ${shown(end)} names no vertex and seems to mean none, so those rows make no edge`,
      };
    if (own && (end.hasStrangers || (!ids.isPartial && shareIn(end.distinct, ids.values) < 1)))
      return {
        rule: "add",
        why: `${shown(end)} has ids that ${own.table.title} lacks, which are added as vertices without attributes`,
      };
  }
  return isPartlyChecked && from.tables.length + to.tables.length > 0
    ? { rule: "add", why: "any id that a vertex table lacks is added" }
    : undefined;
}

function edgeEntry(edge: EdgeType, options: EntryOptions, notes: string[]): EdgeOptions {
  const { name, table, ends, from, to, isReference } = edge;
  const contents = isReference
    ? undefined
    : contentsOf(
        table,
        table.columns.filter((column) => !ends.includes(column)),
        { kind: "edges" },
      );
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
  return {
    nodes: Object.fromEntries(outline.nodes.map((type) => [type.name, nodeEntry(type, outline, options, notes)])),
    edges: Object.fromEntries(outline.edges.map((edge) => [edge.name, edgeEntry(edge, options, notes)])),
  };
}
