import { choices, show } from "@hopgraph/gsl";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { badArgument } from "../../checks.ts";
import { KeyedEmbedding } from "../../features/keyed-embedding.ts";
import { unitRows } from "../../ops/pairs.ts";
import { gather } from "../../ops/rows.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import { IdEmbeddingModel, idsOf } from "./id-model.ts";
import type { EdgeEndIndex, LinkModelContext, LinkModelOptions, PairLossName } from "./link-model.ts";
import { checkPairLoss, pairLoss } from "./link-model.ts";

/** The distinct entities of a batch, and the row of each head, tail and negative among them. */
interface BatchEntityRows {
  readonly tables: readonly Tensor2D[];
  readonly heads: Int32Array;
  /** Followed by the negatives. */
  readonly tails: Int32Array;
}

/**
 * Scores (head, relation, tail) triples, with entities of length 1. A subclass says what a head and a relation look for in a tail, and the
 * other way round. Within one vertex type, each negative stands in for the tail and then for the head.
 */
export abstract class KnowledgeGraphModel extends IdEmbeddingModel {
  protected readonly relations: KeyedEmbedding;
  readonly #loss: PairLossName;
  readonly #margin?: number;

  constructor(site: LinkModelContext, options: LinkModelOptions & { readonly hidden: number }) {
    super(site, options, options.hidden);
    this.relations = this.child("relations", new KeyedEmbedding(options.hidden, { seed: this.nextSeed() }));
    this.#loss = checkPairLoss("this model", options);

    this.#margin = options.margin;
  }

  abstract override queryVectors(vectors: Tensor2D, relations: EmbeddingKeys, side: EdgeEndIndex): Tensor2D;

  /** The score of row `left[i]` of `wanted` against row `right[i]` of `entities`. */
  protected abstract compare(wanted: Tensor2D, entities: Tensor2D, left: Tensor1D, right: Tensor1D): Tensor1D;

  override checkRelations(relations: EmbeddingKeys): void {
    const at = this.relations.rowsOf(relations).indexOf(-1);
    if (at < 0) return;
    const name = relations.textAt(at);
    const known = this.relations.known();
    throw badArgument(
      `${name === "" ? 'The model needs a "relation".' : `Unknown relation ${show(name)}.`} ${choices(name, known)}`,
    );
  }

  override vectors(...args: Parameters<IdEmbeddingModel["vectors"]>): Tensor2D {
    return tf.tidy(() => unitRows(super.vectors(...args)));
  }

  scores(batch: LinkBatchTensors): Tensor1D {
    return tf.tidy(() => this.#scoresFrom(0, this.#entities(batch), batch));
  }

  loss(batch: LinkBatchTensors): Scalar {
    const entities = this.#entities(batch);
    const sides: EdgeEndIndex[] = this.tables[0] === this.tables[1] ? [0, 1] : [0];
    const losses = sides.map((side) =>
      pairLoss(this.#loss, this.#scoresFrom(side, entities, batch), batch, this.#margin),
    );
    return tf.div(tf.addN(losses), sides.length);
  }

  #entities({ graphs }: LinkBatchTensors): BatchEntityRows {
    const keys = graphs.map(idsOf);
    const groups = this.tables[0] === this.tables[1] ? [keys] : [keys.slice(0, 1), keys.slice(1)];
    const found = groups.map((group, side) => this.tables[side].lookup(EmbeddingKeys.join(group)));
    const tables = found.map(({ table }) => unitRows(table));
    const { length: count } = keys[0].codes;
    const others = found[found.length - 1].index;
    const tails = others.subarray(groups.length === 1 ? count : 0);
    return { tables: [tables[0], tables[tables.length - 1]], heads: found[0].index.subarray(0, count), tails };
  }

  /** Every pair's score, where the end at `side` is kept and the negatives replace the other. */
  #scoresFrom(
    side: EdgeEndIndex,
    { tables, heads, tails }: BatchEntityRows,
    { relations, edgeOf }: LinkBatchTensors,
  ): Tensor1D {
    const kept = side === 0 ? heads : tails.subarray(0, heads.length);
    const others = tails.slice();
    if (side === 1) others.set(heads);
    const wanted = this.queryVectors(gather(tables[side], intVector(kept)), relations as EmbeddingKeys, side);
    return this.compare(wanted, tables[1 - side], intVector(edgeOf), intVector(others));
  }
}
