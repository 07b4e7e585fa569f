import type { Id } from "@hopgraph/engine";
import type { ForecastExample } from "@hopgraph/engine/internal";
import { tieGroups } from "../../../metrics/tied-ranking.ts";
import type { Assessment } from "../../heads/head.ts";
import { RankingTally } from "../../link/ranking-tally.ts";
import type { Baselines } from "../../task-spec.ts";
import type { ForecastView } from "../forecast-view.ts";
import type { Interactions } from "./interactions.ts";
import { bestKeys, historyOf, type PairHistory } from "./pair-history.ts";

export const answersOf = (all: Interactions, { target }: ForecastExample): Set<number> =>
  new Set((target as readonly Id[]).map((name) => all.codeOf(name)));

/** Scores lists as they would be served. An answer that no list could hold, such as a new item, counts as missed. */
export function assessLists(
  all: Interactions,
  examples: readonly ForecastExample[],
  lists: readonly ArrayLike<number>[],
  top: number,
): Assessment {
  const tally = new RankingTally(top, all.names.length, false);
  for (const [at, example] of examples.entries()) {
    const answers = answersOf(all, example);
    const ranked = Array.from(
      lists[at],
      (item, place) => ({ score: -place, kind: answers.has(item) ? "answer" : "wrong" }) as const,
    );
    tally.add(tieGroups(ranked), (example.target as readonly Id[]).length, 0);
  }
  const { scores, warnings } = tally.assessment();
  const { map, recall, ndcg } = scores;
  return { scores: { map, recall, ndcg, count: examples.length }, mainScore: map, warnings };
}

/** Lists of an entity's own items are filled up with what is popular now. */
export function rankingBaselines(
  all: Interactions,
  view: ForecastView,
  test: readonly ForecastExample[],
  top: number,
): Baselines {
  const horizon = view.question.horizon as number;
  const seen = view.asSeen(test);
  const histories = seen.map((of) => [...historyOf(all, of, horizon).pairs]);
  const ownBy =
    (score: (pair: PairHistory) => number) =>
    (at: number): number[] => {
      const own = bestKeys(
        histories[at].filter(([, pair]) => score(pair) > 0),
        top,
        score,
      );
      return [...new Set([...own, ...all.mostPopular(2 * top, seen[at].time, horizon)])].slice(0, top);
    };
  const rules: Record<string, (at: number) => ArrayLike<number>> = {
    popularity: (at) => all.mostPopular(top, seen[at].time),
    recentPopularity: (at) => all.mostPopular(top, seen[at].time, horizon),
    repeats: ownBy(({ rows }) => rows),
    lastWindow: ownBy(({ recentVisits }) => recentVisits[1]),
  };
  return Object.fromEntries(
    Object.entries(rules).map(([name, rule]) => [
      name,
      assessLists(
        all,
        test,
        test.map((_, at) => rule(at)),
        top,
      ),
    ]),
  );
}
