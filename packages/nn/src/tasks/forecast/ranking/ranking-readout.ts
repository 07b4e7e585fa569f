import type { ForecastCase, ForecastExample } from "@hopgraph/engine/internal";
import type { Id } from "@hopgraph/gsl";
import { badArgument } from "../../../checks.ts";
import type { ExplainOptions, Explanation } from "../../../explain/explanation.ts";
import type { FitOptions, TrainingSpec } from "../../../train/training-spec.ts";
import type { PredictionColumn } from "../../heads/head.ts";
import type { WritePredictionsOptions } from "../../prediction-table.ts";
import type { ReportBlock } from "../../report-blocks.ts";
import type { Baselines } from "../../task-spec.ts";
import type { ExampleSplits, ForecastReadout, ForecastTraining } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { rankingOf } from "./candidate-table.ts";
import { interactionsOf } from "./interactions.ts";
import { explainRanking } from "./ranking-explanation.ts";
import { probabilityOf, RankingScorer } from "./ranking-scorer.ts";
import { answersOf, rankingBaselines } from "./ranking-scores.ts";
import { rankingTraining } from "./ranking-training.ts";

/** One item of one list, as a row of a file. */
export interface RankedItem {
  readonly item: unknown;
  readonly score: number;
  readonly rank: number;
}

/** The vertex type of the items, if the listed column is a key. */
function itemTypeOf(view: ForecastView): string | undefined {
  const { table, column } = rankingOf(view);
  return view.tables.table(table).keys.find(({ name }) => name === column)?.route.from;
}

/** Ranks the values that a column will have in an entity's rows of the next window. */
export class RankingReadout extends RankingScorer implements ForecastReadout {
  training(view: ForecastView, examples: ForecastTraining, options: FitOptions): Promise<TrainingSpec> {
    return rankingTraining(this, view, examples, options);
  }

  explain(view: ForecastView, of: ForecastCase, options: ExplainOptions): Promise<Omit<Explanation, "subject">> {
    return explainRanking(this, view, of, options);
  }

  decisionNotes(): string[] {
    return [];
  }

  async baselines(view: ForecastView, { test }: ExampleSplits): Promise<Baselines> {
    return rankingBaselines(await interactionsOf(view), view, test, rankingOf(view).top);
  }

  async reportBlocks(view: ForecastView, examples: readonly ForecastExample[], scope: string): Promise<ReportBlock[]> {
    const all = await interactionsOf(view);
    const lists = await this.candidates.listsOf(view, examples, this.network.encoding);
    const shares = examples.map((example, at) => {
      const answers = answersOf(all, example);
      return lists[at].codes.filter((item) => answers.has(item)).length / answers.size;
    });
    const reach = Math.round((100 * shares.reduce((sum, share) => sum + share, 0)) / shares.length);
    return [
      {
        kind: "text",
        text: `${scope} The candidates that the model ranks hold ${reach}% of an example's answers, on average.`,
      },
    ];
  }

  async *predictions(
    view: ForecastView,
    cases: readonly ForecastCase[],
    signal?: AbortSignal,
  ): AsyncGenerator<object[]> {
    const { names } = await interactionsOf(view);
    const type = itemTypeOf(view);
    const idOf = (item: number): Id => (type === undefined ? names[item] : view.idOf(type, names[item]));
    for await (const batch of this.ranked(view, cases, signal))
      yield batch.map((list) => ({
        items: list.map(({ item, score }) => ({ id: idOf(item), score: probabilityOf(score) })),
      }));
  }

  columns(view: ForecastView, { probabilities }: WritePredictionsOptions): PredictionColumn<object>[] {
    if (probabilities)
      throw badArgument('"probabilities" is for classes, and this model ranks. Its scores are probabilities.');
    const itemType = itemTypeOf(view);
    const type = itemType === undefined ? "text" : view.graph.schema.nodes[itemType].idType;
    const columns: PredictionColumn<RankedItem>[] = [
      { name: "item", type, cell: ({ item }) => (type === "text" ? String(item) : item) },
      { name: "score", type: "float", cell: ({ score }) => score },
      { name: "rank", type: "int", cell: ({ rank }) => rank },
    ];
    return columns as PredictionColumn<object>[];
  }
}
