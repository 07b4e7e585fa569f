import { arange, type ForecastCase, type ForecastExample } from "@hopgraph/engine/internal";
import { type Id, show } from "@hopgraph/gsl";
import type { Scalar } from "@tensorflow/tfjs-core";
import { badArgument, checkScores } from "../../../checks.ts";
import type { ExplainOptions, Explanation } from "../../../explain/explanation.ts";
import { multiLabelCrossEntropy } from "../../../losses/cross-entropy.ts";
import type { ChosenModel } from "../../../models/choose-model.ts";
import { computeValues, floatMatrix } from "../../../tensors/from-arrays.ts";
import type { FitOptions, MetricValues, TrainingSpec } from "../../../train/training-spec.ts";
import type { Assessment, PredictionColumn } from "../../heads/head.ts";
import type { WritePredictionsOptions } from "../../prediction-table.ts";
import { type ReportBlock, randomPart } from "../../report-blocks.ts";
import type { Baselines } from "../../task-spec.ts";
import { ExampleBatches } from "../example-batches.ts";
import { MISSING, QuantileEncoding, type Quantiles } from "../features/quantile-encoding.ts";
import type { ExampleSplits, ForecastReadout, ForecastTraining, ReadoutDescription } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { NeighbourhoodSampler } from "../neighbourhood-sampler.ts";
import type { Neighbourhood } from "../neighbourhoods.ts";
import { type CandidateLists, type CandidateTable, candidatesFor, rankingOf } from "./candidate-table.ts";
import { PAIR_FEATURE_COUNT, PAIR_FEATURES } from "./candidates.ts";
import { interactionsOf } from "./interactions.ts";
import { RankingNetwork } from "./ranking-network.ts";
import { answersOf, assessLists, rankingBaselines } from "./ranking-scores.ts";

/** What a model that ranks reads. */
export interface RankingDesign {
  /** The items that have an embedding. */
  readonly embedded: readonly string[];
  readonly neighbourhoods: readonly Neighbourhood[];
}

/** One item of one list, as a row of a file. */
export interface RankedItem {
  readonly item: unknown;
  readonly score: number;
  readonly rank: number;
}

const BATCH = { training: 64, scoring: 256 };
const MOST_VALIDATED = 2048;

/** The vertex type of the items, if the listed column is a key. */
function itemTypeOf(view: ForecastView): string | undefined {
  const { table, column } = rankingOf(view);
  return view.tables.table(table).keys.find(({ name }) => name === column)?.route.from;
}

const probabilityOf = (score: number): number => 1 / (1 + Math.exp(-score));

/** Ranks the values that a column will have in an entity's rows of the next window. */
export class RankingReadout implements ForecastReadout {
  readonly network: RankingNetwork;
  readonly #design: RankingDesign;

