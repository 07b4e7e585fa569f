import type { Id } from "@hopgraph/engine";
import { counted, shortened } from "@hopgraph/gsl";
import { checkChoice } from "../../checks.ts";
import type { ExplainOptions, Explanation } from "../../explain/explanation.ts";
import { collect } from "../../infer/collect.ts";
import type { Selection } from "../../infer/selection.ts";
import { vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { OptionSchema } from "../../option-schema.ts";
import { embeddingMap } from "../../pictures/plot-embeddings.ts";
import { openModel } from "../../saving/model-folder.ts";
import { targetsOf } from "../examples.ts";
import { tableWithReasons } from "../explained-output.ts";
import { HEAD_OPTIONS, hasLabels } from "../heads/label-heads.ts";
import type { PredictionTable, WritePredictionsOptions } from "../prediction-table.ts";
import { checkTableOptions, embeddingTable, idColumn, inferenceOptions } from "../prediction-table.ts";
import { MOST_POINTS, type ReportBlock, randomIds } from "../report-blocks.ts";
import type { ModelDescription } from "../task-model.ts";
import type { TaskSpec } from "../task-spec.ts";
import { vertexCatchUpExperiment, vertexExperiment } from "./vertex-experiments.ts";
import type { VertexTaskDesign } from "./vertex-task-design.ts";
import type { VertexTaskModel } from "./vertex-task-model.ts";

const MOST_TESTED = 5000;

/** Fewer test vertices than this show no shape, and then the map is of all. */
const LEAST_MAPPED = 200;

async function predictionTable(model: VertexTaskModel, options: WritePredictionsOptions): Promise<PredictionTable> {
  const { graph, type, taskReadout: readout } = model;
  checkTableOptions(options.embeddings ? "embeddings" : "labels", options);
  checkChoice("vertex type", options.type ?? type, [type]);
  if (options.embeddings) return embeddingTable(model, [type], options);
  const id = { ...idColumn(graph, "id", type), cell: (row: object) => (row as { id: Id }).id };
  const columns = [id, ...readout.head.columns(options)];
  const batches = model.predictions(options.vertices, inferenceOptions(model, options));
  const explain = (row: object, own: ExplainOptions): Promise<Explanation> => model.explain(id.cell(row), own);
  return tableWithReasons(columns, batches, options.explain ? { explain } : undefined, options.signal);
}

async function testBlocks(
  [one, many]: VertexTaskDesign["noun"],
  { graph, type, taskReadout: readout }: VertexTaskModel,
  testSet: Selection,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const g = graph.pin();
  const { ids, of } = await randomIds(g, type, testSet, MOST_TESTED);
  const examples = await readout.examples(g, ids, "test");
  if (examples.length === 0) return [];
  const scope = `On ${ids.length < of ? "a random" : "the"} ${counted(examples.length, `test ${one}`, `test ${many}`)}.`;
  // The batches that `evaluate` makes, so that the section adds up to its scores.
  return readout.head.extendedTo(targetsOf(examples)).reportBlocks(readout.scoredBatches(g, examples, signal), scope);
}

async function embeddingBlocks(
  [, many]: VertexTaskDesign["noun"],
  model: VertexTaskModel,
  testSet: Selection | undefined,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const { type } = model;
  const g = model.graph.pin();
  const tested = testSet === undefined ? undefined : await randomIds(g, type, testSet, MOST_POINTS);
  const { ids, of } = tested && tested.of >= LEAST_MAPPED ? tested : await randomIds(g, type, undefined, MOST_POINTS);
  const vectors = await collect(vertexOutputs(model.vertexEmbedder(), g, ids, { signal }));
  const { label: labels } = await g.lookup(type, ids, []);
  const which = ids === tested?.ids ? `Test ${many}` : many[0].toUpperCase() + many.slice(1);
  const title = `${which} of ${shortened(type, 24)}${labels ? ", coloured by true label" : ""}`;
  return [{ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) }];
}

/** A task whose models put a head on the vertex readout. */
export function vertexTask<Options extends OptionSchema>(
  design: VertexTaskDesign<Options>,
): TaskSpec<VertexTaskModel, Selection, Options & typeof HEAD_OPTIONS> {
  return {
    readout: "vertex",
    options: { ...design.options, ...HEAD_OPTIONS },
    suits: ({ nodes }) => Object.values(nodes).some(hasLabels),
    async load(folder, g, options) {
      const { numbers } = (await openModel<ModelDescription>(folder)).description;
      return (numbers ? design.regressor : design.classifier).load(folder, g, options);
    },
    prepare: (g, recipe) => vertexExperiment(design, g, recipe),
    prepareCatchUp: (...args) => vertexCatchUpExperiment(design, ...args),
    predictionTable,
    title: (model) =>
      `${model.description().numbers ? "Predicting numbers for" : "Classifying"} ${shortened(model.type, 60)} ${design.noun[1]}`,
    testBlocks: (...args) => testBlocks(design.noun, ...args),
    embeddingBlocks: (...args) => embeddingBlocks(design.noun, ...args),
  };
}
