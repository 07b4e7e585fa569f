import { Rng } from "@hopgraph/engine/internal";
import type { Scalar } from "@tensorflow/tfjs-core";
import { assertRanksAgree, checksumOf } from "../../train/distributed/agreement.ts";
import { processGroupOf } from "../../train/distributed/process-group.ts";
import { rankSeed, shuffledShare } from "../../train/distributed/shards.ts";
import type { FitOptions, TrainingSpec } from "../../train/training-spec.ts";
import { priorWeightDecay, stepSize } from "../epochs.ts";
import type { ScoredBatch } from "../heads/head.ts";
import type { EdgeExamples, EdgeReadout } from "./edge-readout.ts";
import { keysOf } from "./edge-selection.ts";
import { type EdgeTable, positions } from "./edge-table.ts";
import { statisticsLayout } from "./label-statistics.ts";
import { takeRows } from "./take-rows.ts";
import { refuseTwins } from "./twin-types.ts";

const FOLDS = 8;

/** The labelled rows to learn from, and those to validate on. */
export interface EdgeTrainingRows {
  readonly table: EdgeTable;
  readonly train: Int32Array;
  readonly validation: Int32Array;
  /** Default: the model's. */
  readonly seed?: number;
  /** The rows of each epoch, which are always as many. Default: all of `train`. */
  rowsFor?(epoch: number): readonly number[];
}

/**
 * Training edges read training labels only. Without times, leaving out just its own label would give an edge away: of a
 * vertex's edges, those with the lowest mean of the others are those with the highest label. So the pairs fall into folds,
 * other ones for each `seed`, and an edge reads no label of its fold.
 */
export function trainingExamples(
  readout: EdgeReadout,
  { table, train }: EdgeTrainingRows,
  rows: Int32Array,
  seed: number,
): EdgeExamples {
  if (readout.isTemporal) return readout.examples(table, rows, table.maskOf(train));
  const folds = keysOf(table, { by: "pair", seed }).map((key) => Math.floor(key * FOLDS));
  const { size } = statisticsLayout(readout.design);
  const statistics = new Float32Array(rows.length * size);
  for (let fold = 0; fold < FOLDS; fold++) {
    const places = positions(rows.length).filter((place) => folds[rows[place]] === fold);
    const isVisible = table.maskOf(train.filter((row) => folds[row] !== fold));
    const own = readout.examples(table, takeRows(rows, places), isVisible).statistics;
    for (const [i, place] of places.entries()) statistics.set(own.subarray(i * size, (i + 1) * size), place * size);
  }
  return { edges: table, rows, statistics };
}

/** With times, validation edges also read the labels of earlier ones. No test label takes part in choosing a model. */
export function validationExamples(readout: EdgeReadout, { table, train, validation }: EdgeTrainingRows): EdgeExamples {
  return readout.examples(
    table,
    validation,
    readout.isTemporal ? table.maskOf(train, validation) : table.maskOf(train),
  );
}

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
  return {
    model: network,
    stepsPerEpoch: Math.ceil(rowsFor(0).length / stepSize(readout.query, group)),
    defaults: { learningRate: 0.003, weightDecay: priorWeightDecay(train.length), monitor: objective.monitor.network },
    async *losses(resume) {
      const rng = new Rng(seed, resume.epoch);
      const rows = Int32Array.from(shuffledShare(rowsFor(resume.epoch), rng, group));
      const examples = trainingExamples(readout, data, rows, new Rng(seed, resume.epoch, 1).next() >>> 1);
      for await (const batch of readout.batches(g, examples, { seed: rankSeed(group, seed), signal, resume })) {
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
