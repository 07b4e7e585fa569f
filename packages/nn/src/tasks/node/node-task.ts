import type { Batch, Graph, Id, Vertices } from "@hopgraph/engine";
import { shortened } from "@hopgraph/gsl";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import type { VertexGroup } from "../../models/model-input.ts";
import { pickOptions } from "../../option-schema.ts";
import { type RowTensors, vertexTensors } from "../../tensors/row-tensors.ts";
import type { OwnInputs } from "../label-baselines.ts";
import { isFirstEdition } from "../task-spec.ts";
import { NODE_TASK_OPTIONS, planVertexTask } from "../vertex/vertex-defaults.ts";
import { vertexTask } from "../vertex/vertex-task.ts";
import type { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { NodeClassifier } from "./node-classifier.ts";

function ownAttributes(
  g: Graph,
  { type, taskReadout, chosenModel }: VertexTaskModel,
): OwnInputs<Id, RowTensors> | undefined {
  const [view] = taskReadout.input.views;
  const { attrs } = view.parts.find(({ name }) => name === view.seeds[0]) as VertexGroup;
  if (Object.keys(attrs).length === 0) return undefined;
  const { normalise } = chosenModel.options as { normalise?: boolean };
  return {
    encoder: (seed) => new FeatureEncoder(attrs, { seed, normalise }),
    async read(examples) {
      const rows = g
        .V(type)
        .batch(examples.length)
        .select(...Object.keys(attrs))
        .alias("rows")
        .values();
      using batch: Batch = await g.sample(rows, { ids: examples.map(({ entity }) => entity) });
      return vertexTensors(batch.get("rows") as Vertices);
    },
  };
}

export const NODE_TASK = vertexTask({
  options: NODE_TASK_OPTIONS,
  noun: ["vertex", "vertices"],
  plan: (g, recipe) => planVertexTask(g, pickOptions(NODE_TASK_OPTIONS, recipe), isFirstEdition(recipe)),
  make: (g, query, options) => new NodeClassifier(g, query, options),
  load: (folder, g, options) => NodeClassifier.load(folder, g, options),
  ownInputs: ownAttributes,
  title: ({ type }) => `Classifying ${shortened(type, 60)} vertices`,
});
