import type { Graph } from "@hopgraph/engine";
import type { OutputChunk, OutputColumn } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import type { Explanation } from "../explain/explanation.ts";
import type { Selection } from "../infer/selection.ts";
import { type InferenceOptions, vertexOutputs } from "../infer/vertex-outputs.ts";
import {
  atLeast,
  boolean,
  callback,
  checkedLater,
  choice,
  moment,
  type OptionsOf,
  SIGNAL,
  text,
} from "../option-schema.ts";
import type { TaskModel } from "./task-model.ts";

const VERTEX_TABLE_OPTIONS = {
  /** The vertices to write a row for: a split, or ids. Default: all. */
  vertices: checkedLater<Selection>(),
  /** For a link model between two types: which to embed. Default: both. */
  type: text(["Options", "for links between two types: the one to embed"]),
  /** Default: layer by layer for all vertices, where that gives what training estimated, and otherwise sampled. */
  exact: boolean(["Options", "run layer by layer with every neighbour (default where it suits the model)", "on"]),
  layerMemory: checkedLater<number | string>(["Options", "memory for layers' outputs (default: 1 GiB)", "<size>"]),
};

const EDGE = text(["Options", "for links of several edge types: the one to predict"]);

const REASON_OPTIONS = {
  /** Adds the attributes and neighbours that each prediction rests on, and draws the first rows' in `NAME.reasons.html`. */
  explain: boolean([
    "Options",
    "add the reasons for each prediction, and draw the first in a page beside the file",
    "on",
  ]),
};

/** The options that each kind of table reads. */
const TABLE_OPTIONS = {
  labels: {
    ...VERTEX_TABLE_OPTIONS,
    /** For a classifier: adds each class's probability. */
    probabilities: boolean(["Options", "add each class's probability", "on"]),
    ...REASON_OPTIONS,
  },
  embeddings: {
    ...VERTEX_TABLE_OPTIONS,
    /** For a classifier: writes embeddings in place of labels. */
    embeddings: boolean(["Options", "embeddings in place of labels; the default for links", "on"]),
  },
  recommendations: {
    vertices: VERTEX_TABLE_OPTIONS.vertices,
    edge: EDGE,
    /** For a link model: writes this many recommendations for each source. */
    top: atLeast(1, ["Options", "for links: each source's best destinations", "<k>"]),
    /** With `top`: whether to leave out what a source has already. Default: as the model was fitted, or else true. */
    skipKnown: boolean([
      "Options",
      "with --top: leave out what a source has already (default: as in training)",
      "on or off",
    ]),
    /** With `top`, for TransE and DistMult. */
    relation: checkedLater<string>(["Options", "with --top, for transe and distmult"]),
  },
  "pair scores": {
    ...REASON_OPTIONS,
    /** For a link model of several edge types: the one whose lists or pairs are written. */
    edge: EDGE,
    /** For a link model: scores the pairs in this table, whose columns are source, destination, and any time or relation. */
    pairs: checkedLater<string>([
      "Options",
      "for links and edges: a table of source, destination, and what else the model reads",
      "<file>",
    ]),
  },
};

const FILE_OPTIONS = {
  /** Default: from the file's extension. */
  format: choice(["csv", "parquet", "arrow"], ["Options", "(default: from the extension)"]),
  /** Told what was assumed, such as the moment of a forecast. */
  onNote: callback<(note: string) => void>(),
  signal: SIGNAL,
};

export const WRITE_PREDICTIONS_OPTIONS = {
  ...FILE_OPTIONS,
  ...TABLE_OPTIONS.recommendations,
  ...TABLE_OPTIONS.labels,
  ...TABLE_OPTIONS.embeddings,
  ...TABLE_OPTIONS["pair scores"],
  /** For a forecast: the moment to forecast from, as `Forecaster.predict` takes it. */
  at: moment(["Options", "for a forecast: the moment to forecast from (default: now)", "<date>"]),
};

/**
 * What `writePredictions` writes.
 *
 * @example
 * await writePredictions("runs/shop", g, "top.parquet", { top: 20 });
 */
export interface WritePredictionsOptions extends OptionsOf<typeof WRITE_PREDICTIONS_OPTIONS> {}

export interface PredictionTable {
  readonly columns: readonly OutputColumn[];
  readonly chunks: AsyncIterable<OutputChunk>;
  /** Those of the first rows, once the chunks have been read. */
  readonly explanations?: readonly Explanation[];
}

/** Refuses an option that one kind of table would ignore. */
export function checkTableOptions(kind: keyof typeof TABLE_OPTIONS, options: WritePredictionsOptions): void {
  const stray = Object.keys(options).find((key) => !(key in TABLE_OPTIONS[kind] || key in FILE_OPTIONS));
  if (stray) throw badArgument(`${show(stray)} does not apply when this model writes ${kind}.`);
}

export function idColumn({ schema }: Graph, name: string, type: string): OutputColumn {
  return { name, type: schema.nodes[type].idType };
}

export function inferenceOptions(model: TaskModel, options: WritePredictionsOptions): InferenceOptions {
  const { vertices, exact = vertices === undefined && model.suitsExact, layerMemory, signal } = options;
  if (layerMemory !== undefined && !exact)
    throw badArgument('"layerMemory" is for running layer by layer, and this samples. Give "exact", or leave it out.');
  return { exact, layerMemory, signal };
}

/** The width of a vector column is known only from the first chunk. */
export async function embeddingTable(
  model: TaskModel,
  types: readonly string[],
  options: WritePredictionsOptions,
): Promise<PredictionTable> {
  const g = model.graph.pin();
  const inference = inferenceOptions(model, options);
  const areInts = types.every((type) => g.schema.nodes[type]?.idType === "int");
  const hasTypes = types.length > 1;
  async function* read(): AsyncGenerator<OutputChunk> {
    for (const type of types) {
      for await (const { ids, values } of vertexOutputs(model.vertexEmbedder(type), g, options.vertices, inference))
        yield [areInts ? ids : ids.map(String), ...(hasTypes ? [ids.map(() => type)] : []), values];
    }
  }
  const rest = read();
  const { value: first } = (await rest.next()) as { value?: OutputChunk };
  async function* chunks(): AsyncGenerator<OutputChunk> {
    if (first) yield first;
    yield* rest;
  }
  const columns: OutputColumn[] = [
    { name: "id", type: areInts ? "int" : "text" },
    ...(hasTypes ? [{ name: "type", type: "text" } as const] : []),
    { name: "embedding", type: "vector", size: first ? first[first.length - 1].length / first[0].length : 1 },
  ];
  return { columns, chunks: chunks() };
}
