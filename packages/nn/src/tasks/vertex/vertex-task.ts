import type { Graph, Id } from "@hopgraph/engine";
import type { OutputChunk } from "@hopgraph/engine/internal";
import { counted, type Query, shortened } from "@hopgraph/gsl";
import { checkChoice } from "../../checks.ts";
import { collect } from "../../infer/collect.ts";
import type { Selection } from "../../infer/selection.ts";
import { vertexOutputs } from "../../infer/vertex-outputs.ts";
import { type OptionSchema, pickOptions } from "../../option-schema.ts";
import { embeddingMap } from "../../pictures/plot-embeddings.ts";
import { targetsOf } from "../examples.ts";
import type { HeadFactory, LabelHead } from "../heads/head.ts";
import type { PredictionTable, WritePredictionsOptions } from "../prediction-table.ts";
import { checkTableOptions, embeddingTable, idColumn, inferenceOptions } from "../prediction-table.ts";
import { MOST_POINTS, type ReportBlock, randomIds } from "../report-blocks.ts";
import type { LoadModelOptions } from "../task-model.ts";
import type { TaskSpec } from "../task-spec.ts";
import { NODE_TASK_OPTIONS } from "./vertex-defaults.ts";
import { vertexCatchUpExperiment, vertexExperiment } from "./vertex-experiments.ts";
import type { VertexTaskModel } from "./vertex-task-model.ts";

const MOST_TESTED = 5000;

/** Fewer test vertices than this show no shape, and then the map is of all. */
const LEAST_MAPPED = 200;

interface VertexTaskModelClass {
  new (g: Graph, query: Query, options: object): VertexTaskModel;
  load(folder: string, g: Graph, options: LoadModelOptions): Promise<VertexTaskModel>;
}

async function predictionTable(model: VertexTaskModel, options: WritePredictionsOptions): Promise<PredictionTable> {
  const { graph, type, taskReadout: readout } = model;
  checkTableOptions(options.embeddings ? "embeddings" : "labels", options);
  checkChoice("vertex type", options.type ?? type, [type]);
  if (options.embeddings) return embeddingTable(model, [type], options);
  const id = { ...idColumn(graph, "id", type), cell: (row: object) => (row as { id: Id }).id };
  const columns = [id, ...readout.head.columns(options)];
  const batches = model.predictions(options.vertices, inferenceOptions(model, options));
  async function* chunks(): AsyncGenerator<OutputChunk> {
    for await (const rows of batches) yield columns.map(({ cell }) => rows.map((row) => cell(row)));
  }
  return { columns, chunks: chunks() };
}

async function testBlocks(
  { graph, type, taskReadout: readout }: VertexTaskModel,
  testSet: Selection,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const g = graph.pin();
  const { ids, of } = await randomIds(g, type, testSet, MOST_TESTED);
  const examples = await readout.examples(g, ids, "test");
  if (examples.length === 0) return [];
  const scope = `On ${ids.length < of ? "a random" : "the"} ${counted(examples.length, "test vertex", "test vertices")}.`;
  // The batches that `evaluate` makes, so that the section adds up to its scores.
  return readout.head.extendedTo(targetsOf(examples)).reportBlocks(readout.scoredBatches(g, examples, signal), scope);
}

async function embeddingBlocks(
  model: VertexTaskModel,
  testSet: Selection | undefined,
  signal?: AbortSignal,
): Promise<ReportBlock[]> {
  const { type } = model;
  const g = model.graph.pin();
  const tested = testSet === undefined ? undefined : await randomIds(g, type, testSet, MOST_POINTS);
  const { ids, of } = tested && tested.of >= LEAST_MAPPED ? tested : await randomIds(g, type, undefined, MOST_POINTS);
  const vectors = await collect(vertexOutputs(model.vertexEmbedder(), g, ids, { signal }));
  const title = `${ids === tested?.ids ? "Test vertices" : "Vertices"} of ${shortened(type, 24)}, coloured by true label`;
  const { label: labels } = await g.lookup(type, ids, []);
  return [{ kind: "picture", picture: await embeddingMap(vectors, { labels }, title, of) }];
}

/** The task of a model that puts some head on the vertex readout. `verb` begins the title of its report. */
export function vertexTask<HeadOptions extends OptionSchema>(
  Model: VertexTaskModelClass,
  makeHead: HeadFactory<LabelHead>,
  headOptions: HeadOptions,
  verb: string,
): TaskSpec<VertexTaskModel, Selection, typeof NODE_TASK_OPTIONS & HeadOptions> {
  return {
    readout: "vertex",
    options: { ...NODE_TASK_OPTIONS, ...headOptions },
    suits: ({ nodes }) => Object.values(nodes).some(({ label }) => label?.count),
    load: (folder, g, options) => Model.load(folder, g, options),
    prepare: (g, recipe) =>
      vertexExperiment(g, recipe, makeHead, pickOptions(headOptions, recipe), (query, own) => new Model(g, query, own)),
    prepareCatchUp: vertexCatchUpExperiment,
    predictionTable,
    title: ({ type }) => `${verb} ${shortened(type, 60)} vertices`,
    testBlocks,
    embeddingBlocks,
  };
}
