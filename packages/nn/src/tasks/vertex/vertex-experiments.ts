import type { Graph, Id } from "@hopgraph/engine";
import { Rng, splitNames } from "@hopgraph/engine/internal";
import type { Query, VertexSourceStep } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { catchUp } from "../../incremental/catch-up.ts";
import { existingIds, labelledIds, type Selection } from "../../infer/selection.ts";
import { pickOptions } from "../../option-schema.ts";
import type { MetricValues } from "../../train/training-spec.ts";
import { SPLITS, type SplitName } from "../examples.ts";
import { type HeldOutRecord, keepHeldOut } from "../held-out.ts";
import { splitAtRandom } from "../splits.ts";
import type { CatchUpExperiment, TrainingExperiment, TrainingRecipe } from "../task-spec.ts";
import { vertexDeltaFinder } from "./vertex-catch-up.ts";
import { NODE_TASK_OPTIONS, type NodeTaskOptions, nodeTask, randomShares } from "./vertex-defaults.ts";
import type { VertexTaskModel } from "./vertex-task-model.ts";

type RecordBySplit<T> = Record<SplitName, T>;

const bySplit = <T>(make: (split: SplitName) => T): RecordBySplit<T> =>
  Object.fromEntries(SPLITS.map((split) => [split, make(split)])) as RecordBySplit<T>;

/** The default query and splits of `nodeTask`, for any model of vertices. `headOptions` go to each `fit`. */
export async function vertexExperiment(
  g: Graph,
  recipe: TrainingRecipe,
  headOptions: object,
  make: (query: Query, options: object) => VertexTaskModel,
): Promise<TrainingExperiment<VertexTaskModel, Selection>> {
  const { query, train, validation, test, notes } = await nodeTask(g, pickOptions(NODE_TASK_OPTIONS, recipe));
  const { type } = query.plan.steps[0] as VertexSourceStep;
  // Updates may remove some of the ids while the model trains.
  const remaining = async (part: Selection): Promise<Selection> =>
    typeof part === "string" ? part : existingIds(g, type, Array.from(part));
  const listed = (part?: Selection): string[] => (typeof part === "object" ? Array.from(part, String) : []);
  const held = { validation: listed(validation), test: listed(test) };
  const score = async (model: VertexTaskModel, part: Selection): Promise<MetricValues> =>
    model.evaluate(await remaining(part));
  return {
    query,
    notes,
    testSet: test,
    // Vertices are split by their order, so on a reordered copy a resumed run would be scored on what it has trained on.
    checkResumed({ ids }) {
      if (!ids || JSON.stringify([ids.validation, ids.test]) === JSON.stringify([held.validation, held.test])) return;
      throw modelMismatch(
        "That run held out other vertices, as this graph has other rows or another order. Resume it on the graph that it began with, or start afresh.",
      );
    },
    make: (options) => make(query, options),
    async fit(model, options) {
      if (options.checkpoint !== undefined) {
        const trained = listed(typeof train === "string" ? await labelledIds(g, type, train) : train);
        keepHeldOut(model, { ids: { train: trained, ...held } });
      }
      const parts = { train: await remaining(train), validation: validation && (await remaining(validation)) };
      return model.fit({ ...options, ...parts, ...headOptions });
    },
    validate: validation
      ? async (model) => model.taskReadout.head.mainScore(await score(model, validation))
      : undefined,
    test: test ? (model) => score(model, test) : undefined,
  };
}

/** The labelled vertices of each split, and the record for the next run. Without `known`, any may have been trained on. */
async function splitAgain(
  g: Graph,
  type: string,
  options: NodeTaskOptions,
  known: HeldOutRecord["ids"],
): Promise<{ readonly parts: RecordBySplit<Id[]>; readonly ids: HeldOutRecord["ids"] }> {
  const shares = randomShares(g.schema, type, options);
  const sets = bySplit((split) => new Set(known?.[split]));
  if (shares) {
    const all = await labelledIds(g, type);
    const fresh = all.filter((id) => SPLITS.every((split) => !sets[split].has(String(id))));
    const rng = new Rng(options.seed ?? 0, g.version);
    const assigned = splitAtRandom(fresh, known ? shares : { train: 1, validation: 0, test: 0 }, rng);
    for (const split of SPLITS) for (const id of assigned[split]) sets[split].add(String(id));
    const parts = bySplit((split) => all.filter((id) => sets[split].has(String(id))));
    return { parts, ids: bySplit((split) => [...sets[split]]) };
  }
  const names = splitNames(type, g.schema.nodes[type]);
  const parts = bySplit((): Id[] => []);
  for (const split of SPLITS) {
    const ids = names[split] === undefined ? [] : await labelledIds(g, type, names[split]);
    // An update may move a vertex out of the training split.
    parts[split] = split === "train" ? ids : ids.filter((id) => !sets.train.has(String(id)));
    if (split === "train") for (const id of ids) sets.train.add(String(id));
  }
  return { parts, ids: { train: [...sets.train], validation: [], test: [] } };
}

export async function vertexCatchUpExperiment(
  model: VertexTaskModel,
  recipe: TrainingRecipe,
  heldOut: HeldOutRecord,
): Promise<CatchUpExperiment<Selection>> {
  const { graph, type, taskReadout: readout } = model;
  const g = graph.pin();
  const { parts, ids } = await splitAgain(g, type, recipe, heldOut.ids);
  const [validation, testSet] = [parts.validation, parts.test].map((part) => (part.length > 0 ? part : undefined));
  keepHeldOut(model, { ids });
  return {
    notes: [],
    testSet,
    catchUp: (options) =>
      catchUp(model, g, options, vertexDeltaFinder(readout, { ...options, train: parts.train, validation })),
    async score(split) {
      const remaining = await existingIds(graph, type, parts[split]);
      return remaining.length > 0 ? model.evaluate(remaining) : undefined;
    },
  };
}
