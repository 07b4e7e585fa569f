import { type AttrSchema, show } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { LAYER_OPTIONS, Layer, type LayerOptions, NORMALISE } from "../layer.ts";
import { concatColumns } from "../ops/concat.ts";
import type { Matrix } from "../ops/sparse.ts";
import { integer, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import type { RowTensors } from "../tensors/row-tensors.ts";
import { type AttributeEncoder, encoderFor } from "./attribute-encoders.ts";
import { KeyedEmbedding } from "./keyed-embedding.ts";

const FEATURE_ENCODER_OPTIONS = {
  ...LAYER_OPTIONS,
  /** The width of an embedding of each vertex's own id. Default: none. */
  idDim: integer(0, 2 ** 16),
  /** False feeds numbers and multihots as they are. */
  normalise: NORMALISE,
};

/** What a `FeatureEncoder` takes. */
export interface FeatureEncoderOptions extends LayerOptions, OptionsOf<typeof FEATURE_ENCODER_OPTIONS> {}

/**
 * Turns the attributes of a vertex type or edge type into one row of numbers each. Numbers are standardised; text,
 * multihots and anything with `buckets` or `dim` are embedded. A multihot that is all there is stays sparse, and
 * nothing at all gives a constant.
 *
 * @example
 * const encoder = new FeatureEncoder(g.schema.nodes.user.attrs, { idDim: 32 });
 * const x = encoder.forward(input.vertices); // [numNodes, encoder.size]
 */
export class FeatureEncoder extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = FEATURE_ENCODER_OPTIONS;
  /** The width of its output. */
  readonly size: number;
  readonly #columns: ReadonlyMap<string, AttributeEncoder>;
  readonly #ids?: KeyedEmbedding;

  constructor(attrs: Readonly<Record<string, AttrSchema>>, options: FeatureEncoderOptions = {}) {
    super(options);
    const { idDim = 0, normalise = true } = options;
    const isAlone = Object.keys(attrs).length === 1 && idDim === 0;
    const make = (attr: AttrSchema): AttributeEncoder =>
      encoderFor(attr, { seed: this.nextSeed(), normalise, isAlone });
    this.#columns = new Map(Object.entries(attrs).map(([name, attr]) => [name, make(attr)]));
    for (const [name, { layer }] of this.#columns) if (layer) this.child(`attrs.${name}`, layer);
    if (idDim !== 0) this.#ids = this.child("ids", new KeyedEmbedding(idDim, { seed: this.nextSeed() }));
    this.size = [...this.#columns.values()].reduce((sum, { size }) => sum + size, idDim) || 1;
  }

  /** @internal */
  get hasIds(): boolean {
    return this.#ids !== undefined;
  }

  forward(rows: RowTensors): Matrix {
    const { count, attrs, valid, keys, integers, ids } = rows;
    const encode = (): Matrix => {
      const parts = [...this.#columns].map(([name, column]) => {
        if (!Object.hasOwn(attrs, name))
          throw badArgument(`The model reads the attribute ${show(name)}, which this batch lacks. Add it to select().`);
        const mask = Object.hasOwn(valid, name) ? valid[name] : undefined;
        return column.encode({ value: attrs[name], valid: mask, keys: keys[name], integers: integers?.[name] });
      });
      if (this.#ids) {
        if (!ids) throw badArgument("The model embeds ids, which edges and aggregated hops do not have.");
        parts.push(this.#ids.forward(ids));
      }
      if (parts.length === 0) return tf.ones([count, 1]) as Tensor2D;
      return parts.length === 1 ? parts[0] : concatColumns(parts as Tensor2D[]);
    };
    return tf.tidy(encode as () => Tensor2D);
  }
}