  constructor(
    readonly description: ReadoutDescription,
    private readonly candidates: CandidateTable,
    chosen: ChosenModel<"vertex">,
    quantiles?: readonly Quantiles[],
  ) {
    this.#design = description.design as RankingDesign;
    const encoding = new QuantileEncoding(PAIR_FEATURE_COUNT, quantiles);
    this.network = new RankingNetwork(encoding, description.input, this.#design.embedded.length, chosen);
  }

  async training(view: ForecastView, examples: ForecastTraining, { signal }: FitOptions): Promise<TrainingSpec> {
    const { train, validation, seed, batchSize = BATCH.training } = examples;
    const { network } = this;
    const all = await interactionsOf(view);
    const lists = await this.candidates.listsOf(view, train, network.encoding, signal);
    const sampler = new NeighbourhoodSampler(view, this.#design.neighbourhoods);
    // The first moment may have no past, and so no candidate.
    const usable = arange(train.length).filter((at) => lists[at].items.length > 0);
    const batches = new ExampleBatches(usable.length, batchSize, seed);
    const watched = randomPart(validation, MOST_VALIDATED);
    const validate = async (): Promise<MetricValues> => {
      const { count: _, ...scores } = (await this.evaluate(view, watched, signal)).scores;
      return scores;
    };
    return {
      model: network,
      stepsPerEpoch: batches.stepsPerEpoch,
      defaults: {
        ...batches.schedule(validation.length > 0 ? "map" : undefined),
        learningRate: 0.002,
        weightDecay: 1e-5,
      },
      async *losses(resume) {
        for (const positions of batches.rest(resume)) {
          const rows = positions.map((at) => usable[at]);
          const taken = rows.flatMap((row) => {
            const answers = answersOf(all, train[row]);
            return Array.from(lists[row].codes, (item) => Number(answers.has(item)));
          });
          using sampled = await sampler.sample(
            rows.map((row) => train[row]),
            { signal },
          );
          const loss = (): Scalar =>
            multiLabelCrossEntropy(
              network.forward(
                rows.map((row) => lists[row]),
                sampled.samples,
              ),
              floatMatrix(Float32Array.from(taken), 1),
            );
          yield { loss, examples: rows.length };
        }
      },
      ...(validation.length > 0 && { validate }),
    };
  }

  decisionNotes(): string[] {
    return [];
  }

  /** For each case, its best items with their log-odds. */
  async *#ranked(
    view: ForecastView,
    all: readonly ForecastCase[],
    signal?: AbortSignal,
  ): AsyncGenerator<{ item: number; score: number }[][]> {
    const lists = await this.candidates.listsOf(view, all, this.network.encoding, signal);
    const sampler = new NeighbourhoodSampler(view, this.#design.neighbourhoods);
    for (let start = 0; start < all.length; start += BATCH.scoring) {
      const own = lists.slice(start, start + BATCH.scoring);
      using sampled = await sampler.sample(all.slice(start, start + BATCH.scoring), { signal });
      const scores = own.some(({ items }) => items.length > 0)
        ? checkScores(computeValues(() => this.network.forward(own, sampled.samples)))
        : [];
      let at = 0;
      yield own.map(({ codes }) =>
        Array.from(codes, (item) => ({ item, score: scores[at++] }))
          .sort((a, b) => b.score - a.score)
          .slice(0, rankingOf(view).top),
      );
    }
  }

  async evaluate(view: ForecastView, examples: readonly ForecastExample[], signal?: AbortSignal): Promise<Assessment> {
    const lists: number[][] = [];
    for await (const batch of this.#ranked(view, examples, signal))
      lists.push(...batch.map((list) => list.map(({ item }) => item)));
    return assessLists(await interactionsOf(view), examples, lists, rankingOf(view).top);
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
    for await (const batch of this.#ranked(view, cases, signal))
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

  /** Explains one item's score: that of `options.of`, or else the best. */
  async explain(view: ForecastView, of: ForecastCase, options: ExplainOptions): Promise<Omit<Explanation, "subject">> {
    const all = await interactionsOf(view);
    const [list] = await this.candidates.listsOf(view, [of], this.network.encoding, options.signal);
    using sampled = await new NeighbourhoodSampler(view, this.#design.neighbourhoods).sample([of]);
    const scoresOf = (own: Pick<CandidateLists[number], "items" | "bins">): Float32Array =>
      computeValues(() => this.network.forward([{ ...list, ...own }], sampled.samples)).map(probabilityOf);
    const scores = list.items.length > 0 ? [...scoresOf(list)] : [];
    const place =
      options.of === undefined ? scores.indexOf(Math.max(...scores)) : list.codes.indexOf(all.codeOf(options.of));
    if (place < 0)
      throw badArgument(`${show(options.of ?? "No item")} is not among the candidates that the model ranks here.`);
    const names = [...Object.keys(PAIR_FEATURES), "the item's embedding"];
    const width = PAIR_FEATURE_COUNT;
    const hidden = scoresOf({
      items: Int32Array.from(names, (_, row) => (row < width ? list.items[place] : -1)),
      bins: new Uint8Array(names.length * width).map((_, at) =>
        at % width === Math.floor(at / width) ? MISSING : list.bins[place * width + (at % width)],
      ),
    });
    const values = candidatesFor(all, view, of).features.subarray(place * width, (place + 1) * width);
    const attributes = names
      .map((attribute, at) => ({
        of: "own" as const,
        type: view.entity.type,
        attribute,
        ...(Number.isFinite(values[at]) && { value: values[at] }),
        effect: scores[place] - hidden[at],
      }))
      .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect))
      .slice(0, options.top ?? 10);
    return {
      of: String(all.names[list.codes[place]]),
      unit: "probability",
      value: scores[place],
      attributes,
      neighbours: [],
    };
  }
}
