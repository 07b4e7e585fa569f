import type { Graph, Id, Labels, Vertices } from "@hopgraph/engine";
import { Query } from "@hopgraph/gsl";
import type { Scalar } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { labelLoss, type NodeBatch } from "../../infer/node-batches.ts";
import { Gnn } from "../../models/gnn.ts";
import type { WalkClassifier } from "../../models/walk-classifier.ts";
import type { Course } from "../../train/course.ts";
import { agree, checksumOf } from "../../train/distributed/agreement.ts";
import { dealtTo, seedOf, shardOf } from "../../train/distributed/shards.ts";
import { type Team, teamOf } from "../../train/distributed/team.ts";
import { countSteps, stepSize, walkSchedule } from "../epochs.ts";
import { weightsByClass } from "../heads/class-labels.ts";
import type { NodeFitOptions } from "./vertex-options.ts";
import type { NodeRunner } from "./vertex-readout.ts";

/** Weight decay times the number of labels. Kipf and Welling use 5e-4 for 140; a prior should count for less as labels grow. */
const PRIOR = 0.07;

/** What an epoch covers, where that is not everything. */
export interface Portion {
  readonly seed: number;
  /** The labelled vertices of each epoch, which are always as many. */
  idsFor?(epoch: number): readonly Id[];
  readonly walks?: Query;
}

interface Lessons extends Portion {
  readonly runner: NodeRunner;
  readonly g: Graph;
  /** All the labelled vertices to learn from. */
  readonly ids: readonly Id[];
  readonly classWeights?: readonly number[];
  readonly signal?: AbortSignal;
  readonly team?: Team;
}

/** What the loss of a batch is divided by. With one label each, that is the sum of the seeds' class weights. */
function weightOf({ label, length }: Vertices, classWeights?: readonly number[]): number {
  const { codes, offsets } = label as Labels;
  return classWeights && !offsets ? codes.reduce((sum, code) => sum + (classWeights[code] ?? 0), 0) : length;
}

/** An epoch is a pass over the labelled vertices. */
function labelCourse(
  network: Gnn,
  { runner, g, ids, idsFor = () => ids, classWeights, seed, signal, team }: Lessons,
): Course {
  const { query, isMulti } = runner;
  return {
    model: network,
    stepsPerEpoch: Math.ceil(idsFor(0).length / stepSize(query, team)),
    defaults: { weightDecay: PRIOR / ids.length, monitor: isMulti ? "microF1" : "accuracy" },
    async *losses(resume) {
      const own = team ? dealtTo(team, idsFor(resume.epoch), seed, resume.epoch) : idsFor(resume.epoch);
      if (own.length === 0) return;
      const sampling = { seed: seedOf(team, seed), signal, resume, shuffle: !team };
      for await (const { input, seeds } of runner.batches(g, query, own, sampling)) {
        const loss = (): Scalar => labelLoss(network.forward(input), seeds, { classWeights });
        yield { loss, examples: seeds.length, weight: weightOf(seeds, classWeights) };
      }
    },
  };
}

/** An epoch is a walk from each seed. Every step also draws some labelled vertices for the classifier on top. */
async function walkCourse(network: WalkClassifier, lessons: Lessons): Promise<Course> {
  const { runner, g, ids, classWeights, seed, signal, team, walks = runner.written } = lessons;
  const { query, isMulti, options } = runner;
  const endless = new Query({ steps: [{ ...query.plan.steps[0], order: "endless" }] }, query.schema);
  const stepsPerEpoch = await countSteps(g, walks, team);
  return {
    model: network,
    stepsPerEpoch,
    defaults: { ...walkSchedule(stepsPerEpoch, walks, team), monitor: isMulti ? "rankedMicroF1" : "accuracy" },
    async *losses(resume) {
      const sampling = { seed, signal, resume };
      const labelled = runner.batches(g, endless, ids, { ...sampling, seed: seedOf(team, seed), workers: 0 });
      const walking = { ...sampling, ...shardOf(team), workers: options.workers, shuffle: true };
      try {
        for await (using batch of g.dataset(walks, walking)) {
          const { input, seeds } = (await labelled.next()).value as NodeBatch;
          yield {
            weight: network.walks.countIn(batch),
            loss: (): Scalar => {
              const scores = network.forward(input);
              const prior = network.penalty(ids.length * (isMulti ? scores.shape[1] : 1));
              return tf.addN([network.walks.loss(batch, g.schema), labelLoss(scores, seeds, { classWeights }), prior]);
            },
          };
        }
      } finally {
        await labelled.return(undefined);
      }
    },
  };
}

/** Training on some labelled vertices of a pinned graph, with an output for each of its classes. */
export async function nodeCourse(
  runner: NodeRunner,
  g: Graph,
  ids: readonly Id[],
  options: NodeFitOptions,
  portion: Portion = { seed: runner.options.seed },
): Promise<Course> {
  const { validation, classWeights: asked, signal } = options;
  const team = teamOf(options);
  await agree(team, () => ({ "training labels": { count: ids.length, checksum: checksumOf(ids) } }));
  const held = validation === undefined ? undefined : await runner.labelled(g, validation, "validation");
  const weights = asked === undefined ? undefined : await weightsByClass(g, runner.type, ids, asked);
  await runner.grow(g);
  const { network, classes } = runner;
  const classWeights = weights && classes.map((_, code) => weights[code] ?? 1);
  const lessons = { ...portion, runner, g, ids, classWeights, signal, team };
  const validate = async (): Promise<Record<string, number>> => {
    const { count: _, ...scores } = await runner.score(g, held as Id[], signal);
    return scores;
  };
  const course = network instanceof Gnn ? labelCourse(network, lessons) : await walkCourse(network, lessons);
  return { ...course, description: { classWeights }, validate: held && validate };
}
