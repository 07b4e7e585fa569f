import type { Graph, Id } from "@hopgraph/engine";
import { type OutputChunk, type OutputColumn, wholeNumber } from "@hopgraph/engine/internal";
import { badArgument } from "../checks.ts";
import type { Outputs } from "../infer/layer-wise.ts";
import { type Selection, selectedIds } from "../infer/selection.ts";
import { edgeList } from "./link/link-pairs.ts";
import type { LinkPredictor } from "./link/link-predictor.ts";
import { pairsIn } from "./link/pairs-file.ts";
import type { NodeClassifier } from "./node/node-classifier.ts";

/**
 * What `writePredictions` writes.
 *
 * @example
 * await writePredictions("runs/shop", g, "top.parquet", { top: 20 });
 */
export interface WritePredictionsOptions {
  /** Default: from the file's extension. */
  readonly format?: "csv" | "parquet" | "arrow";
  /** The vertices to write a row for: a split, or ids. Default: all. */
  readonly vertices?: Selection;
  /** For a link model between two types: which to embed. Default: both. */
  readonly type?: string;
  /** For a classifier: writes embeddings in place of labels. */
  readonly embeddings?: boolean;
  /** For a classifier: adds each class's probability. */
  readonly probabilities?: boolean;
  /** For a link model: writes this many recommendations for each source. */
  readonly top?: number;
  /** With `top`, for TransE and DistMult. */
  readonly relation?: string;
  /** For a link model: scores the pairs in this table, whose columns are source, destination, and any time or relation. */
  readonly pairs?: string;
  /** Default: layer by layer for all vertices, where that gives what training estimated, and otherwise sampled. */
  readonly exact?: boolean;
  readonly layerMemory?: number | string;
  readonly signal?: AbortSignal;
}

export interface Table {
  readonly columns: readonly OutputColumn[];
  readonly chunks: AsyncIterable<OutputChunk>;
}

export type Model = NodeClassifier | LinkPredictor;
const CHUNK = 4096;

async function* mapped<T>(chunks: AsyncIterable<T>, change: (chunk: T) => OutputChunk): AsyncGenerator<OutputChunk> {
  for await (const chunk of chunks) yield change(chunk);
}

const idColumn = (g: Graph, name: string, type: string): OutputColumn => ({ name, type: g.schema.nodes[type].idType });

export function inference(
  model: Model,
  { vertices, exact = vertices === undefined && model.suitsExact, layerMemory, signal }: WritePredictionsOptions,
): object {
  if (layerMemory !== undefined && !exact)
    throw badArgument('"layerMemory" is for running layer by layer, and this samples. Give "exact", or leave it out.');
  return { exact, layerMemory, signal };
}

