import type { Batch, Graph, Id } from "@hopgraph/engine";
import { pickOptions } from "../../option-schema.ts";
import { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import { TASK_OPTIONS } from "../default-queries.ts";
import { hasLabels } from "../heads/label-heads.ts";
import type { OwnInputs } from "../label-baselines.ts";
import { vertexTask } from "../vertex/vertex-task.ts";
import type { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { GRAPH_TASK_OPTIONS, planGraphTask } from "./graph-defaults.ts";
import { graphLayoutOf } from "./graph-layout.ts";
import { DEFAULT_GRAPH_MODEL, GraphClassifier, GraphRegressor, readsWholeGraphs } from "./graph-models.ts";
import { PooledFeatures } from "./graph-network.ts";
import { READOUT_OPTIONS } from "./graph-readout.ts";
import { findStrayEdge, graphSetOf, wholeGraphQuery } from "./graph-set.ts";

function membersAlone(g: Graph, { type, taskReadout, chosenModel }: VertexTaskModel): OwnInputs<Id, SubGraphTensors> {
  const set = { ...graphSetOf(g.schema, type), inner: [], lookups: [] };
  const { normalise } = chosenModel.options as { normalise?: boolean };
  return {
    encoder: (seed) => new PooledFeatures(graphLayoutOf(taskReadout.input), { seed, normalise }),
    async read(examples) {
      const ids = examples.map(({ entity }) => entity);
      using batch: Batch = await g.sample(wholeGraphQuery(g, set, ids.length), { ids });
      return new SubGraphTensors(batch.subGraph("graphs"));
    },
  };
}

/** Whether the one type with labels has nothing but members, whose edges all stay within their graphs. */
async function isSetOfGraphs(g: Graph): Promise<boolean> {
  const labelled = Object.keys(g.schema.nodes).filter((type) => hasLabels(g.schema.nodes[type]));
  if (labelled.length !== 1) return false;
  const set = graphSetOf(g.schema, labelled[0]);
  // Dated members may have come after what is predicted, and only the task for vertices hides those.
  const isDated = Object.values(g.schema.nodes).some(({ timed }) => timed);
  return !isDated && set.inner.length > 0 && set.unused.length === 0 && (await findStrayEdge(g, set)) === undefined;
}

const ofVertices = vertexTask({
  options: { model: TASK_OPTIONS.model, ...GRAPH_TASK_OPTIONS, ...READOUT_OPTIONS },
  noun: ["graph", "graphs"],
  plan: async (g, recipe) => ({
    ...(await planGraphTask(g, pickOptions(GRAPH_TASK_OPTIONS, recipe))),
    modelOptions: pickOptions(READOUT_OPTIONS, recipe),
  }),
  classifier: GraphClassifier,
  regressor: GraphRegressor,
  ownInputs: membersAlone,
});

export const GRAPH_TASK = {
  ...ofVertices,
  isMeantFor: isSetOfGraphs,
  accepts: readsWholeGraphs,
  defaultModel: DEFAULT_GRAPH_MODEL,
};
