import type { DatasetOptions, Graph, Id } from "@hopgraph/engine";
import { Query } from "@hopgraph/gsl";
import type { Scalar } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import type { Gnn } from "../models/gnn.ts";
import type { WalkClassifier } from "../models/walk-classifier.ts";
import type { Course } from "../train/course.ts";
import { countBatches, walkSchedule } from "./epochs.ts";
import { labelLoss, type NodeBatch } from "./node-batches.ts";

/** Weight decay times the number of labels. Kipf and Welling use 5e-4 for 140; a prior should count for less as labels grow. */
const PRIOR = 0.07;

/** The labelled vertices to learn from. */
export interface Lessons {
  readonly ids: readonly Id[];
  readonly query: Query;
  readonly isMulti: boolean;
  readonly classWeights?: readonly number[];
  batches(query: Query, options: DatasetOptions): AsyncGenerator<NodeBatch>;
}

/** An epoch is a pass over the labelled vertices. */
export function labelCourse(network: Gnn, { ids, query, isMulti, classWeights, batches }: Lessons): Course {
  return {
    model: network,
    stepsPerEpoch: Math.ceil(ids.length / query.plan.steps[0].batch),
    defaults: { weightDecay: PRIOR / ids.length, monitor: isMulti ? "microF1" : "accuracy" },
    async *losses(resume) {
      for await (const { input, seeds } of batches(query, { resume, shuffle: true }))
        yield { loss: () => labelLoss(network.forward(input), seeds, { classWeights }), examples: seeds.length };
    },
  };
}

/** An epoch is a walk from each seed. Every step also draws some labelled vertices for the classifier on top. */
export async function walkCourse(
  network: WalkClassifier,
  lessons: Lessons,
  g: Graph,
  walks: Query,
  sampling: DatasetOptions,
): Promise<Course> {
  const { ids, query, isMulti, classWeights, batches } = lessons;
  const endless = new Query({ steps: [{ ...query.plan.steps[0], order: "endless" }] }, query.schema);
  const stepsPerEpoch = await countBatches(g, walks);
  return {
    model: network,
    stepsPerEpoch,
    defaults: { ...walkSchedule(stepsPerEpoch, walks), monitor: isMulti ? "rankedMicroF1" : "accuracy" },
    async *losses(resume) {
      const labelled = batches(endless, { resume, workers: 0 });
      try {
        for await (using batch of g.dataset(walks, { ...sampling, resume, shuffle: true })) {
          const { input, seeds } = (await labelled.next()).value as NodeBatch;
          yield {
            loss: (): Scalar => {
              const scores = network.forward(input);
              const prior = network.penalty(ids.length * (isMulti ? scores.shape[1] : 1));
              return tf.addN([network.walks.loss(batch), labelLoss(scores, seeds, { classWeights }), prior]);
            },
          };
        }
      } finally {
        await labelled.return(undefined);
      }
    },
  };
}
