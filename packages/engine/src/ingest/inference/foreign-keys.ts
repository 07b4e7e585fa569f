import type { ColumnProfile } from "./column-profile.ts";
import type { KeyIndex } from "./key-index.ts";
import { entityOf, hasIdName, hasIdOrCodeName, hasPeerWord, isSameEntity, kindOfEntity } from "./name-hints.ts";

/** The ids of a vertex type, as far as they have been read. */
export interface VertexIdSample {
  /** The entity names that its file name and its id column suggest. */
  readonly entities: readonly string[];
  readonly values: ReadonlySet<string>;
  readonly areIntegers: boolean;
  /** Whether there are more than `values`. */
  readonly isPartial: boolean;
}

/** The most values of a column that are looked up. */
const MAX_PROBES = 20_000;

/** The fraction of `values` that are in `among`, estimated from at most `MAX_PROBES` of them. */
export function fractionIn(values: ReadonlySet<string>, among: ReadonlySet<string>): number {
  const step = Math.ceil(values.size / MAX_PROBES);
  let at = 0;
  let asked = 0;
  let found = 0;
  for (const value of values) {
    if (at++ % step !== 0) continue;
    asked++;
    if (among.has(value)) found++;
  }
  return asked === 0 ? 0 : found / asked;
}

export const isNamedAfter = (column: ColumnProfile, { entities }: VertexIdSample): boolean =>
  entities.some((entity) => isSameEntity(entityOf(column.words), entity));

/**
 * Whether a column's integers cover the range of the ids as a random sample would. Containment alone is weak evidence:
 * the ids of 600 users are all ids of 9,000 films too.
 */
export function coversIdRange(column: ColumnProfile, { values }: VertexIdSample): boolean {
  let largest = Number.NEGATIVE_INFINITY;
  let below = 0;
  for (const value of column.distinct) largest = Math.max(largest, Number(value));
  for (const value of values) if (Number(value) <= largest) below++;
  const reach = below / values.size;
  return reach >= 0.9 || reach ** column.distinct.size > 1e-3;
}

/**
 * Scores a column as a foreign key to these ids; 0 if it is not one. Matching text is proof. Integers match by chance,
 * so they also need a matching name, or to be an edge's endpoint (`isEnd`) with an uninformative name.
 */
export function foreignKeyScore(column: ColumnProfile, ids: VertexIdSample, isEnd: boolean): number {
  if (!column.holdsIds) return 0;
  const isInteger = column.kind === "integer";
  const share = fractionIn(column.distinct, ids.values);
  const cover = Math.min(1, (share * column.distinct.size) / ids.values.size);
  const isPossible = share > 0 || (ids.isPartial && isInteger === ids.areIntegers);
  if (!isPossible) return 0;
  const score = 0.01 + 2 * share + cover;
  if (isNamedAfter(column, ids)) return 4 + score;
  const entity = entityOf(column.words);
  const isOpen = isEnd && entity === "";
  if (!isInteger) {
    // Sizes such as 1, 2 and "5+" are among integer ids by chance.
    const isDistinctive = (column.distinct.size > 2 && !ids.areIntegers) || isEnd || hasIdName(column);
    return isOpen || (isDistinctive && (share >= 0.8 || (isEnd && Math.max(share, cover) >= 0.3))) ? 2 + score : 0;
  }
  if (isOpen) return score;
  if (!isEnd && !hasIdOrCodeName(column)) return 0;
  if (hasPeerWord(column.words)) return share >= 0.8 ? score : 0;
  const own = kindOfEntity(entity);
  const theirs = Math.max(-1, ...ids.entities.map(kindOfEntity));
  if (own >= 0 && theirs >= 0) return own === theirs && share >= 0.8 ? 1 + score : 0;
  // A table such as labels.csv does not say what its vertices are, and may hold only some of them.
  if (isEnd && ids.entities.length === 0) return Math.max(share, cover) >= 0.8 ? score : 0;
  return share >= 0.98 && (isEnd || cover >= 0.5) && coversIdRange(column, ids) ? score : 0;
}

/** No `foreignKeyScore` is above this unless the column is named after the ids. */
export const MAX_UNNAMED_SCORE = 5.01;

/** The items of an index for which a column's `foreignKeyScore` may be above 0, those that it is named after first. */
export function* possibleTargets<T>(column: ColumnProfile, index: KeyIndex<T>, isEnd: boolean): Generator<T> {
  if (!column.holdsIds) return;
  const entity = entityOf(column.words);
  yield* index.named([entity]);
  if (column.kind !== "integer" || isEnd || hasIdOrCodeName(column)) yield* index.sharing(column.distinct);
  if (isEnd && entity === "") yield* index.partial;
}
