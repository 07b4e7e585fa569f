import { arange } from "@hopgraph/engine/internal";
import type { Scalar } from "@tensorflow/tfjs-core";
import { multiLabelCrossEntropy } from "../../../losses/cross-entropy.ts";
import { floatMatrix } from "../../../tensors/from-arrays.ts";
import type { FitOptions, MetricValues, TrainingSpec } from "../../../train/training-spec.ts";
import { randomPart } from "../../report-blocks.ts";
import { ExampleBatches } from "../example-batches.ts";
import type { ForecastTraining } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { interactionsOf } from "./interactions.ts";
import type { RankingScorer } from "./ranking-scorer.ts";
import { answersOf } from "./ranking-scores.ts";

const BATCH = 64;
const MOST_VALIDATED = 2048;

export async function rankingTraining(
  scorer: RankingScorer,
  view: ForecastView,
  examples: ForecastTraining,
  { signal }: FitOptions,
): Promise<TrainingSpec> {
  const { train, validation, seed, batchSize = BATCH } = examples;
  const { network } = scorer;
  const all = await interactionsOf(view);
  const lists = await scorer.candidates.listsOf(view, train, network.encoding, signal);
  const sampler = scorer.samplerFor(view);
  // The first moment may have no past, and so no candidate.
  const usable = arange(train.length).filter((at) => lists[at].items.length > 0);
  const batches = new ExampleBatches(usable.length, batchSize, seed);
  const watched = randomPart(validation, MOST_VALIDATED);
  const validate = async (): Promise<MetricValues> => {
    const { count: _, ...scores } = (await scorer.evaluate(view, watched, signal)).scores;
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
