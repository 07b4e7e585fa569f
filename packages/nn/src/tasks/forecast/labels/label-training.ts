import type { ForecastExample } from "@hopgraph/engine/internal";
import type { Scalar } from "@tensorflow/tfjs-core";
import type { FitOptions, TrainingSpec } from "../../../train/training-spec.ts";
import type { ScoredBatch } from "../../heads/head.ts";
import { randomPart } from "../../report-blocks.ts";
import { ExampleBatches } from "../example-batches.ts";
import type { ForecastTraining } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { meanOfTensors } from "./forecast-network.ts";
import { headTargets } from "./head-targets.ts";
import type { LabelScorer } from "./label-scorer.ts";

/** Each epoch is scored on this many at most. */
const MOST_VALIDATED = 8192;

/** Small sets need small batches to take enough steps, and large ones train faster with large ones. */
const usualBatch = (examples: number): number => Math.min(512, Math.max(32, 2 ** Math.round(Math.log2(examples / 48))));

export async function labelTraining(
  scorer: LabelScorer,
  view: ForecastView,
  examples: ForecastTraining,
  options: FitOptions,
): Promise<TrainingSpec> {
  const { network, head } = scorer;
  const { signal } = options;
  const { classes } = scorer.description;
  // Only a catch-up can meet a class that the model has no output for.
  const learnable = (all: readonly ForecastExample[]): readonly ForecastExample[] => {
    const known =
      view.question.kind === "class" ? all.filter(({ target }) => classes?.includes(target as string)) : all;
    return known.length < all.length ? known : all;
  };
  const train = learnable(examples.train);
  const validation = learnable(examples.validation);
  const { seed, batchSize = usualBatch(train.length) } = examples;
  const targets = headTargets(train);
  const objective = head.objective(targets, headTargets(validation), options);
  const bins = await scorer.binsOf(view, train, signal);
  const sampler = scorer.samplerFor(view);
  const batches = new ExampleBatches(train.length, batchSize, seed);
  const watched = randomPart(validation, MOST_VALIDATED);
  const scored = (all: readonly ForecastExample[]): AsyncIterable<ScoredBatch<unknown>> =>
    scorer.scored(view, all, signal);
  const { description, missingScores, decisions, conclude } = objective;
  // Accuracy hardly moves when one outcome is common, and the loss is the steadiest measure of probabilities.
  const monitor = view.question.kind === "number" ? objective.monitor.network : "loss";
  return {
    model: network,
    stepsPerEpoch: batches.stepsPerEpoch,
    defaults: {
      ...batches.schedule(validation.length > 0 ? monitor : undefined),
      learningRate: 0.001,
      // An entity's examples are much alike, so the prior fades more slowly than with independent ones.
      weightDecay: 0.3 / Math.sqrt(train.length),
    },
    async *losses(resume) {
      for (const rows of batches.rest(resume)) {
        const own = rows.map((row) => targets[row]);
        using sampled = await sampler.sample(
          rows.map((row) => train[row]),
          { signal },
        );
        const loss = (): Scalar => {
          const graphRows = network.around.forward(sampled.samples, rows.length);
          const outputs = network.memberOutputs(network.encoding.forward(bins, rows), graphRows);
          return meanOfTensors(outputs.map((output) => objective.loss(output, own)));
        };
        yield { loss, examples: rows.length, weight: objective.weightOf(own) };
      }
    },
    description,
    decisions,
    ...(validation.length > 0 && {
      validate: () => objective.validate(scored(watched)),
      conclude: conclude && (() => conclude(() => scored(validation))),
      missingScores,
    }),
  };
}
