import type { Batch, Query, Vertices } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { type Schema, show, type WalkStep } from "@hopgraph/gsl";
import type { Scalar, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { modelMismatch } from "../checks.ts";
import type { EmbeddingLookup } from "../features/embedding.ts";
import { KeyedEmbedding } from "../features/keyed-embedding.ts";
import { HIDDEN, LAYER_OPTIONS, Layer, type LayerOptions } from "../layer.ts";
import { sigmoidCrossEntropy } from "../losses/link-losses.ts";
import { concatRows } from "../ops/concat.ts";
import { pairDots } from "../ops/pairs.ts";
import { integer, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import { EmbeddingKeys, vertexSpace } from "../tensors/embedding-keys.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { idKeys, type RowTensors } from "../tensors/row-tensors.ts";

export const NEGATIVES = integer(1, 2 ** 16, ["Sampling", "for each edge, or each vertex of a walk"]);

export const NODE2VEC_OPTIONS = {
  ...LAYER_OPTIONS,
  /** The width of the embeddings. Default 128. */
  hidden: HIDDEN,
  /** How far apart in a walk two vertices may be and still be paired. Default 5. */
  window: integer(1, 1024, ["Sampling", "the reach of a vertex's context in a walk (default: 5)"]),
  /** For each vertex of a walk (default 5), or for each edge where the query draws none. */
  negatives: NEGATIVES,
};

/** What a `Node2vec` takes. */
export interface Node2vecOptions extends LayerOptions, OptionsOf<typeof NODE2VEC_OPTIONS> {}

type SkipGramPairs = [centres: Int32Array, others: Int32Array];

export function walkOf({ plan }: Query): WalkStep & { readonly alias: string } {
  const walk = plan.steps.find((step) => step.kind === "walk" && step.input === 0 && step.alias !== undefined);
  if (walk && plan.steps[0].kind === "V") return walk as WalkStep & { alias: string };
  throw modelMismatch('This model learns from walks, such as V("v").randomWalk("e", { length: 40 }).alias("walks").');
}

/** Pairs each vertex of a walk with its context. The window is drawn for each, so that near vertices count for more. */
function contextPairs(rows: Int32Array, length: number, window: number, rng: Rng): SkipGramPairs {
  const most = 2 * Math.min(window, length) * rows.length;
  const centres = new Int32Array(most);
  const others = new Int32Array(most);
  let count = 0;
  for (let slot = 0; slot < rows.length; slot++) {
    if (rows[slot] < 0) continue;
    const start = slot - (slot % length);
    const reach = 1 + rng.below(window);
    for (let at = Math.max(start, slot - reach), end = Math.min(start + length, slot + reach + 1); at < end; at++) {
      if (at === slot || rows[at] < 0) continue;
      centres[count] = rows[slot];
      others[count++] = rows[at];
    }
  }
  return [centres.subarray(0, count), others.subarray(0, count)];
}

/** Negatives come from the batch's own walks, which visit vertices as often as their contexts do. */
function noisePairs(rows: Int32Array, each: number, rng: Rng): SkipGramPairs {
  const filled = rows.filter((row) => row >= 0);
  const centres = new Int32Array(filled.length * each);
  const others = new Int32Array(filled.length * each);
  for (let at = 0; at < centres.length; at++) {
    centres[at] = filled[(at / each) | 0];
    others[at] = filled[rng.below(filled.length)];
  }
  return [centres, others];
}

/**
 * Skip-gram with negative sampling over the walks of a query: DeepWalk (Perozzi, Al-Rfou and Skiena, 2014), or with
 * `p` and `q` node2vec (Grover and Leskovec, 2016). A walk may cross several vertex types. Negatives together weigh as
 * much as contexts, and not five times as much: that only shifts every score, which costs Adam many steps to learn.
 *
 * @example
 * const query = g.V("blogger").batch(128).randomWalk("knows", { length: 80, p: 0.25, q: 0.25 }).alias("w").values();
 * const model = new Node2vec(query);
 * for await (using batch of g.dataset(query)) adam.minimize(() => model.loss(batch));
 */
export class Node2vec extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = NODE2VEC_OPTIONS;
  /** The width of the embeddings. */
  readonly size: number;
  readonly #alias: string;
  readonly #seedAlias?: string;
  readonly #window: number;
  readonly #negatives: number;
  readonly #tables = new Map<string, { readonly own: KeyedEmbedding; readonly context: KeyedEmbedding }>();

  constructor(query: Query, options: Node2vecOptions = {}) {
    super(options);
    const { alias, routes, length } = walkOf(query);
    if (length < 2) throw modelMismatch("A walk needs a length of 2 or more for its vertices to have a context.");
    this.size = options.hidden ?? 128;
    this.#alias = alias;
    this.#seedAlias = query.plan.steps[0].alias;
    this.#window = options.window ?? 5;
    this.#negatives = options.negatives ?? 5;
    const table = (name: string): KeyedEmbedding =>
      this.child(name, new KeyedEmbedding(this.size, { seed: this.nextSeed(), bound: 0.5 / this.size }));
    for (const type of new Set(routes.flatMap(({ from, to }) => [from, to])))
      this.#tables.set(type, { own: table(`own.${type}`), context: table(`context.${type}`) });
  }

  /** The embeddings of some vertices of a type. One that no walk has reached has zeros. */
  forward(rows: RowTensors, type: string): Tensor2D {
    const tables = this.#tables.get(type);
    if (!tables) throw modelMismatch(`The walks never reach ${show(type)} vertices, so they have no embeddings.`);
    return tables.own.forward(rows.ids as EmbeddingKeys);
  }

  loss(batch: Batch): Scalar;
  /** @internal With the schema that the batch was drawn under, walks through several types find their rows sooner. */
  loss(batch: Batch, schema: Schema): Scalar;
  loss(batch: Batch, schema?: Schema): Scalar {
    const { keys, length } = this.#paths(batch, schema);
    const rng = new Rng(this.trainingSeed() ?? 0);
    return tf.tidy(() => {
      const [own, context] = (["own", "context"] as const).map((role) => this.#lookup(keys, role));
      // Both tables meet their keys in the same order, so one index serves both.
      const scores = ([centres, others]: SkipGramPairs): Tensor2D =>
        pairDots(own.table, context.table, intVector(centres), intVector(others));
      const positive = scores(contextPairs(own.index, length, this.#window, rng));
      return sigmoidCrossEntropy(positive, scores(noisePairs(own.index, this.#negatives, rng)));
    });
  }

  /** @internal How many walks a batch has. */
  countIn(batch: Batch): number {
    return (batch.get(this.#alias) as Vertices).shape[0];
  }

  /** For each type, its vertices in the slots of the walks, which begin at their seeds if the query returns those. */
  #paths(batch: Batch, schema?: Schema): { keys: Map<string, EmbeddingKeys>; length: number } {
    const walks = batch.get(this.#alias) as Vertices;
    const seeds = this.#seedAlias === undefined ? [] : [batch.get(this.#seedAlias) as Vertices];
    const [rows, steps] = walks.shape;
    const length = seeds.length + steps;
    const columns = walks.columns?.map(({ type }) => type) ?? [walks.type];
    const all = EmbeddingKeys.join([walks, ...seeds].map(idKeys));
    const keys = [...this.#tables.keys()].map((type): [string, EmbeddingKeys] => {
      const positions = new Int32Array(rows * length).fill(-1);
      for (let step = -seeds.length; step < steps; step++) {
        if (type !== (step < 0 ? seeds[0].type : columns[step % columns.length])) continue;
        for (let row = 0; row < rows; row++)
          positions[row * length + seeds.length + step] = step < 0 ? walks.length + row : row * steps + step;
      }
      const table = [walks, ...seeds].find((own) => own.type === type)?.table ?? schema?.nodes[type];
      return [type, all.take(positions, { space: table && vertexSpace(table) })];
    });
    return { keys: new Map(keys), length };
  }

  /** The tables of all the types, one under another. */
  #lookup(keys: ReadonlyMap<string, EmbeddingKeys>, role: "own" | "context"): EmbeddingLookup {
    const [first, ...rest] = [...this.#tables].map(([type, tables]) =>
      tables[role].lookup(keys.get(type) as EmbeddingKeys),
    );
    let offset = first.table.shape[0];
    for (const { index, table } of rest) {
      for (let slot = 0; slot < index.length; slot++) if (index[slot] >= 0) first.index[slot] = offset + index[slot];
      offset += table.shape[0];
    }
    return { table: concatRows([first, ...rest].map(({ table }) => table)), index: first.index };
  }
}
