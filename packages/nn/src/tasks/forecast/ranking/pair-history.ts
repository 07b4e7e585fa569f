import type { ForecastCase } from "@hopgraph/engine/internal";
import type { Interactions } from "./interactions.ts";

/** An entity's past with one item. A visit is a moment at which the entity has any row. */
export interface PairHistory {
  rows: number;
  /** The visits that had the item: all, and those within a quarter of a window, one window and three. */
  visits: number;
  readonly recentVisits: [number, number, number];
  /** The same, each weighted down by its age, in windows and in visits. */
  byTime: number;
  byVisit: number;
  readonly last: number;
  first: number;
  readonly visitsSince: number;
}

export interface EntityHistory {
  /** The items, the latest first. */
  readonly pairs: ReadonlyMap<number, PairHistory>;
  readonly visits: number;
  readonly recentVisits: readonly [number, number, number];
  readonly rows: number;
  readonly last: number;
}

const RECENT_WINDOWS = [1 / 4, 1, 3];
/** What is this many windows or visits old counts 1 / e. */
const DECAY = { windows: 4, visits: 8 };
/** An entity with a longer history is judged by its latest rows. */
const MOST_ROWS = 10_000;

export function historyOf({ ofEntity }: Interactions, { row, time }: ForecastCase, horizon: number): EntityHistory {
  const { offsets, times, others } = ofEntity;
  const end = ofEntity.end(row, time);
  const start = Math.max(offsets[row], end - MOST_ROWS);
  const pairs = new Map<number, PairHistory>();
  const recentVisits: [number, number, number] = [0, 0, 0];
  let visits = 0;
  const countRecent = (counts: number[], age: number): void => {
    for (let span = 0; span < RECENT_WINDOWS.length; span++) counts[span] += Number(age < RECENT_WINDOWS[span]);
  };
  for (let at = end - 1; at >= start; at--) {
    const age = (time - times[at]) / horizon;
    if (at === end - 1 || times[at] !== times[at + 1]) {
      visits++;
      countRecent(recentVisits, age);
    }
    let pair = pairs.get(others[at]);
    if (!pair) {
      pair = {
        rows: 0,
        visits: 0,
        recentVisits: [0, 0, 0],
        byTime: 0,
        byVisit: 0,
        last: times[at],
        first: Number.NaN,
        visitsSince: visits - 1,
      };
      pairs.set(others[at], pair);
    }
    pair.rows++;
    if (pair.first === times[at]) continue;
    pair.first = times[at];
    pair.visits++;
    pair.byTime += Math.exp(-age / DECAY.windows);
    pair.byVisit += Math.exp((1 - visits) / DECAY.visits);
    countRecent(pair.recentVisits, age);
  }
  return { pairs, visits, recentVisits, rows: end - start, last: end > start ? times[end - 1] : Number.NaN };
}

/** The keys with the greatest scores. Equal ones stay in their order. */
export const bestKeys = <T>(scored: Iterable<readonly [number, T]>, most: number, score: (of: T) => number): number[] =>
  [...scored]
    .sort((a, b) => score(b[1]) - score(a[1]))
    .slice(0, most)
    .map(([key]) => key);

const SIMILAR = { items: 32, takers: 32, entities: 24, rows: 64 };

/** What the entities took lately that took this one's latest items. A rare item in common counts for more. */
export function itemsOfSimilar(
  all: Interactions,
  { row, time }: ForecastCase,
  { pairs }: EntityHistory,
): Map<number, number> {
  const { ofItem, ofEntity } = all;
  const likeness = new Map<number, number>();
  for (const item of [...pairs.keys()].slice(0, SIMILAR.items)) {
    const end = ofItem.end(item, time);
    const weight = 1 / Math.sqrt(end - ofItem.offsets[item]);
    for (const other of new Set(ofItem.others.subarray(Math.max(ofItem.offsets[item], end - SIMILAR.takers), end)))
      if (other !== row) likeness.set(other, (likeness.get(other) ?? 0) + weight);
  }
  const scores = new Map<number, number>();
  for (const other of bestKeys(likeness, SIMILAR.entities, Number)) {
    const end = ofEntity.end(other, time);
    const items = new Set(ofEntity.others.subarray(Math.max(ofEntity.offsets[other], end - SIMILAR.rows), end));
    for (const item of items) scores.set(item, (scores.get(item) ?? 0) + (likeness.get(other) as number));
  }
  return scores;
}
