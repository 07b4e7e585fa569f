import { show } from "@hopgraph/gsl";
import type { Column } from "./column.ts";
import { shown } from "./contents.ts";
import { isSameEntity, singular } from "./names.ts";
import type { EdgeType, Outline } from "./outline.ts";
import { isNamedAfter, namesIdsOrCodes, referenceTo, shareIn } from "./references.ts";
import { isVaried, namedEnds } from "./table-roles.ts";
import type { VertexType } from "./vertex-types.ts";

// Where an edge table could have been read another way, which no later step would notice.

/** Scores of `referenceTo` that are this close decide nothing. */
const CLOSE = 0.2;

/** The other columns that could be ends. */
function otherEnds({ table, ends, from, to }: EdgeType): string[] {
  if (!table.hasHeader || namedEnds(table)) return [];
  const areKnown = [from, to].every(({ tables }, side) => tables.length > 0 || namesIdsOrCodes(ends[side]));
  const others = table.columns.filter(
    (column) =>
      !ends.includes(column) &&
      column.holdsIds &&
      !column.isUnique &&
      isVaried(column, table) &&
      (namesIdsOrCodes(column) || (!areKnown && ends.some(({ kind }) => kind === column.kind))),
  );
  if (others.length === 0) return [];
  const names = others.slice(0, 5).map(shown).join(" or ");
  return [`${table.title}: an end could also be ${names}. If so, change its src or dst in the manifest.`];
}

/** The other types whose ids an end holds as well as those of the type that it was given. */
function otherTypes({ table }: EdgeType, end: Column, type: VertexType, all: readonly VertexType[]): string[] {
  const isMentioned = table.words.some((word) => type.ids.entities.some((own) => isSameEntity(singular(word), own)));
  if (type.tables.length === 0 || isMentioned || isNamedAfter(end, type.ids)) return [];
  const least = Math.max(0, referenceTo(end, type.ids, true) - CLOSE);
  const others = all.filter((other) => other !== type && referenceTo(end, other.ids, true) > least);
  if (others.length === 0) return [];
  const files = others.map(({ tables }) => tables[0].table.title).join(" or ");
  const remedy = "To choose, name the column after its table.";
  return [
    `${table.title}: ${shown(end)} was taken for ids of ${show(type.name)}, but fits ${files} as well. ${remedy}`,
  ];
}

const loosely = (ids: ReadonlySet<string>): Set<string> =>
  new Set([...ids].map((id) => id.toLowerCase().replace(/^0+(?=.)/, "")));

/** The table whose ids an end would name, had a spreadsheet not dropped their zeros or changed their case. */
function nearMiss({ table }: EdgeType, end: Column, all: readonly VertexType[]): string[] {
  const near = all.find(({ ids }) => {
    if (ids.areIntegers && end.kind === "integer") return false;
    const exact = shareIn(end.distinct, ids.values);
    return exact < 0.95 && shareIn(loosely(end.distinct), loosely(ids.values)) >= Math.max(0.95, exact + 0.05);
  });
  if (!near) return [];
  return [
    `${table.title}: the ids in ${shown(end)} differ from those of ${near.tables[0].table.title} by leading zeros or letter case, so they are other vertices. If they mean the same, spell them alike.`,
  ];
}

export function doubtfulEnds({ nodes, edges, leftOut }: Outline): string[] {
  const all = [...nodes, ...leftOut].filter(({ tables }) => tables.length > 0);
  return edges
    .filter(({ isReference }) => !isReference)
    .flatMap((edge) => [
      ...otherEnds(edge),
      ...[edge.from, edge.to].flatMap((type, side) => {
        const end = edge.ends[side];
        const isFound = type.tables.length > 0 && shareIn(end.distinct, type.ids.values) >= 0.95;
        return isFound ? otherTypes(edge, end, type, all) : nearMiss(edge, end, all);
      }),
    ]);
}
