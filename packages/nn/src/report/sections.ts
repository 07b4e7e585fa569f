import { plotDegrees, plotPlan } from "@hopgraph/engine";
import { schemaTables } from "@hopgraph/engine/internal";
import { counted } from "@hopgraph/gsl";
import { weightTable } from "../layer-card.ts";
import { plotTraining } from "../pictures/plot-training.ts";
import { openModel } from "../saving/model-folder.ts";
import type { ReportBlock } from "../tasks/report-blocks.ts";
import type { CheckpointDescription } from "../train/checkpoint.ts";
import { backendName } from "../use-backend.ts";
import type { ReportInput } from "./report-input.ts";
import { edgesIn, sampleBlocks } from "./sample.ts";
import { baselineBlocks, scoreBlocks } from "./scores.ts";
import { trialBlocks } from "./trials.ts";

type ReportBlockBuilder = (subject: ReportInput) => ReportBlock[] | Promise<ReportBlock[]>;

const MOST_EDGE_TYPES = 4;
const MOST_DEGREES = 20_000;

const testBlocks: ReportBlockBuilder = ({ task, model, test, testSet, signal }) =>
  test && testSet !== undefined ? task.testBlocks(model, testSet, signal) : [];

const curveBlocks: ReportBlockBuilder = async (subject) =>
  subject.history.length > 0 ? [{ kind: "picture", picture: await plotTraining(subject) }] : [];

const queryBlocks: ReportBlockBuilder = async ({ model: { userQuery: query } }) => [
  { kind: "code", text: String(query) },
  { kind: "picture", picture: await plotPlan(query) },
];

const schemaBlocks: ReportBlockBuilder = ({ model }) =>
  schemaTables(model.graph.schema).map((table) => ({ kind: "table", table }));

const degreeBlocks: ReportBlockBuilder = async ({ model, signal }) => {
  const { edges } = model.graph.schema;
  const read = edgesIn(model.userQuery.plan);
  const blocks: ReportBlock[] = [];
  const [source] = model.userQuery.plan.steps;
  const isPredicted = (edge: string): number => Number(source.kind === "E" && source.route.edge === edge);
  read.sort((a, b) => isPredicted(b) - isPredicted(a) || edges[b].count - edges[a].count);
  for (const edge of read.slice(0, MOST_EDGE_TYPES)) {
    signal?.throwIfAborted();
    blocks.push({ kind: "picture", picture: await plotDegrees(model.graph, edge, { limit: MOST_DEGREES }) });
  }
  if (read.length > MOST_EDGE_TYPES)
    blocks.push({
      kind: "text",
      text: `The model also reads ${counted(read.length - MOST_EDGE_TYPES, "smaller edge type")}.`,
    });
  return blocks;
};

const optionBlocks: ReportBlockBuilder = async ({ model, folder, notes }) => {
  const { training, files } = (await openModel<Partial<CheckpointDescription> & { files: { weights: string } }>(folder))
    .description;
  const options = {
    ...model.recipe,
    ...model.description().options,
    ...training?.schedule,
    worldSize: training?.worldSize,
    backend: backendName(),
    "SHA-256 of the weights": files.weights,
  };
  const text = (value: unknown): string => {
    if (typeof value === "number" && !Number.isInteger(value)) return String(Number(value.toPrecision(4)));
    return typeof value === "string" ? value : JSON.stringify(value);
  };
  const rows = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [[name, text(value)]]));
  return [
    ...notes.map((note): ReportBlock => ({ kind: "text", text: note })),
    { kind: "table", table: { head: ["option", "value"], rows } },
    { kind: "text", text: "Options that are not listed had their defaults." },
    { kind: "table", table: weightTable(model.network.shapes() ?? []) },
  ];
};

/** The headings of a report, in order. Each part under one fails by itself. */
export const SECTIONS: Readonly<Record<string, readonly ReportBlockBuilder[]>> = {
  Scores: [scoreBlocks, baselineBlocks],
  "Test set": [testBlocks],
  Training: [curveBlocks],
  Tuning: [trialBlocks],
  Embeddings: [({ task, model, testSet, signal }) => task.embeddingBlocks(model, testSet, signal)],
  Query: [queryBlocks, sampleBlocks],
  Graph: [schemaBlocks, degreeBlocks],
  Model: [optionBlocks],
};
