import type { ForecastCase } from "@hopgraph/engine/internal";
import type { Interactions } from "./interactions.ts";
import { bestKeys, type EntityHistory, historyOf, itemsOfSimilar, type PairHistory } from "./pair-history.ts";

/** What is known of one entity and one item at a moment. Lengths of time are in windows. */
interface PairFacts {
  readonly all: Interactions;
  readonly time: number;
  readonly horizon: number;
  readonly entity: EntityHistory;
  readonly item: number;
  readonly pair?: PairHistory;
  readonly similar: number;
}

const NONE = Number.NaN;
const ageOf = ({ time, horizon }: PairFacts, moment = NONE): number => (time - moment) / horizon;
const gapOf = ({ pair, horizon }: PairFacts): number =>
  pair ? (pair.last - pair.first) / horizon / (pair.visits - 1) : NONE;
const popularity =
  (windows: number) =>
  ({ all, item, time, horizon }: PairFacts): number =>
    all.countOf(item, time, windows * horizon);

function repeatShare({ all: { ofItem, repeatTotals }, item, time }: PairFacts): number {
  const start = ofItem.offsets[item];
  const end = ofItem.end(item, time);
  return (repeatTotals[end] - repeatTotals[start] + 0.5) / (end - start + 2);
}

export const PAIR_FEATURES: Readonly<Record<string, (facts: PairFacts) => number>> = {
  "its visits with the item": ({ pair }) => pair?.visits ?? 0,
  "its visits with the item in the last quarter of a window": ({ pair }) => pair?.recentVisits[0] ?? 0,
  "its visits with the item in the last window": ({ pair }) => pair?.recentVisits[1] ?? 0,
  "its visits with the item in the last 3 windows": ({ pair }) => pair?.recentVisits[2] ?? 0,
  "its visits with the item, weighted by age": ({ pair }) => pair?.byTime ?? 0,
  "its visits with the item, weighted by the visits since": ({ pair }) => pair?.byVisit ?? 0,
  "the share of its visits that had the item": ({ pair, entity }) => (pair?.visits ?? 0) / (entity.visits + 2),
  "its rows of the item in a visit": ({ pair }) => (pair ? pair.rows / pair.visits : NONE),
  "windows since it last had the item": (facts) => ageOf(facts, facts.pair?.last),
  "windows since it first had the item": (facts) => ageOf(facts, facts.pair?.first),
  "visits since it last had the item": ({ pair }) => pair?.visitsSince ?? NONE,
  "windows between its visits with the item": gapOf,
  "how overdue the item is": (facts) => ageOf(facts, facts.pair?.last) / gapOf(facts),
  "the item among similar entities": ({ similar }) => similar,
  "the item's rows in the last quarter of a window": popularity(1 / 4),
  "the item's rows in the last window": popularity(1),
  "the item's trend": (facts) => (popularity(1 / 2)(facts) + 1) / (popularity(2)(facts) + 4),
  "the item's share of all rows": ({ all, item, time }) => all.countOf(item, time) / all.countUntil(time),
  "the share of the item's rows that are repeats": repeatShare,
  "windows since anyone had the item": (facts) =>
    ageOf(facts, facts.all.ofItem.times[facts.all.ofItem.end(facts.item, facts.time) - 1]),
  "its visits in the last window": ({ entity }) => entity.recentVisits[1],
  "its visits in the last 3 windows": ({ entity }) => entity.recentVisits[2],
  "its visits": ({ entity }) => entity.visits,
  "its rows in a visit": ({ entity }) => entity.rows / entity.visits,
  "the share of its rows that are repeats": ({ entity }) => 1 - entity.pairs.size / entity.rows,
  "windows since its last visit": (facts) => ageOf(facts, facts.entity.last),
};

const READERS = Object.values(PAIR_FEATURES);
export const PAIR_FEATURE_COUNT = READERS.length;

/** The items that are scored for one case. */
export interface Candidates {
  readonly items: Int32Array;
  /** A row for each. */
  readonly features: Float64Array;
  /** Its latest items, from which its embedding is made. */
  readonly history: Int32Array;
}

/** How many come from each source, at least. A longer list needs more. */
const FROM = { own: 64, similar: 24, popular: 24 };
const EMBEDDED_ITEMS = 32;

/** The entity's own most likely repeats, what similar entities took, and what is popular now. `of` has the time that it sees. */
export function candidatesOf(all: Interactions, of: ForecastCase, horizon: number, top: number): Candidates {
  const { time } = of;
  const entity = historyOf(all, of, horizon);
  const similar = itemsOfSimilar(all, of, entity);
  const isNew = (item: number): boolean => !entity.pairs.has(item);
  const own = bestKeys(entity.pairs, Math.max(FROM.own, 3 * top), ({ byTime, byVisit }) => byTime + byVisit);
  const others = bestKeys(
    [...similar].filter(([item]) => isNew(item)),
    Math.max(FROM.similar, 2 * top),
    Number,
  );
  const wanted = Math.max(FROM.popular, 2 * top);
  const popular = all
    .mostPopular(8 * wanted, time, horizon)
    .filter(isNew)
    .slice(0, wanted);
  const items = Int32Array.from(new Set([...own, ...others, ...popular]));
  const features = new Float64Array(items.length * READERS.length);
  for (const [at, item] of items.entries()) {
    const facts = { all, time, horizon, entity, item, pair: entity.pairs.get(item), similar: similar.get(item) ?? 0 };
    for (let feature = 0; feature < READERS.length; feature++)
      features[at * READERS.length + feature] = READERS[feature](facts);
  }
  return { items, features, history: Int32Array.from([...entity.pairs.keys()].slice(0, EMBEDDED_ITEMS)) };
}
