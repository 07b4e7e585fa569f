import { isDeepStrictEqual } from "node:util";
import type { Query, Schema } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { DROPOUT, HIDDEN, Layer, type LayerOptions } from "../layer.ts";
import { concatColumns } from "../ops/concat.ts";
import { activate, RELU } from "../ops/dropout.ts";
import { firstRows, type Matrix, toDense } from "../ops/sparse.ts";
import { boolean, choice, integer, type OptionSchema, type OptionsOf, rate } from "../option-schema.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import {
  applyGroupLayer,
  ConvStack,
  type GnnDesign,
  type MatricesByName,
  type VertexGroupLayer,
} from "./conv-stack.ts";
import { INPUT_OPTIONS, InputEncoders } from "./encoders.ts";
import { canJoin, joinedLayout } from "./joined-layout.ts";
import { encodedEdges, encodedVertices, type LayoutTensors, layoutTensors } from "./layout-tensors.ts";
import { type MessageRelation, type ModelInput, modelInput, type VertexGroup } from "./model-input.ts";
import { withMeans } from "./worker-means.ts";

export const GNN_OPTIONS = {
  ...INPUT_OPTIONS,
  /** The width of the hidden layers, and of embeddings. Default 64, or 128 for walks. */
  hidden: HIDDEN,
  /** Default: the query's number of hops. */
  layers: integer(1, 256, ["Model", "on a SubGraph (default: one for each hop)"]),
  /** The share of each layer's inputs that is dropped while training. Default 0.5. */
  dropout: DROPOUT,
  /** The same for the first layer alone. Default: `dropout`, but 0 for features under 16 wide. */
  inputDropout: rate(["Model", "the same for the first layer alone"]),
  /** Between layers. Default `relu`. */
  activation: choice(["relu", "elu"]),
  /** Whether the hops of an EgoGraph that cross an edge type the same way share a layer's weights. Default true. */
  shared: boolean(),
};

/**
 * What all networks take.
 *
 * @example
 * new GraphSage(query, 7, { hidden: 128, dropout: 0.2 });
 */
export interface GnnOptions extends LayerOptions, OptionsOf<typeof GNN_OPTIONS> {}

/** Fewer features than this have no redundancy, so dropping one would only lose it. */
const LEAST_DROPPED = 16;

export type RowsByPart = ReadonlyMap<string, Tensor2D>;

/** Further input for the vertices of a part. */
export type ExtraVertexFeatures = (part: VertexGroup, tensors: LayoutTensors) => Tensor2D;

/**
 * Feature encoders and a stack of layers, for a query that returns a SubGraph or an EgoGraph of any types. Each layer
 * runs only for the rows that the next one reads. A model is a subclass that says which layer to stack.
 *
 * @example
 * class Mine extends Gnn {
 *   constructor(query: Query | ModelInput, outputSize: number, options?: GnnOptions) {
 *     super(query, outputSize, options, { conv: (site) => new GinConv(site.inputSize, site.outputSize, site) });
 *   }
 * }
 */
