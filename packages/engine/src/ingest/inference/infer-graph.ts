import { invalidArgument } from "../../checks/errors.ts";
import { chooseLabel, type LabelRequest } from "./choose-label.ts";
import type { ColumnProfile } from "./column-profile.ts";
import type { LabelType } from "./draft-amounts.ts";
import { draftLabel } from "./draft-label.ts";
import type { SampledTable } from "./find-tables.ts";
import { findGraphSet, type InferredGraphSet } from "./graph-set.ts";
import { copiesLabel } from "./label-leaks.ts";
import { claimUniqueName, entityOf, hasIdOrCodeName, hasIdWord, SHARED_ENTITY_WORDS } from "./name-hints.ts";
import { type EndpointColumns, namedEnds, type TableRoles } from "./table-roles.ts";
import { type InferredVertexType, type KeyedTable, VertexTypeMatcher } from "./vertex-types.ts";

export interface InferredEdgeType {
  readonly name: string;
  readonly table: SampledTable;
  readonly ends: EndpointColumns;
  readonly from: InferredVertexType;
  readonly to: InferredVertexType;
  /** Whether it comes from a foreign key in a vertex table, whose other columns describe the vertices. */
  readonly isForeignKey: boolean;
}

/** The types of a graph, before their attributes are chosen. */
export interface InferredGraph {
  readonly nodes: readonly InferredVertexType[];
  readonly edges: readonly InferredEdgeType[];
  /** The column of the label, or one for each of its targets; none if there is no label. */
  readonly labels: readonly ColumnProfile[];
  readonly isLabelGiven: boolean;
  /** Absent unless the user decided it. */
  readonly labelType?: LabelType;
  /** If its vertices are the members of many small graphs. */
  readonly graphSet?: InferredGraphSet;
  /** The types that no edge reaches. */
  readonly leftOut: readonly InferredVertexType[];
}

export const labelledType = ({ nodes, labels }: InferredGraph): InferredVertexType | undefined =>
  nodes.find((type) => type.tables.some(({ table }) => table.columns.includes(labels[0])));

export const labelledEdges = ({ edges, labels }: InferredGraph): InferredEdgeType | undefined =>
  edges.find(({ table, isForeignKey }) => !isForeignKey && table.columns.includes(labels[0]));

/** With fewer values than this, a column of ids that has no table is a category. */
const MIN_VERTICES = 10;

/** The edge types that the foreign keys of a vertex table define. */
function foreignKeyEdges(
  from: InferredVertexType,
  { table, key }: KeyedTable,
  types: VertexTypeMatcher,
  targets: readonly ColumnProfile[],
  { hasNoEdgeTables, graphSet }: { readonly hasNoEdgeTables: boolean; readonly graphSet?: InferredGraphSet },
): Omit<InferredEdgeType, "name">[] {
  const label = targets.at(0);
  const named = namedEnds(table);
  const isFree = named?.every((end) => end !== key && end !== label);
  const pair =
    isFree && (hasNoEdgeTables || named?.every((end) => types.referredToBy(end, key, from))) ? named : undefined;
  // Integer payer ids overlap the payments' own ids only by chance, so the table's own type is excluded.
  const paired = pair && types.endpointTypes(table, pair, hasNoEdgeTables && key.kind === "integer" ? from : undefined);
  const labels = label && table.columns.includes(label) ? draftLabel(label).byRow : [];
  return table.columns.flatMap((column) => {
    if (column === key || targets.includes(column) || column.isRowNumber || !column.holdsIds) return [];
    // An edge to the class of each vertex would give the label away.
    if (copiesLabel(column, labels)) return [];
    const { distinct, filled, words } = column;
    const isMany = distinct.size >= MIN_VERTICES;
    // Without edge tables, shared entities such as cards and merchants link the rows.
    const isLink = hasIdWord(words)
      ? hasNoEdgeTables || isMany
      : hasNoEdgeTables && isMany && (hasIdOrCodeName(column) || SHARED_ENTITY_WORDS.has(words.at(-1) ?? ""));
    const isShared = isLink && entityOf(words) !== "" && distinct.size < 0.9 * filled;
    const to =
      (column === graphSet?.key ? graphSet.graphs : undefined) ??
      paired?.[pair?.indexOf(column) ?? -1] ??
      types.referredToBy(column, key, from) ??
      (isShared ? types.addFrom([column], "node") : undefined);
    return to ? [{ table, ends: [key, column] as const, from, to, isForeignKey: true }] : [];
  });
}

/** Infers the vertex and edge types from tables whose roles are known. */
export function inferGraph(roles: TableRoles, request: LabelRequest, notes: string[]): InferredGraph {
  const { given, labelType } = request;
  const names = new Set<string>();
  const types = new VertexTypeMatcher(names);
  types.addTables([...roles].flatMap(([table, { key }]) => (key ? [{ table, key }] : [])));

  const edges: InferredEdgeType[] = [];
  for (const [table, { ends }] of roles) {
    if (!ends) continue;
    const [from, to] = types.endpointTypes(table, ends);
    edges.push({ name: table.words.join("_") || "edge", table, ends, from, to, isForeignKey: false });
  }
  const found = findGraphSet(edges, types);
  const labelled = chooseLabel(roles, request, found);
  // A mere category is the label only if the graph has one vertex type. With several, link prediction is likelier.
  const isOneKind = types.all.length === 1;
  const labels = labelled && (labelled.score > 1 || isOneKind) ? labelled.columns : [];
  const label = labels.at(0);
  if (labelType && !label) throw invalidArgument('"labelType" is given, but no label was found. Give "label" too.');
  // Vertices that keep to their groups are a set of graphs only if the groups are to be predicted, or are named so.
  const isOfGraphs = found?.graphs.tables.some(({ table }) => label && table.columns.includes(label));
  const graphSet = isOfGraphs || found?.isNamed ? found : undefined;
  const hasNoEdgeTables = edges.length === 0;
  for (const type of [...types.all]) {
    for (const edge of type.tables.flatMap((own) =>
      foreignKeyEdges(type, own, types, labels, { hasNoEdgeTables, graphSet }),
    )) {
      const role = edge.ends[1].words.filter((word) => !hasIdWord([word])).join("_");
      edges.push({ ...edge, name: `${edge.from.name}_${role || edge.to.name}` });
    }
  }
  const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const isKept = (type: InferredVertexType): boolean =>
    edges.length === 0 || linked.has(type) || type.tables.some(({ table }) => label && table.columns.includes(label));
  const nodes = types.all.filter(isKept);
  const leftOut = types.all.filter((type) => !isKept(type));
  for (const { table } of leftOut.flatMap(({ tables }) => tables))
    notes.push(`Left out ${table.title}: no edge leads to its rows.`);
  for (const { ends, from, to } of edges) {
    for (const [side, { tables, ids }] of [from, to].entries())
      if (tables.length > 0) ends[side].keepAsIds(ends[side].markers.filter((marker) => ids.values.has(marker)));
  }
  const named = edges.map((edge) => ({ ...edge, name: claimUniqueName(edge.name, names) }));
  return { nodes, edges: named, labels, isLabelGiven: given !== undefined, labelType, graphSet, leftOut };
}
