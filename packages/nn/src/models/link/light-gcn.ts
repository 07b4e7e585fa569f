import type { Graph } from "@hopgraph/engine";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { readRows } from "../../features/table-rows.ts";
import type { StoredTensorReader } from "../../layer.ts";
import { concatRows } from "../../ops/concat.ts";
import { pairDots, squaredNorms } from "../../ops/pairs.ts";
import { gather } from "../../ops/rows.ts";
import { SparseMatrix, sparseMatMul } from "../../ops/sparse.ts";
import type { StoredTensor } from "../../state.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { computeValues, floatVector, intVector, tableRows } from "../../tensors/from-arrays.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { IdEmbeddingModel, idsOf, keysByIndex } from "./id-model.ts";
import type { EdgeEndIndex, LinkModelContext, LinkModelOptions, PairLossName } from "./link-model.ts";
import { checkPairLoss, flat, pairLoss } from "./link-model.ts";
import { readInteractions } from "./similar-items.ts";

/** The paper's penalty on the squared length of a batch's first embeddings. */
const PENALTY = 1e-4;

/** The training graph, with a row for each index of the sources and then, if they are of another type, of the destinations. */
interface TrainingGraph {
  readonly keys: readonly EmbeddingKeys[];
  readonly firstDestination: number;
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
  /** `1 / √(dᵢ dⱼ)`. */
  readonly values: Float32Array;
}

async function trainingGraph(graph: Graph, { edge, types }: LinkModelContext): Promise<TrainingGraph> {
  const { itemsOf, usersOf } = await readInteractions(graph, edge);
  const firstDestination = types[0] === types[1] ? 0 : itemsOf.length;
  const both =
    types[0] === types[1]
      ? itemsOf.map((items, vertex) => [...items, ...usersOf[vertex]])
      : [...itemsOf.map((items) => items.map((item) => firstDestination + item)), ...usersOf];
  const lists = both.map((list) => Int32Array.from(new Set(list)));
  const offsets = new Int32Array(lists.length + 1);
  for (const [row, { length }] of lists.entries()) offsets[row + 1] = offsets[row] + length;
  const columns = new Int32Array(offsets[lists.length]);
  const values = new Float32Array(columns.length);
  for (const [row, list] of lists.entries()) {
    columns.set(list, offsets[row]);
    for (let i = 0; i < list.length; i++) values[offsets[row] + i] = 1 / Math.sqrt(list.length * lists[list[i]].length);
  }
  const keys = await Promise.all([...new Set(types)].map((type) => keysByIndex(graph, type)));
  return { keys, firstDestination, offsets, columns, values };
}

/**
 * LightGCN (He et al., 2020) smooths id embeddings over the training edges, with no other weights, and scores by dot product:
 *
 *     E = mean{Âᵏ E₀ : k = 0 … layers}        Â = D^-½ A D^-½
 *
 * Each step smooths over the whole graph. The result is part of its state, so predicting reads no edges.
 */
export class LightGcn extends IdEmbeddingModel {
  override readonly metric = "ip";
  readonly #layers: number;
  readonly #loss: PairLossName;
  readonly #margin?: number;
  #graph?: TrainingGraph;
  /** For each table, `E` by its rows. */
  #smoothed: Float32Array[] = [new Float32Array(), new Float32Array()];
  #isStale = false;

  constructor(
    private readonly site: LinkModelContext,
    options: LinkModelOptions,
  ) {
    super(site, options, options.hidden ?? 64, 0.1);
    this.#layers = options.layers ?? 3;
    this.#loss = checkPairLoss("LightGCN", { ...options, loss: options.loss ?? "bpr" });
    this.#margin = options.margin;
  }

  override async prepare(graph: Graph): Promise<void> {
    const next = await trainingGraph(graph, this.site);
    this.#refresh();
    this.#graph = next;
  }

  override vectors(input: GraphTensors, side: EdgeEndIndex): Tensor2D {
    this.#refresh();
    const keyed = this.tables[side];
    const smoothed = this.#smoothed[this.tables.indexOf(keyed)];
    return tableRows(smoothed, keyed.rowsOf(idsOf(input)), keyed.table.dim);
  }

  scores({ graphs, from, to }: LinkBatchTensors): Tensor1D {
    return tf.tidy(() => {
      const [sources, ...others] = graphs.map((graph, i) => this.vectors(graph, i === 0 ? 0 : 1));
      return flat(pairDots(sources, concatRows(others), intVector(from), intVector(to)));
    });
  }

  loss(batch: LinkBatchTensors): Scalar {
    const { firstDestination } = this.#graph as TrainingGraph;
    const [sources, positives, negatives] = batch.graphs.map((graph) => idsOf(graph).codes);
    const from = intVector(batch.from.map((row) => sources[row]));
    const to = intVector(
      batch.to.map((row) =>
        row < 0 ? -1 : firstDestination + (row < batch.count ? positives[row] : negatives[row - batch.count]),
      ),
    );
    this.#isStale = true;
    const first = this.#firstEmbeddings();
    const smoothed = this.#smooth(first);
    const ranking = pairLoss(this.#loss, flat(pairDots(smoothed, smoothed, from, to)), batch, this.#margin);
    // Each pair has a source and a destination, and the paper's triples have three vertices.
    const lengths = gather(squaredNorms(first), tf.concat([from, to]));
    return tf.add(ranking, tf.mul(tf.mean(lengths), 1.5 * PENALTY));
  }

  protected override arrays(): Record<string, StoredTensor> {
    this.#refresh();
    const entries = this.#smoothed.map((values, side) => [
      `smoothed.${side}`,
      { shape: [values.length], values: values.slice() },
    ]);
    return Object.fromEntries(entries);
  }

  protected override averagedArrays(): string[] {
    return this.#smoothed.map((_, side) => `smoothed.${side}`);
  }

  protected override restoreArrays(stored: StoredTensorReader): void {
    this.#smoothed = [0, 1].map((side) => new Float32Array(stored(`smoothed.${side}`).values));
    this.#isStale = false;
  }

  #firstEmbeddings(): Tensor2D {
    return concatRows((this.#graph as TrainingGraph).keys.map((keys, side) => this.tables[side].forward(keys)));
  }

  #smooth(first: Tensor2D): Tensor2D {
    const { offsets, columns, values } = this.#graph as TrainingGraph;
    const [rows] = first.shape;
    const adjacency = new SparseMatrix(intVector(offsets), intVector(columns), floatVector(values), [rows, rows]);
    let sum = first;
    for (let layer = 0; layer < this.#layers; layer++) sum = tf.add(first, sparseMatMul(adjacency, sum));
    return tf.div(sum, this.#layers + 1);
  }

  #refresh(): void {
    if (!this.#isStale) return;
    const { keys, firstDestination } = this.#graph as TrainingGraph;
    const all = computeValues(() => this.#smooth(this.#firstEmbeddings()));
    for (const [side, own] of keys.entries()) {
      const { rows, dim } = this.tables[side].table;
      const places = new Int32Array(rows).fill(-1);
      for (const [index, row] of this.tables[side].rowsOf(own).entries())
        if (row >= 0) places[row] = side * firstDestination + index;
      this.#smoothed[side] = readRows(all, places, dim);
    }
    this.#isStale = false;
  }
}
