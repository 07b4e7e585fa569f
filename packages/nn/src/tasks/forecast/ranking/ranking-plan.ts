import { arange } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../../checks.ts";
import { pickOptions } from "../../../option-schema.ts";
import { HEAD_OPTIONS } from "../../heads/label-heads.ts";
import { randomPart } from "../../report-blocks.ts";
import { quantilesOf } from "../features/quantile-encoding.ts";
import type { ForecastOptions } from "../forecast-options.ts";
import type { PlannedReadout, PlanningContext, ReadoutKind } from "../forecast-readout.ts";
import { undatedWarnings } from "../leak-warnings.ts";
import { planNeighbourhoods, routesOf, shownQuery } from "../neighbourhoods.ts";
import { CandidateTable, candidatesFor } from "./candidate-table.ts";
import { PAIR_FEATURE_COUNT } from "./candidates.ts";
import { interactionsOf } from "./interactions.ts";
import { RankingReadout } from "./ranking-readout.ts";
import type { RankingDesign } from "./ranking-scorer.ts";

/** An item has an embedding if it is among the commonest of the training period, and has so many rows there. */
const EMBEDDED = { most: 20_000, leastRows: 10 };
const MEASURED_EXAMPLES = 512;

async function plan(context: PlanningContext): Promise<PlannedReadout> {
  const { view, examples, period, recipe } = context;
  const [stray] = Object.keys(pickOptions(HEAD_OPTIONS, recipe));
  if (stray) throw badArgument(`The option ${show(stray)} does not apply to a ranking.`);
  const all = await interactionsOf(view);
  const until = view.periodEnd(examples.train);
  const common = all.mostPopular(EMBEDDED.most, until).filter((item) => all.countOf(item, until) >= EMBEDDED.leastRows);
  const measured = randomPart(examples.train, MEASURED_EXAMPLES).flatMap((of) => [
    ...candidatesFor(all, view, of).features,
  ]);
  if (measured.length === 0)
    throw modelMismatch(
      "No training example has any row in its past, so there is nothing to rank. Use a shorter window, or start validation later.",
    );
  const pairs = arange(measured.length / PAIR_FEATURE_COUNT);
  const quantiles = Array.from({ length: PAIR_FEATURE_COUNT }, (_, feature) =>
    quantilesOf(Float64Array.from(pairs, (pair) => measured[pair * PAIR_FEATURE_COUNT + feature])),
  );
  const anchors = [{ type: view.entity.type }];
  const { neighbourhoods, input } = planNeighbourhoods(
    view.graph,
    period,
    anchors,
    (recipe as ForecastOptions).fanouts,
  );
  const design: RankingDesign = { embedded: Array.from(common, (item) => String(all.names[item])), neighbourhoods };
  const table = new CandidateTable(design.embedded);
  return {
    query: shownQuery(view, neighbourhoods),
    notes: [
      "The model ranks an entity's own earlier items, those of similar entities, and those that are popular now.",
    ],
    warnings: undatedWarnings(context, routesOf(input)),
    make: (chosen) => new RankingReadout({ input, design }, table, chosen, quantiles),
  };
}

export const RANKING_FORECASTS: ReadoutKind = {
  plan,
  restore: (saved) => (chosen) =>
    new RankingReadout(saved, new CandidateTable((saved.design as RankingDesign).embedded), chosen),
};