/** Letter case does not tell columns apart, so of the classes "Yes" and "yes" the second gets a number. */
function probabilityNames(classes: readonly (number | string)[]): string[] {
  const taken = new Set<string>();
  return classes.map((own) => {
    let name = `probability_${own}`;
    for (let n = 2; taken.has(name.toLowerCase()); n++) name = `probability_${own}_${n}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

export function labels(model: NodeClassifier, g: Graph, options: WritePredictionsOptions): Table {
  const { classes, isMulti } = model;
  const labelType = classes.every(Number.isInteger) ? "int" : "text";
  const extra = options.probabilities ? classes : [];
  return {
    columns: [
      idColumn(g, "id", model.type),
      { name: "label", type: isMulti ? "texts" : labelType },
      ...["probability", ...probabilityNames(extra)].map((name): OutputColumn => ({ name, type: "float" })),
    ],
    chunks: mapped(model.predictions(options.vertices, inference(model, options)), (rows) => [
      rows.map(({ id }) => id),
      rows.map(({ label, labels: all }) => all?.map(String) ?? (labelType === "int" ? label : String(label))),
      rows.map(({ probability }) => probability),
      ...extra.map((_, code) => rows.map(({ probabilities }) => probabilities[code])),
    ]),
  };
}

/** The width of a vector column is known only from the first chunk. */
export async function embeddings(
  g: Graph,
  types: readonly string[],
  outputs: (type: string) => AsyncGenerator<Outputs>,
): Promise<Table> {
  async function* all(): AsyncGenerator<Outputs & { type: string }> {
    for (const type of types) for await (const chunk of outputs(type)) yield { ...chunk, type };
  }
  const source = all();
  const first = await source.next();
  const areInts = types.every((type) => g.schema.nodes[type].idType === "int");
  const chunkOf = ({ ids, values, type }: Outputs & { type: string }): OutputChunk => [
    areInts ? ids : ids.map(String),
    ...(types.length > 1 ? [ids.map(() => type)] : []),
    values,
  ];
  async function* chunks(): AsyncGenerator<OutputChunk> {
    if (!first.done) yield chunkOf(first.value);
    yield* mapped(source, chunkOf);
  }
  const size = first.done ? 1 : first.value.values.length / first.value.ids.length;
  const typeColumn: OutputColumn[] = types.length > 1 ? [{ name: "type", type: "text" }] : [];
  return {
    columns: [
      { name: "id", type: areInts ? "int" : "text" },
      ...typeColumn,
      { name: "embedding", type: "vector", size },
    ],
    chunks: chunks(),
  };
}

function pairColumns(model: LinkPredictor, g: Graph, ...more: OutputColumn[]): OutputColumn[] {
  const { from, to } = g.schema.edges[model.edge];
  return [idColumn(g, "src", from), idColumn(g, "dst", to), { name: "score", type: "float" }, ...more];
}

export function recommendations(
  model: LinkPredictor,
  g: Graph,
  { vertices, top, relation, signal }: WritePredictionsOptions,
): Table {
  wholeNumber("top", top as number, 1);
  async function* chunks(): AsyncGenerator<OutputChunk> {
    const all = await selectedIds(g, g.schema.edges[model.edge].from, vertices);
    for (let start = 0; start < all.length; start += CHUNK) {
      signal?.throwIfAborted();
      const ids = all.slice(start, start + CHUNK);
      const lists = await model.recommend(ids, { top, relation });
      const rows = lists.flatMap((list, i) => list.map(({ id, score }, place) => [ids[i], id, score, place + 1]));
      yield [0, 1, 2, 3].map((column) => rows.map((row) => row[column]));
    }
  }
  return { columns: pairColumns(model, g, { name: "rank", type: "int" }), chunks: chunks() };
}

/** Scores the pairs of a file, or without one the graph's own edges. */
export async function scores(
  model: LinkPredictor,
  g: Graph,
  { pairs, signal }: WritePredictionsOptions,
): Promise<Table> {
  const { edge } = model;
  const { isTemporal, relation } = model.pairFields;
  const list = await (pairs === undefined ? edgeList(g, edge, relation ?? []) : pairsIn(pairs, model, g, signal));
  const more: OutputColumn[] = isTemporal
    ? [{ name: "time", type: "text" }]
    : relation
      ? [{ name: "relation", type: "text" }]
      : [];
  async function* chunks(): AsyncGenerator<OutputChunk> {
    for (let start = 0; start < list.src.length; start += 16 * CHUNK) {
      signal?.throwIfAborted();
      const cut = <T>(values: T[]): T[] => values.slice(start, start + 16 * CHUNK);
      const [src, dst]: Id[][] = [cut(list.src), cut(list.dst)];
      const values = await model.predict({
        src,
        dst,
        times: isTemporal ? cut(list.times) : undefined,
        relations: relation && cut(list.relations),
      });
      yield [src, dst, values, ...more.map(() => (isTemporal ? cut(list.times).map(String) : cut(list.relations)))];
    }
  }
  return { columns: pairColumns(model, g, ...more), chunks: chunks() };
}
