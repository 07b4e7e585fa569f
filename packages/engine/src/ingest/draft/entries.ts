import { relative, sep } from "node:path";
import { show } from "@hopgraph/gsl";
import type { EdgeOptions, Manifest, NodeOptions, TableOptions } from "../options.ts";
import { attributesOf } from "./attributes.ts";
import type { Column } from "./column.ts";
import { whyUndirected } from "./direction.ts";
import type { Table } from "./find-tables.ts";
import { labelOption, repeatsLabel } from "./label-column.ts";
import type { EdgeType, Outline } from "./outline.ts";
import { shareIn } from "./references.ts";
import { relationColumn, splitColumn, timeColumn, weightColumn } from "./special-columns.ts";
import type { VertexType } from "./vertex-types.ts";

export interface EntryOptions {
  /** Where the manifest's paths start. */
  readonly folder: string;
  readonly directed?: boolean;
  /** Whether only the first rows will be loaded to check it. */
  readonly isPartlyChecked: boolean;
}

type Special = Partial<Record<"label" | "split" | "time" | "weight", Column>>;

const shown = ({ name, position }: Column): string => (name ? show(name) : `column ${position}`);

/** At most a line of names. */
const listed = (names: readonly string[]): string =>
  names.length <= 12 ? names.join(", ") : `${names.slice(0, 10).join(", ")} and ${names.length - 10} more`;

/** Where a table is, and what its `used` columns need to be read. */
function sourceOf({ parts }: Table, used: readonly Column[], folder: string): Pick<EdgeOptions, "source" | "format"> {
  const paths = parts.map(({ file }) => relative(folder, file.path).split(sep).join("/"));
  const missing = [...new Set([...(parts[0].format.missing ?? []), ...used.flatMap(({ markers }) => markers)])];
  const format = { ...parts[0].format, ...(missing.length > 0 && { missing }) };
  return { source: paths.length === 1 ? paths[0] : paths, ...(Object.keys(format).length > 0 && { format }) };
}

/** What the columns other than ids become. */
function contentsOf(
  table: Table,
  free: readonly Column[],
  label: Column | undefined,
  isEdge: boolean,
): { options: TableOptions; used: Column[]; facts: string[]; leftOut: string[] } {
  const special: Special = { label };
  const rest = (): Column[] => free.filter((column) => !Object.values(special).includes(column));
  special.split = splitColumn(rest());
  special.time = timeColumn(rest(), isEdge);
  if (isEdge) {
    special.label = relationColumn(rest(), table);
    special.weight = weightColumn(rest());
  }
  const leaks = label ? rest().filter((column) => repeatsLabel(column, label)) : [];
  const { attrs, packed, used, leftOut } = attributesOf(
    rest().filter((column) => !leaks.includes(column)),
    table,
  );
  const found = Object.entries(special).filter(([, column]) => column);
  const splits = special.split ? undefined : table.splits;
  const kinds = Object.entries(attrs).map(
    ([name, attr]) => `${show(name)} (${typeof attr === "string" ? attr : attr.type})`,
  );
  const reasons = new Map<string, string[]>();
  for (const [column, reason] of [
    ...leftOut,
    ...leaks.map((column) => [column, "it would give the label away"] as const),
  ])
    reasons.set(reason, [...(reasons.get(reason) ?? []), shown(column)]);
  return {
    options: {
      ...Object.fromEntries(found.map(([key, column]) => [key, column === label ? labelOption(column) : column.ref])),
      ...(splits && { split: splits }),
      ...(packed !== undefined && { packed }),
      ...(kinds.length > 0 && { attrs }),
    },
    used: [...found.map(([, column]) => column), ...used],
    facts: [
      ...found.map(([key, column]) => `${key} ${shown(column)}`),
      ...(splits ? ["a split for each file"] : []),
      ...(kinds.length > 0 ? [`attributes ${listed(kinds)}`] : []),
    ],
    leftOut: [...reasons].map(
      ([reason, names]) => `${table.title}: left out ${listed(names)}: ${reason.replace(/\.$/, "")}.`,
    ),
  };
}

function nodeEntry(
  { name, own, about }: VertexType,
  { edges, label }: Outline,
  { folder }: EntryOptions,
  notes: string[],
): NodeOptions {
  if (!own) {
    notes.push(`Vertices ${show(name)} have no table, and are made from the edges.`);
    return {};
  }
  const { table, key } = own;
  const free = table.columns.filter((column) => column !== key && !edges.some(({ ends }) => ends.includes(column)));
  const { options, used, facts, leftOut } = contentsOf(
    table,
    free,
    free.find((column) => column === label),
    false,
  );
  notes.push(`Vertices ${show(name)} from ${table.title}: ${[`id ${shown(key)}`, ...facts].join("; ")}.`, ...leftOut);
  if (about)
    notes.push(
      `${table.title} has more columns for ${show(about.name)}. A type has one table, so these are vertices one edge away. Join the files to give a model the columns directly.`,
    );
  return { ...sourceOf(table, used, folder), id: key.ref, ...options };
}

/** What to do with ends that name no vertex, and why. */
function unknownEnds(
  { ends, from, to }: EdgeType,
  { isPartlyChecked }: EntryOptions,
): { rule: "add" | "skip"; why: string } | undefined {
  const gappy = ends.find(({ gaps }) => gaps > 0);
  if (gappy)
    return {
      rule: "skip",
      why: `${shown(gappy)} is empty in some rows, which are skipped, as are any that name an unknown vertex`,
    };
  for (const [side, { own, ids }] of [from, to].entries()) {
    const end = ends[side];
    if (own && (end.hasStrangers || (!ids.isPartial && shareIn(end.distinct, ids.values) < 1)))
      return {
        rule: "add",
        why: `${shown(end)} has ids that ${own.table.title} lacks, which are added as vertices without attributes`,
      };
  }
  return isPartlyChecked && (from.own ?? to.own)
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
        undefined,
        true,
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
