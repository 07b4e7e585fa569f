import type { Graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import type { Query } from "@hopgraph/gsl";
import type { Scalar } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import type { VertexNetwork } from "../../models/model-spec.ts";
import { WalkClassifier } from "../../models/walk-classifier.ts";
import { gather } from "../../ops/rows.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import { assertRanksAgree, checksumOf } from "../../train/distributed/agreement.ts";
import { type ProcessGroup, processGroupOf } from "../../train/distributed/process-group.ts";
import { rankSeed, rankShare, shardOptions, shuffledShare } from "../../train/distributed/shards.ts";
import type { FitOptions, TrainingSpec } from "../../train/training-spec.ts";
import { countSteps, priorWeightDecay, stepSize, walkSchedule } from "../epochs.ts";
import { type TrainingExample, targetsOf } from "../examples.ts";
import type { ScoredBatch, TrainingObjective } from "../heads/head.ts";
import { ClusterBatches } from "./cluster-batches.ts";
import { isFixedBatch, KeptBatch } from "./kept-batch.ts";
import type { ExampleBatch, VertexReadout } from "./vertex-readout.ts";

/** What an epoch covers, where that is not everything. */
export interface EpochSubset {
  readonly seed: number;
  /** The examples of each epoch, which are always as many. */
  examplesFor?(epoch: number): readonly TrainingExample[];
  readonly walks?: Query;
}

interface VertexTrainingInput extends EpochSubset {
  readonly readout: VertexReadout;
  readonly g: Graph;
  /** All the examples to learn from. */
  readonly examples: readonly TrainingExample[];
  readonly objective: TrainingObjective<unknown>;
  readonly signal?: AbortSignal;
  readonly group?: ProcessGroup;
}

/** An epoch is a pass over the examples. Where that is the same one batch each time, it is sampled once. */
async function supervisedTraining(network: VertexNetwork, training: VertexTrainingInput): Promise<TrainingSpec> {
  const { readout, g, examples, examplesFor = () => examples, objective, seed, signal, group } = training;
  const { query, clusterBatch, chosen } = readout;
  const clusters = clusterBatch === undefined ? undefined : await ClusterBatches.of(g, query, clusterBatch);
  const isFixed = !clusters && !training.examplesFor && isFixedBatch(query, examples.length / (group?.worldSize ?? 1));
  const kept = isFixed ? new KeptBatch(readout, g, rankShare(examples, group), signal) : undefined;
  async function* sampled(resume: { epoch: number; batch: number }): AsyncGenerator<ExampleBatch> {
    if (clusters)
      return yield* clusters.epoch(examplesFor(resume.epoch), { seed, workers: chosen.workers, signal, resume }, group);
    const shuffled = shuffledShare(examplesFor(resume.epoch), new Rng(seed, resume.epoch), group);
    if (shuffled.length > 0) yield* readout.batches(g, shuffled, { seed: rankSeed(group, seed), signal, resume });
  }
  const stepsPerEpoch =
    clusters?.stepsFor(examples, group) ?? Math.ceil(examplesFor(0).length / stepSize(query, group));
  const usual = { weightDecay: priorWeightDecay(examples.length), monitor: objective.monitor.network };
  return {
    model: network,
    stepsPerEpoch,
    defaults: { ...usual, ...chosen.schedule?.(stepsPerEpoch) },
    async *losses(resume) {
      for await (const { input, targets, rows } of kept ?? sampled(resume)) {
        const loss = (): Scalar => {
          const outputs = network.forward(input);
          return objective.loss(rows ? gather(outputs, intVector(rows)) : outputs, targets);
        };
        yield { loss, examples: targets.length, weight: objective.weightOf(targets) };
      }
    },
    release: () => kept?.dispose(),
  };
}

/** An epoch is a walk from each seed. Every step also draws a batch of examples for the linear probe on top. */
async function walkTraining(network: WalkClassifier, training: VertexTrainingInput): Promise<TrainingSpec> {
  const { readout, g, examples, objective, seed, signal, group, walks = readout.userQuery } = training;
  const stepsPerEpoch = await countSteps(g, walks, group);
  return {
    model: network,
    stepsPerEpoch,
    defaults: { ...walkSchedule(stepsPerEpoch, walks, group), monitor: objective.monitor.probe },
    async *losses(resume) {
      const walking = { seed, signal, resume, ...shardOptions(group), workers: readout.chosen.workers, shuffle: true };
      for await (using batch of g.dataset(walks, walking)) {
        const rng = new Rng(rankSeed(group, seed), resume.epoch, batch.number);
        const drawn = Array.from({ length: stepSize(readout.query) }, () => examples[rng.below(examples.length)]);
        for await (const { input, targets } of readout.batches(g, drawn, { workers: 0, signal })) {
          const loss = (): Scalar => {
            const outputs = network.forward(input);
            const prior = network.penalty(examples.length * objective.termsPerExample);
            return tf.addN([network.walks.loss(batch, g.schema), objective.loss(outputs, targets), prior]);
          };
          yield { loss, weight: network.walks.countIn(batch) };
        }
      }
    },
  };
}

/** Training on the examples of a pinned graph whose split is `train`, validated on those whose split is `validation`. */
export async function vertexTraining(
  readout: VertexReadout,
  g: Graph,
  all: readonly TrainingExample[],
  options: FitOptions,
  subset: EpochSubset = { seed: readout.chosen.options.seed },
): Promise<TrainingSpec> {
  const { signal } = options;
  const group = processGroupOf(options);
  const examples = all.filter(({ split }) => split === "train");
  const heldOut = all.filter(({ split }) => split === "validation");
  await assertRanksAgree(group, () => {
    const checksum = checksumOf(examples.map(({ entity, time }) => `${entity} ${time}`));
    return { "training labels": { count: examples.length, checksum } };
  });
  readout.head.checkLabels(g.schema.nodes[readout.type], readout.type);
  const head = readout.head.extendedTo(targetsOf(all));
  const objective = head.objective(targetsOf(examples), targetsOf(heldOut), options);
  await readout.model.widenTo(head);
  const { network } = readout;
  const training = { ...subset, readout, g, examples, objective, signal, group };
  const spec = await (network instanceof WalkClassifier
    ? walkTraining(network, training)
    : supervisedTraining(network, training));
  const { description, missingScores, decisions, conclude } = objective;
  const isFixed = !readout.clusterBatch && isFixedBatch(readout.query, heldOut.length);
  const kept = isFixed ? new KeptBatch(readout, g, heldOut, signal) : undefined;
  const scored = (): AsyncIterable<ScoredBatch<unknown>> =>
    kept ? readout.scored(kept) : readout.scoredBatches(g, heldOut, signal);
  const validation = {
    validate: () => objective.validate(scored()),
    conclude: conclude && (() => conclude(scored)),
    missingScores,
  };
  function release(): void {
    spec.release?.();
    kept?.dispose();
  }
  return { ...spec, description, decisions, release, ...(heldOut.length > 0 && validation) };
}
