import { show } from "@hopgraph/gsl";
import { type ColumnProfile, normalizeId, showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { fractionIn } from "./foreign-keys.ts";
import { entityOf, isSameEntity } from "./name-hints.ts";
import type { EndpointColumns } from "./table-roles.ts";
import type { InferredVertexType, KeyedTable, VertexTypeMatcher } from "./vertex-types.ts";

/** Many small graphs: a vertex type with a row for each, and members that name theirs by a key. */
export interface InferredGraphSet {
  readonly graphs: InferredVertexType;
  readonly members: InferredVertexType;
  /** The members' column that names their graph. */
  readonly key: ColumnProfile;
  /** Whether that is called "graph". */
  readonly isNamed: boolean;
  /** The first sampled edge between two graphs, as a sentence. */
  readonly stray?: string;
}

interface EdgeTableEnds {
  readonly table: SampledTable;
  readonly ends: EndpointColumns;
  readonly from: InferredVertexType;
  readonly to: InferredVertexType;
}

/** Of the edges of groups that are not called graphs, this share must stay within one. */
const MIN_INNER_SHARE = 0.99;

export const isNamedGraph = ({ words }: ColumnProfile): boolean => entityOf(words) === "graph";

function asGraphSet(
  key: ColumnProfile,
  own: KeyedTable,
  inner: readonly EdgeTableEnds[],
  types: VertexTypeMatcher,
): InferredGraphSet | undefined {
  const members = inner[0].from;
  if (key === own.key || !key.holdsIds || key.isUnique) return undefined;
  const isNamed = isNamedGraph(key);
  const holdsKeys = (type: InferredVertexType): boolean =>
    isNamed && type !== members && fractionIn(key.distinct, type.ids.values) >= 0.98;
  const graphs = types.referredToBy(key, own.key, members) ?? types.all.find(holdsKeys);
  if (!graphs || graphs === members || graphs.tables.length === 0) return undefined;
  const graphOf = new Map(own.key.cells.map((id, row) => [normalizeId(id), normalizeId(key.cells[row])]));
  const counts = { all: 0, inner: 0 };
  let stray: string | undefined;
  for (const { table, ends } of inner) {
    for (let row = 0; row < ends[0].cells.length; row++) {
      const ids = ends.map(({ cells }) => normalizeId(cells[row]));
      const [a, b] = ids.map((id) => graphOf.get(id));
      if (!a || !b) continue;
      counts.all++;
      if (a === b) counts.inner++;
      else stray ??= `${table.title} joins ${show(ids[0])}, of the graph ${show(a)}, to ${show(ids[1])}, of ${show(b)}`;
    }
  }
  const isSet = isNamed || (counts.all > 0 && counts.inner >= MIN_INNER_SHARE * counts.all);
  return isSet ? { graphs, members, key, isNamed, stray } : undefined;
}

/** An edge table's own column that names the graph. */
export const graphColumnOf = (
  { columns }: SampledTable,
  ends: readonly ColumnProfile[],
  { key }: InferredGraphSet,
): ColumnProfile | undefined =>
  columns.find(
    (column) =>
      !ends.includes(column) &&
      isSameEntity(entityOf(column.words), entityOf(key.words)) &&
      column.holdsIds &&
      fractionIn(key.distinct, column.distinct) > 0,
  );

/** The vertices, if any, that have a key to another table and whose edges stay among those with the same key. */
export function findGraphSet(edges: readonly EdgeTableEnds[], types: VertexTypeMatcher): InferredGraphSet | undefined {
  const loops = edges.filter(({ from, to }) => from === to);
  for (const members of new Set(loops.map(({ from }) => from))) {
    const inner = loops.filter(({ from }) => from === members);
    const sets = members.tables.flatMap((own) =>
      own.table.columns.flatMap((key) => asGraphSet(key, own, inner, types) ?? []),
    );
    const set = sets.find(({ isNamed }) => isNamed) ?? sets.at(0);
    if (set) return set;
  }
  return undefined;
}

export function graphSetNotes(set: InferredGraphSet | undefined, isLabelled: boolean): string[] {
  if (!set) return [];
  const { graphs, members, key, stray } = set;
  const use = isLabelled
    ? "The label is of whole graphs."
    : `To predict for whole graphs, give "label" a column of ${graphs.tables[0].table.title}.`;
  return [
    `This is a set of graphs: each ${show(members.name)} belongs to a ${show(graphs.name)} by its ${showColumn(key)}. ${use}`,
    ...(stray ? [`${stray}. An edge must stay within its graph: remove it, or correct its ends.`] : []),
  ];
}
