import { setImmediate } from "node:timers/promises";
import type { ForecastCase } from "@hopgraph/engine/internal";
import type { QuestionPlan } from "@hopgraph/gsl";
import type { QuantileEncoding } from "../features/quantile-encoding.ts";
import type { ForecastView } from "../forecast-view.ts";
import { type Candidates, candidatesOf, PAIR_FEATURE_COUNT } from "./candidates.ts";
import { type Interactions, interactionsOf } from "./interactions.ts";
import type { EncodedCandidates } from "./ranking-network.ts";

/** For each case, its candidates; `codes` are their numbers among the `Interactions`. */
export type CandidateLists = readonly (EncodedCandidates & { readonly codes: Int32Array })[];

export const rankingOf = ({ question }: ForecastView): NonNullable<QuestionPlan["ranking"]> =>
  question.ranking as NonNullable<QuestionPlan["ranking"]>;

export const candidatesFor = (all: Interactions, view: ForecastView, of: ForecastCase): Candidates =>
  candidatesOf(all, { row: of.row, time: view.seenTime(of) }, view.question.horizon as number, rankingOf(view).top);

/** Finds the candidates of cases, and keeps those of a list of cases for as long as that list is held. */
export class CandidateTable {
  readonly #lists = new WeakMap<readonly ForecastCase[], CandidateLists>();
  readonly #rows: ReadonlyMap<string, number>;

  constructor(embedded: readonly string[]) {
    this.#rows = new Map(embedded.map((name, row) => [name, row]));
  }

  async listsOf(
    view: ForecastView,
    cases: readonly ForecastCase[],
    encoding: QuantileEncoding,
    signal?: AbortSignal,
  ): Promise<CandidateLists> {
    const known = this.#lists.get(cases);
    if (known) return known;
    const all = await interactionsOf(view);
    const rowOf = (item: number): number => this.#rows.get(String(all.names[item])) ?? -1;
    const lists = [];
    for (const [at, of] of cases.entries()) {
      if (at % 256 === 255) await setImmediate();
      signal?.throwIfAborted();
      const { items, features, history } = candidatesFor(all, view, of);
      const bins = new Uint8Array(features.length);
      for (let feature = 0; feature < PAIR_FEATURE_COUNT; feature++)
        encoding.writeBins(feature, features, bins, feature, PAIR_FEATURE_COUNT);
      lists.push({ codes: items, items: items.map(rowOf), bins, history: history.map(rowOf) });
    }
    this.#lists.set(cases, lists);
    return lists;
  }
}
