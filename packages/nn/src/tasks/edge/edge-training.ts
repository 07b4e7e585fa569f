import { Rng } from "@hopgraph/engine/internal";
import type { Scalar } from "@tensorflow/tfjs-core";
import { assertRanksAgree, checksumOf } from "../../train/distributed/agreement.ts";
import { processGroupOf } from "../../train/distributed/process-group.ts";
import { rankSeed, shuffledShare } from "../../train/distributed/shards.ts";
import type { FitOptions, TrainingSpec } from "../../train/training-spec.ts";
import { priorWeightDecay, stepSize } from "../epochs.ts";
import type { ScoredBatch } from "../heads/head.ts";
import { edgeBatches } from "./edge-batches.ts";
import { type EdgeTrainingRows, trainingExamples, validationExamples } from "./edge-examples.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import { refuseTwins } from "./twin-types.ts";

/** The factors need a few hundred steps before they change a score. */
const PATIENCE_STEPS = 250;

export async function edgeTraining(
  readout: EdgeReadout,
  data: EdgeTrainingRows,
  options: FitOptions,
): Promise<TrainingSpec> {
  const { table, train, validation, seed = readout.chosen.options.seed } = data;
  const { graph: g, edge, ids } = table;
  const { signal } = options;
  const group = processGroupOf(options);
  await assertRanksAgree(group, () => {
    const checksum = checksumOf(Array.from(train, (row) => `${ids.src[row]} ${ids.dst[row]} ${table.time?.[row]}`));
    return { "training labels": { count: train.length, checksum } };
  });
  await refuseTwins(table, readout.query);
  readout.head.checkLabels(g.schema.edges[edge], edge);
  const [trainTargets, validationTargets] = [train, validation].map((rows) => readout.targets(table, rows));
  const head = readout.head.extendedTo(trainTargets.concat(validationTargets));
  const objective = head.objective(trainTargets, validationTargets, options);
  await readout.model.widenTo(head);
  const { network } = readout.model;
  const { rowsFor = () => Array.from(train) } = data;
  const { description, missingScores, decisions, conclude } = objective;
  const heldOut = validationExamples(readout, data);
  const scored = (): AsyncIterable<ScoredBatch<unknown>> => readout.scored(table, heldOut, signal);
  const validating = { validate: () => objective.validate(scored()), conclude: conclude && (() => conclude(scored)) };
  const stepsPerEpoch = Math.ceil(rowsFor(0).length / stepSize(readout.query, group));
  return {
    model: network,
    stepsPerEpoch,
    defaults: {
      learningRate: 0.003,
      weightDecay: priorWeightDecay(train.length),
      monitor: objective.monitor.network,
      patience: Math.max(3, Math.ceil(PATIENCE_STEPS / stepsPerEpoch)),
    },
    async *losses(resume) {
      const rng = new Rng(seed, resume.epoch);
      const rows = Int32Array.from(shuffledShare(rowsFor(resume.epoch), rng, group));
      const examples = trainingExamples(readout, data, rows, new Rng(seed, resume.epoch, 1).next() >>> 1);
      for await (const batch of edgeBatches(readout, g, examples, { seed: rankSeed(group, seed), signal, resume })) {
        const targets = readout.targets(table, batch.rows);
        const loss = (): Scalar => network.loss(batch.input, (outputs) => objective.loss(outputs, targets));
        yield { loss, examples: targets.length, weight: objective.weightOf(targets) };
      }
    },
    description,
    decisions,
    ...(validation.length > 0 && { ...validating, missingScores }),
  };
}
