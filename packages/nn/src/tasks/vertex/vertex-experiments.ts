import type { Graph } from "@hopgraph/engine";
import { modelMismatch } from "../../checks.ts";
import { catchUp } from "../../incremental/catch-up.ts";
import { existingIds, labelledIds, readVertices, type Selection } from "../../infer/selection.ts";
import { pickOptions } from "../../option-schema.ts";
import { SPLITS, type SplitName, type TrainingExample } from "../examples.ts";
import type { Assessment, LabelHead } from "../heads/head.ts";
import { HEAD_OPTIONS, labelHead } from "../heads/label-heads.ts";
import { type HeldOutRecord, keepHeldOut } from "../held-out.ts";
import { labelBaselines } from "../label-baselines.ts";
import { idsOf } from "../splits.ts";
import {
  type Baselines,
  type CatchUpExperiment,
  isFirstEdition,
  type TrainingExperiment,
  type TrainingRecipe,
} from "../task-spec.ts";
import { vertexDeltaFinder } from "./vertex-catch-up.ts";
import { futureWarnings, labelledType } from "./vertex-defaults.ts";
import { splitAgain, type VertexSplit } from "./vertex-splits.ts";
import type { VertexTaskDesign } from "./vertex-task-design.ts";
import type { VertexTaskModel } from "./vertex-task-model.ts";

async function targetNotes(g: Graph, type: string, head: LabelHead, rows: VertexSplit["rows"]): Promise<string[]> {
  const examples: TrainingExample[][] = [];
  for (const split of SPLITS) {
    const ids = idsOf(rows[split]);
    examples.push(
      await readVertices(g, type, ids, (entity, own, row) => ({ entity, target: head.targetAt(own, row), split })),
    );
  }
  return head.notes(type, examples.flat());
}

async function baselinesOf(
  design: VertexTaskDesign,
  model: VertexTaskModel,
  recipe: TrainingRecipe,
  rows: VertexSplit["rows"],
  signal?: AbortSignal,
): Promise<Baselines> {
  const { type, taskReadout: readout, chosenModel } = model;
  const g = model.graph.pin();
  const read = async (split: SplitName): Promise<TrainingExample[]> =>
    rows[split].length > 0 ? readout.examples(g, await existingIds(g, type, idsOf(rows[split])), split) : [];
  const examples = { train: await read("train"), validation: await read("validation"), test: await read("test") };
  if (examples.train.length === 0 || examples.test.length === 0) return {};
  const headOptions = pickOptions(HEAD_OPTIONS, recipe);
  const setting = { head: readout.head, headOptions, examples, seed: chosenModel.options.seed, signal };
  return labelBaselines(setting, design.ownInputs(g, model));
}

/** A task's default query and splits, for any of its models. */
export async function vertexExperiment(
  design: VertexTaskDesign,
  g: Graph,
  recipe: TrainingRecipe,
): Promise<TrainingExperiment<VertexTaskModel, Selection>> {
  const pinned = g.pin();
  const type = labelledType(pinned.schema, recipe.type as string | undefined);
  // First, since it refuses labels that cannot be learned.
  const head = labelHead(pinned.schema.nodes[type], type);
  const Model = pinned.schema.nodes[type].numberLabel ? design.regressor : design.classifier;
  const headOptions = pickOptions(HEAD_OPTIONS, recipe);
  const { query, train, validation, test, notes, rows, modelOptions } = await design.plan(pinned, recipe);
  // Updates may remove some of the ids while the model trains.
  const remaining = async (part: Selection): Promise<Selection> =>
    typeof part === "string" ? part : existingIds(g, type, Array.from(part));
  const listed = (part?: Selection): string[] => (typeof part === "object" ? Array.from(part, String) : []);
  const held = { validation: listed(validation), test: listed(test) };
  const score = async (model: VertexTaskModel, part: Selection): Promise<Assessment> =>
    model.assess(await remaining(part));
  return {
    query,
    notes: [...(await targetNotes(pinned, type, head, rows)), ...notes],
    warnings: futureWarnings(type, query),
    testSet: test,
    // Vertices are split by their order, so on a reordered copy a resumed run would be scored on what it has trained on.
    checkResumed({ ids }) {
      if (!ids || JSON.stringify([ids.validation, ids.test]) === JSON.stringify([held.validation, held.test])) return;
      throw modelMismatch(
        "That run held out other vertices, as this graph has other rows or another order. Resume it on the graph that it began with, or start afresh.",
      );
    },
    make: (own) => new Model(g, query, { ...own, ...modelOptions }),
    async fit(model, own, note) {
      if (own.checkpoint !== undefined) {
        const trained = listed(typeof train === "string" ? await labelledIds(g, type, train) : train);
        keepHeldOut(model, { ids: { train: trained, ...held } });
      }
      const parts = { train: await remaining(train), validation: validation && (await remaining(validation)) };
      const result = await model.fit({ ...own, ...parts, ...headOptions });
      for (const text of model.taskReadout.head.decisionNotes()) note?.(text);
      return result;
    },
    validate: validation ? (model) => score(model, validation) : undefined,
    test: test ? (model) => score(model, test) : undefined,
    baselines: test ? (model, signal) => baselinesOf(design, model, recipe, rows, signal) : undefined,
  };
}

export async function vertexCatchUpExperiment(
  design: VertexTaskDesign,
  model: VertexTaskModel,
  recipe: TrainingRecipe,
  heldOut: HeldOutRecord,
): Promise<CatchUpExperiment<Selection>> {
  const { graph, type, taskReadout: readout } = model;
  const g = graph.pin();
  const { rows, ids } = await splitAgain(g, type, recipe, heldOut.ids, isFirstEdition(recipe));
  const [validation, testSet] = [rows.validation, rows.test].map((part) => (part.length > 0 ? idsOf(part) : undefined));
  keepHeldOut(model, { ids });
  return {
    notes: [],
    testSet,
    catchUp: (options) =>
      catchUp(model, g, options, vertexDeltaFinder(readout, { ...options, train: idsOf(rows.train), validation })),
    decisionNotes: () => readout.head.decisionNotes(),
    async score(split) {
      const remaining = await existingIds(graph, type, idsOf(rows[split]));
      return remaining.length > 0 ? model.assess(remaining) : undefined;
    },
    baselines: (signal) => baselinesOf(design, model, recipe, rows, signal),
  };
}
