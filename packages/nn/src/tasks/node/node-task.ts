import type { Batch, Graph, Id, Vertices } from "@hopgraph/engine";
import { FeatureEncoder } from "../../features/feature-encoder.ts";
import { GNN_OPTIONS } from "../../models/gnn.ts";
import type { VertexGroup } from "../../models/model-input.ts";
import { pickOptions } from "../../option-schema.ts";
import { type RowTensors, vertexTensors } from "../../tensors/row-tensors.ts";
import type { OwnInputs } from "../label-baselines.ts";
import { isFirstEdition } from "../task-spec.ts";
import { CLUSTER_OPTIONS } from "../vertex/cluster-batches.ts";
import { NODE_TASK_OPTIONS, planVertexTask } from "../vertex/vertex-defaults.ts";
import { vertexTask } from "../vertex/vertex-task.ts";
import type { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { NodeClassifier } from "./node-classifier.ts";
import { NodeRegressor } from "./node-regressor.ts";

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

const OPTIONS = { ...NODE_TASK_OPTIONS, ...CLUSTER_OPTIONS };

export const NODE_TASK = vertexTask({
  options: OPTIONS,
  noun: ["vertex", "vertices"],
  plan: (g, recipe) =>
    planVertexTask(g, pickOptions({ ...OPTIONS, layers: GNN_OPTIONS.layers }, recipe), isFirstEdition(recipe)),
  classifier: NodeClassifier,
  regressor: NodeRegressor,
  ownInputs: ownAttributes,
});