export class Gnn extends Layer {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GNN_OPTIONS;
  /** @internal */
  readonly input: ModelInput;
  /** @internal For each view and layer. */
  readonly updates: readonly (readonly (readonly VertexGroupLayer[])[])[];
  readonly #encoders: InputEncoders;
  readonly #design: GnnDesign;
  readonly #dropout: number;
  readonly #inputDropout?: number;
  readonly #activation: "relu" | "elu";

  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions = {}, design: GnnDesign) {
    super(options);
    this.input = "views" in (query ?? {}) ? (query as ModelInput) : modelInput(query as Query);
    this.#design = design;
    this.#dropout = options.dropout ?? 0.5;
    this.#inputDropout = options.inputDropout;
    this.#activation = options.activation ?? "relu";
    const hidden = options.hidden ?? 64;
    const encoders = new InputEncoders(this.input, hidden, design.readsEdges ?? true, {
      ...options,
      seed: this.nextSeed(),
    });
    this.#encoders = this.child("features", encoders);
    const sizes = { ...options, hidden, outputSize, seed: this.nextSeed() };
    this.updates = this.child("layers", new ConvStack(this.input, this.#encoders, design, sizes)).updates;
  }

  /** A row of `outputSize` numbers for each seed. */
  forward(input: GraphTensors): Tensor2D {
    return tf.tidy(() => this.embed(input, 0).get(this.input.views[0].seeds[0]) as Tensor2D);
  }

  /** What the last layer reads for each seed, as an embedding of it. With one layer, the output. */
  hiddenOf(input: GraphTensors): Tensor2D {
    const [view] = this.input.views;
    const [part] = view.seeds;
    const depth = this.updates[0].length - 1;
    if (depth === 0) return this.forward(input);
    return tf.tidy(() => {
      const h = this.embed(input, 0, undefined, depth).get(part) as Tensor2D;
      return this.activate(firstRows(h, layoutTensors(view, input).rows(part, 0)), depth) as Tensor2D;
    });
  }

  /** @internal The rows of each part after `depth` layers, or all. Call it inside `tf.tidy`. */
  embed(input: GraphTensors, view: number, extra?: ExtraVertexFeatures, depth?: number): RowsByPart {
    return this.#run(layoutTensors(this.input.views[view], input), view, extra, depth);
  }

  /** @internal Whether `embedTogether` can take graphs of both views, which may be the same one. */
  joins(view: number, other: number): boolean {
    const { views } = this.input;
    const convsOf = (v: number): unknown[] =>
      this.updates[v][0].flatMap(({ convs, selfOnly }) => [selfOnly, ...convs.map(({ conv }) => conv)]);
    return (
      this.#design.joinsGraphs === true &&
      this.updates[view].length === 1 &&
      canJoin(views[view]) &&
      isDeepStrictEqual(views[view], views[other]) &&
      convsOf(view).every((conv, i) => conv === convsOf(other)[i])
    );
  }

  /** @internal `embed` for the seeds of several graphs in turn, in one pass. */
  embedTogether(inputs: readonly GraphTensors[], view: number, extra?: ExtraVertexFeatures): RowsByPart {
    const layout = this.input.views[view];
    const each = inputs.map((input) => layoutTensors(layout, input));
    return this.#run(joinedLayout(layout, each), view, extra);
  }

  #run(tensors: LayoutTensors, view: number, extra?: ExtraVertexFeatures, depth?: number): RowsByPart {
    this.checkAlive();
    const { parts, links, outputsAllVertices } = this.input.views[view];
    const layers = this.updates[view];
    const read = new Set(layers[0].flatMap(({ part, convs }) => [part.name, ...convs.map(({ link }) => link.from)]));
    let h: MatricesByName = new Map(
      parts
        .filter(({ name }) => read.has(name))
        .map((part) => {
          const x = this.encode(part, tensors);
          return [part.name, extra ? concatColumns([toDense(x), extra(part, tensors)]) : x];
        }),
    );
    const edges = this.encodeEdges(links, tensors);
    const means = layers[0].flatMap(({ convs }) =>
      convs.flatMap(({ link }) => {
        const rows = tensors.means?.(link.name)?.rows;
        const part = parts.find(({ name }) => name === link.from) as VertexGroup;
        return rows ? [[link.name, this.#inputOf(this.#encoders.ofGroup(part).forward(rows), 0)] as const] : [];
      }),
    );
    const chosen = layers.slice(0, depth);
    const isRelu = this.#activation === "relu";
    for (const [layer, updates] of chosen.entries()) {
      // ReLU and dropout have been applied by the layer before, in its last product.
      const x = layer > 0 && isRelu ? h : new Map([...h].map(([name, rows]) => [name, this.#inputOf(rows, layer)]));
      const layersAfter = outputsAllVertices ? Number.POSITIVE_INFINITY : layers.length - 1 - layer;
      const own = new Map(layer === 0 ? means : []);
      const apply = (update: VertexGroupLayer): Tensor2D => {
        const activation = isRelu && layer < chosen.length - 1 ? this.reluDropout(this.#dropout) : undefined;
        return applyGroupLayer(update, x, edges, tensors, layersAfter, own, activation);
      };
      h = new Map(updates.map((update) => [update.part.name, apply(update)]));
    }
    return h as RowsByPart;
  }

  /** @internal Its query, changed so that workers average the last hop if that gives the same outputs on this graph. */
  queryWithMeans(query: Query, schema: Schema): Query {
    const { takesMeans, extraSize } = this.#design;
    const [view] = this.input.views;
    if (!takesMeans || view.outputsAllVertices || extraSize || this.updates[0].length !== view.hops) return query;
    return withMeans(query, view, schema, (part) => this.#encoders.ofGroup(part).hasIds);
  }

  /** @internal */
  encode(part: VertexGroup, tensors: LayoutTensors): Matrix {
    return encodedVertices(tensors, part.name, this.#encoders.ofGroup(part));
  }

  /** @internal */
  encodeEdges(links: readonly MessageRelation[], tensors: LayoutTensors): MatricesByName {
    const encoded = links.flatMap((link) => {
      const encoder = this.#encoders.ofRelation(link);
      const rows = encoder && encodedEdges(tensors, link.name, encoder);
      return rows ? [[link.name, rows] as const] : [];
    });
    return new Map(encoded);
  }

  /** @internal Applies the activation to the previous layer's output. */
  activate(rows: Matrix, layer: number): Matrix {
    if (layer === 0) return rows;
    return this.#activation === "relu" ? activate(rows as Tensor2D, RELU) : tf.elu(rows as Tensor2D);
  }

  /** Activation and dropout. */
  #inputOf(rows: Matrix, layer: number): Matrix {
    if (layer === 0)
      return this.dropout(rows, this.#inputDropout ?? (rows.shape[1] < LEAST_DROPPED ? 0 : this.#dropout));
    return this.dropout(this.activate(rows, layer), this.#dropout);
  }
}
