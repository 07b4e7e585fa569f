import { show } from "@hopgraph/gsl";
import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { HEADS, HIDDEN, LAYER_OPTIONS, Layer } from "../layer.ts";
import { concatRows } from "../ops/concat.ts";
import { gather, rangeTensor } from "../ops/rows.ts";
import { segmentSoftmax } from "../ops/segment-softmax.ts";
import { firstRows, type Matrix, toDense } from "../ops/sparse.ts";
import type { OptionSchema, OptionsOf } from "../option-schema.ts";
import type { Block } from "../tensors/block.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { attentionFeatures } from "./edge-inputs.ts";
import { inRelation, ownOf, type ReadonlyByName, rowsOfType } from "./hetero-conv.ts";
import { type HgtEdges, HgtRelation } from "./hgt-relation.ts";
import { Linear } from "./linear.ts";

const HGT_CONV_OPTIONS = {
  ...LAYER_OPTIONS,
  /** Default 1. */
  heads: HEADS,
  /** The width of the attention, over all heads. Default: `outputSize`. */
  hidden: HIDDEN,
};

/** The vertex types that send and receive along a relation of an `HgtConv`, and what it reads of the edges. */
export interface HgtRelationSpec {
  readonly from: string;
  readonly to: string;
  readonly edgeSize?: number;
  readonly weighted?: boolean;
}

/** A block of edges into one vertex type. */
export interface HgtInbox {
  readonly block: Block;
  readonly neighbours: Matrix;
  readonly edges?: Matrix;
  /** Which relation of the layer, if any, reads the edges that the block calls `name`. */
  relationOf(name: string): string | undefined;
}

const gelu = (x: Tensor2D): Tensor2D => tf.mul(tf.mul(x, 0.5), tf.add(tf.erf(tf.mul(x, Math.SQRT1_2)), 1));

/** The positions of a block's edges, for each relation that has any. Undefined stands for all. */
function edgesByRelation({ block, relationOf }: HgtInbox): Map<string | undefined, Int32Array | undefined> {
  const { names, codes } = block.links.relations;
  const relations = names.map(relationOf);
  if (block.numEdges === 0) return new Map();
  if (!codes || new Set(relations).size === 1) return new Map([[relations[0], undefined]]);
  return block.derived(`edges of ${JSON.stringify(relations)}`, () => {
    const lists = new Map(relations.map((relation): [string | undefined, number[]] => [relation, []]));
    const ofCode = relations.map((relation) => lists.get(relation) as number[]);
    for (let edge = 0; edge < block.numEdges; edge++) ofCode[codes[edge]].push(edge);
    return new Map([...lists].flatMap(([name, list]) => (list.length > 0 ? [[name, Int32Array.from(list)]] : [])));
  });
}

/**
 * The heterogeneous graph transformer's layer (Hu et al., 2020). `K`, `Q`, `V`, `A` and the gate `s` belong to vertex types,
 * and `Wᴷ`, `Wⱽ` and the prior `μ` to relations. For each head, with one softmax over the edges of all relations into `i`:
 *
 *     h'ᵢ = σ(s) A gelu(Σ αᵢⱼ V hⱼ Wⱽ) + (1 - σ(s)) hᵢ        αᵢ = softmax(μ Q hᵢ · K hⱼ Wᴷ / √d)
 *
 * The gate needs equal widths, and is otherwise left out. Edge features and weights add to the score and to the value.
 *
 * @example
 * const relations = { buy: { from: "user", to: "item" }, rev_buy: { from: "item", to: "user" } };
 * const conv = new HgtConv({ user: 32, item: 8 }, 64, relations, { heads: 4 });
 * const { user, item } = conv.forward({ user: users, item: items }, input.blocks(0));
 */
