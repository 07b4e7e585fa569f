import type { EdgeSplit, Graph, Query } from "@hopgraph/engine";
import type { Saved } from "../incremental/experience.ts";
import { existing, labelledIds, type Selection } from "../infer/selection.ts";
import type { TestSet } from "../report/subject.ts";
import { expectSameDeal, packed } from "../tasks/held-out.ts";
import { LINK_TASK_KEYS, linkTask } from "../tasks/link/link-defaults.ts";
import { type LinkPredictorOptions, PREDICTOR_KEYS } from "../tasks/link/link-options.ts";
import { LinkPredictor } from "../tasks/link/link-predictor.ts";
import { NETWORK_KEYS } from "../tasks/networks.ts";
import { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { NODE_TASK_KEYS, nodeTask } from "../tasks/vertex/vertex-defaults.ts";
import type { NodeClassifierOptions } from "../tasks/vertex/vertex-options.ts";
import { type FitOptions, type FitResult, given, type Scores } from "../train/course.ts";
import type { TrainOptions, TrainResult } from "./train-options.ts";

export type Model = NodeClassifier | LinkPredictor;

/** A task's data, ready for any model. */
export interface Job<M extends Model> extends Pick<TrainResult, "edges"> {
  close?(): Promise<void>;
  readonly notes: readonly string[];
  readonly query: Query;
  readonly testSet: TestSet;
  /** Refuses to go on with a run that held out other examples. */
  checkResumed?(saved: Saved): Promise<void>;
  make(recipe: TrainOptions): M;
  fit(model: M, options: FitOptions): Promise<FitResult>;
  /** Each is absent if nothing is held out for it. */
  validate?: (model: M) => Promise<number>;
  test?: (model: M) => Promise<Scores>;
}

export async function nodeJob(g: Graph, recipe: TrainOptions, workers?: number): Promise<Job<NodeClassifier>> {
  const { query, train, validation, test, notes } = await nodeTask(g, given(recipe, NODE_TASK_KEYS));
  const { type } = query.plan.steps[0] as { type: string };
  // Updates may remove some of the dealt ids while the model trains.
  const left = async (part: Selection): Promise<Selection> =>
    typeof part === "string" ? part : existing(g, type, Array.from(part));
  const dealt = (part?: Selection): string[] => (typeof part === "object" ? Array.from(part, String) : []);
  const held = { validation: dealt(validation), test: dealt(test) };
  return {
    query,
    notes,
    testSet: { vertices: test },
    checkResumed: (saved) => expectSameDeal(saved, held),
    make: (own) => new NodeClassifier(g, query, { ...given(own, NETWORK_KEYS), workers } as NodeClassifierOptions),
    async fit(model, options) {
      if (options.checkpoint !== undefined) {
        const trained = dealt(typeof train === "string" ? await labelledIds(g, type, train) : train);
        model.experience.kept = packed({ ids: { train: trained, ...held } });
      }
      const parts = { train: await left(train), validation: validation && (await left(validation)) };
      return model.fit({ ...options, ...parts, classWeights: recipe.classWeights });
    },
    validate:
      validation === undefined
        ? undefined
        : async (model) => model.evaluate(await left(validation)).then(({ auc, microF1 }) => auc ?? microF1),
    test: test === undefined ? undefined : async (model) => model.evaluate(await left(test)),
  };
}

/** The sizes of a split's parts, as a note and as data, and what lets go of them. */
export function ofSplit(split: EdgeSplit): Pick<TrainResult, "edges"> & { note: string; close(): Promise<void> } {
  const parts = Object.values(split);
  const counts = parts.map(({ name, labelEdges, messageEdges }) => `${name} ${labelEdges} and ${messageEdges}`);
  return {
    note: `Label edges and message edges: ${counts.join(", ")}.`,
    edges: Object.fromEntries(parts.map(({ name, labelEdges, messageEdges }) => [name, { labelEdges, messageEdges }])),
    async close() {
      for (const { graph } of parts) await graph.close();
    },
  };
}

export async function linkJob(g: Graph, recipe: TrainOptions, workers?: number): Promise<Job<LinkPredictor>> {
  const { query, notes, ...split } = await linkTask(g, given(recipe, LINK_TASK_KEYS));
  const { note, edges, close } = ofSplit(split);
  const [validation, test] = [split.validation, split.test].map((part) => (part.labelEdges > 0 ? part : undefined));
  const { top } = recipe;
  return {
    query,
    notes: [...notes, note],
    edges,
    testSet: { edges: test },
    close,
    make: (own) => new LinkPredictor(g, query, { ...given(own, PREDICTOR_KEYS), workers } as LinkPredictorOptions),
    fit: (model, options) => model.fit({ ...options, train: split.train, validation, top }),
    validate: validation && ((model) => model.evaluate(validation).then(({ auc }) => auc)),
    test:
      test &&
      (async (model) => ({
        ...(await model.evaluate(test)),
        ...(top !== undefined && (await model.rank(test, { top }))),
      })),
  };
}