export class HgtConv extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = HGT_CONV_OPTIONS;
  readonly #senders = new Map<string, { key: Linear; value: Linear }>();
  readonly #receivers = new Map<string, { query: Linear; out: Linear; gate: Variable<Rank.R1> }>();
  readonly #relations = new Map<string, HgtRelationSpec & { weights: HgtRelation }>();

  constructor(
    inputSizes: ReadonlyByName<number>,
    outputSize: number,
    relations: ReadonlyByName<HgtRelationSpec>,
    options: OptionsOf<typeof HGT_CONV_OPTIONS> = {},
  ) {
    super(options);
    const { heads = 1, hidden = outputSize } = options;
    if (hidden % heads !== 0) throw badArgument(`A width of ${hidden} cannot be shared among ${heads} heads.`);
    const linear = (name: string, type: string, from = ownOf(inputSizes, type), to = hidden): Linear => {
      if (from === undefined) throw badArgument(`The layer was given no input size for the vertex type ${show(type)}.`);
      return this.child(`${name}.${type}`, new Linear(from, to, { seed: this.nextSeed() }));
    };
    for (const [name, spec] of Object.entries(relations)) {
      const { from, to, edgeSize, weighted } = spec;
      if (!this.#senders.has(from)) this.#senders.set(from, { key: linear("key", from), value: linear("value", from) });
      if (!this.#receivers.has(to)) {
        const gate = this.weight<Rank.R1>(`gate.${to}`, [1], [1]);
        this.#receivers.set(to, { query: linear("query", to), out: linear("out", to, hidden, outputSize), gate });
      }
      const weights = new HgtRelation(hidden, heads, { seed: this.nextSeed(), edgeSize, weighted });
      this.#relations.set(name, { ...spec, weights: this.child(`relations.${name}`, weights) });
    }
  }

  /** Runs the relations that `blocks` has. An edge with a label belongs to `name:label`, if the layer has such a relation. */
  forward(
    x: ReadonlyByName<Matrix>,
    blocks: ReadonlyByName<Block>,
    edges: ReadonlyByName<Matrix | undefined> = {},
  ): Record<string, Tensor2D> {
    const inboxes = new Map<string, HgtInbox[]>();
    for (const [name, block] of Object.entries(blocks)) {
      const relationOf = (own: string): string | undefined => [own, name].find((each) => this.#relations.has(each));
      const spec = this.#relations.get(block.links.relations.names.map(relationOf).find(Boolean) ?? name);
      if (!spec) continue;
      const neighbours = inRelation(name, spec, () => rowsOfType(x, spec.from));
      inboxes.set(spec.to, [
        ...(inboxes.get(spec.to) ?? []),
        { block, neighbours, edges: ownOf(edges, name), relationOf },
      ]);
    }
    return tf.tidy(() =>
      Object.fromEntries([...inboxes].map(([type, own]) => [type, this.receive(type, rowsOfType(x, type), own)])),
    );
  }

  /** @internal The rows of one type, from all the blocks into it. */
  receive(type: string, rows: Matrix, inboxes: readonly HgtInbox[]): Tensor2D {
    const { query, out, gate } = this.#receivers.get(type) as { query: Linear; out: Linear; gate: Variable };
    return tf.tidy(() => {
      const self = firstRows(rows, inboxes[0].block.shape[0]);
      const queries = query.forward(self);
      const groups = inboxes.flatMap((inbox) => this.#groupsOf(inbox, queries));
      const result = out.forward(groups.length > 0 ? gelu(this.#attend(groups)) : tf.zeros(queries.shape));
      if (result.shape[1] !== self.shape[1]) return result;
      const own = toDense(self);
      return tf.add(own, tf.mul(tf.sub(result, own), tf.sigmoid(gate)));
    });
  }

  #groupsOf(inbox: HgtInbox, queries: Tensor2D): [HgtRelation, HgtEdges, Tensor2D][] {
    const { block } = inbox;
    const all = inbox.edges && block.perEdge(inbox.edges);
    return [...edgesByRelation(inbox)].flatMap(([name, chosen]) => {
      const spec = name === undefined ? undefined : this.#relations.get(name);
      if (!spec) return [];
      const { weights } = spec;
      const some = (ends: Int32Array): Int32Array =>
        chosen?.map((edge) => ends[edge]) ?? ends.subarray(0, block.numEdges);
      return inRelation(name as string, spec, (): [HgtRelation, HgtEdges, Tensor2D][] => {
        const features = attentionFeatures(weights.options, { block, edges: all });
        const edges = {
          ...(this.#senders.get(spec.from) as { key: Linear; value: Linear }),
          queries,
          neighbours: firstRows(inbox.neighbours, block.shape[1]),
          senders: intVector(some(block.links.senders)),
          receivers: intVector(some(block.receivers())),
          features: features && chosen ? gather(features, intVector(chosen)) : features,
        };
        return [[weights, edges, weights.scores(edges)]];
      });
    });
  }

  #attend(groups: readonly [HgtRelation, HgtEdges, Tensor2D][]): Tensor2D {
    const [[, { queries }]] = groups;
    const receivers = tf.concat(groups.map(([, edges]) => edges.receivers));
    const attention = segmentSoftmax(concatRows(groups.map(([, , scores]) => scores)), receivers, queries.shape[0]);
    let start = 0;
    const sums = groups.map(([weights, edges]) => {
      const count = edges.senders.size;
      start += count;
      return weights.sums(edges, groups.length > 1 ? gather(attention, rangeTensor(count, start - count)) : attention);
    });
    return sums.reduce((sum, own) => tf.add(sum, own));
  }
}
