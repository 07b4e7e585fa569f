import { isDeepStrictEqual } from "node:util";
import type { Query, Schema } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer } from "../layer.ts";
import { concatColumns, concatRows } from "../ops/concat.ts";
import { activate, RELU } from "../ops/dropout.ts";
import { firstRows, type Matrix, toDense } from "../ops/sparse.ts";
import type { OptionSchema } from "../option-schema.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { ConvStack } from "./conv-stack.ts";
import { InputEncoders } from "./encoders.ts";
import type { GnnDesign, JointDesign } from "./gnn-design.ts";
import { GNN_OPTIONS, type GnnOptions, withoutForeignValues } from "./gnn-options.ts";
import { applyGroupLayer, JUMPS, type LayerInput, type MatricesByName, type VertexGroupLayer } from "./group-layer.ts";
import { canJoin, joinedLayout } from "./joined-layout.ts";
import { encodedEdges, encodedVertices, type LayoutTensors, layoutTensors } from "./layout-tensors.ts";
import { type MessageRelation, type ModelInput, modelInput, type VertexGroup } from "./model-input.ts";
import { withMeans } from "./worker-means.ts";

export { GNN_OPTIONS, type GnnOptions };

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
  /** @internal */
  readonly jumpKind: keyof typeof JUMPS;
  readonly #encoders: InputEncoders;
  readonly #stack: ConvStack;
  readonly #design: GnnDesign | JointDesign;
  readonly #dropout: number;
  readonly #inputDropout?: number;
  readonly #activation: "relu" | "elu";

  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions | undefined, design: GnnDesign);
  /** @internal */
  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions, design: JointDesign);
  constructor(query: Query | ModelInput, outputSize: number, given: GnnOptions = {}, design: GnnDesign | JointDesign) {
    const options = Object.hasOwn(new.target, "optionSchema") ? given : withoutForeignValues(given);
    super(options);
    this.input = "views" in (query ?? {}) ? (query as ModelInput) : modelInput(query as Query);
    this.#design = design;
    this.#dropout = options.dropout ?? 0.5;
    this.#inputDropout = options.inputDropout;
    this.#activation = options.activation ?? "relu";
    this.jumpKind = options.jump ?? "last";
    const { hidden = 64, edgeAttributes = true } = options;
    const readsEdges = (design.readsEdges ?? true) && Boolean(edgeAttributes);
    const encoders = new InputEncoders(this.input, hidden, readsEdges, { ...options, seed: this.nextSeed() });
    this.#encoders = this.child("features", encoders);
    const outputLayer = Boolean(options.outputLayer) || this.jumpKind !== "last";
    const ofStack = { ...options, hidden, outputSize, outputLayer, seed: this.nextSeed() };
    this.#stack = this.child("layers", new ConvStack(this.input, encoders, design, ofStack));
  }

  /** @internal For each view and layer. */
  get updates(): readonly (readonly (readonly VertexGroupLayer[])[])[] {
    return this.#stack.updates;
  }

  /** @internal Its input layers and its output layers. */
  get endLayers(): Layer[][] {
    return [[...this.#stack.inputLayers.values()], [...this.#stack.outputLayers.values()]];
  }

  /** @internal */
  get readsWeights(): boolean {
    return this.#stack.readsWeights;
  }

  /** @internal */
  get hasInitialResidual(): boolean {
    return Boolean(this.#design.hasInitialResidual);
  }

  /** @internal */
  get hasOutputLayer(): boolean {
    return this.#stack.outputLayers.size > 0;
  }

  /** A row of `outputSize` numbers for each seed. Around edges between two types, the sources' rows come first. */
  forward(input: GraphTensors): Tensor2D {
    return this.#ofSeeds(input, false);
  }

  /** What the last layer reads for each seed, as an embedding of it. With one layer in all, the output. */
  hiddenOf(input: GraphTensors): Tensor2D {
    return this.#ofSeeds(input, true);
  }

  #ofSeeds(input: GraphTensors, isHidden: boolean): Tensor2D {
    const [view] = this.input.views;
    return tf.tidy(() => {
      const rows = this.#run(layoutTensors(view, input), 0, undefined, isHidden);
      return concatRows(view.seeds.map((part) => rows.get(part) as Tensor2D));
    });
  }

  /** @internal The output rows of each part that has any. Call it inside `tf.tidy`. */
  embed(input: GraphTensors, view: number, extra?: ExtraVertexFeatures): RowsByPart {
    return this.#run(layoutTensors(this.input.views[view], input), view, extra);
  }

  /** @internal The layers that give the output or, if `isHidden`, what `hiddenOf` does. */
  layersFor(view: number, isHidden = false): readonly (readonly VertexGroupLayer[])[] {
    const all = this.updates[view];
    return isHidden && !this.hasOutputLayer && all.length > 1 ? all.slice(0, -1) : all;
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

  #run(tensors: LayoutTensors, view: number, extra?: ExtraVertexFeatures, isHidden = false): RowsByPart {
    this.checkAlive();
    const { parts, links, outputsAllVertices } = this.input.views[view];
    const layers = this.layersFor(view, isHidden);
    const depth = this.updates[view].length;
    const read = new Set(layers[0].flatMap(({ part, convs }) => [part.name, ...convs.map(({ link }) => link.from)]));
    const edges = this.encodeEdges(links, tensors);
    const means = layers[0].flatMap(({ convs }) =>
      convs.flatMap(({ link }) => {
        const rows = tensors.means?.(link.name)?.rows;
        const part = parts.find(({ name }) => name === link.from) as VertexGroup;
        return rows ? [[link.name, this.#dropInputs(this.#encoders.ofGroup(part).forward(rows))] as const] : [];
      }),
    );
    const inputs = parts.filter(({ name }) => read.has(name));
    const initial = new Map(inputs.map((part) => [part.name, this.encode(part, tensors, extra)]));
    const dropped = ([name, x]: [string, Matrix]): [string, Matrix] => [name, this.dropout(x, this.#dropout)];
    const after: MatricesByName[] = [this.#stack.inputLayers.size > 0 ? new Map([...initial].map(dropped)) : initial];
    const layersAfter = (layer: number): number => (outputsAllVertices ? Number.POSITIVE_INFINITY : depth - 1 - layer);
    for (const [layer, updates] of layers.entries()) {
      const own = new Map(layer === 0 ? means : []);
      const input = { x: after[layer], initial, edges, tensors, layersAfter: layersAfter(layer), means: own };
      const rate = isHidden && layer === layers.length - 1 ? 0 : this.#dropout;
      after.push(
        new Map(updates.map((update) => [update.part.name, this.applyLayer(update, input, layer < depth - 1, rate)])),
      );
    }
    const joined = after.slice(this.jumpKind === "last" ? -1 : 1);
    const outputs = this.updates[view][depth - 1].map(({ part }) => {
      const count = tensors.rows(part.name, layersAfter(depth - 1));
      const rows = joined.map((h) => firstRows(h.get(part.name) as Tensor2D, count));
      return [part.name, this.outputOf(part, rows, isHidden)] as const;
    });
    return new Map(outputs);
  }

  /** @internal One layer for one part, with its activation and dropout unless it gives the output. */
  applyLayer(update: VertexGroupLayer, input: LayerInput, isInner: boolean, rate = 0): Tensor2D {
    if (!isInner && !this.hasOutputLayer) return applyGroupLayer(update, input);
    if (this.#activation === "relu") return applyGroupLayer(update, input, this.reluDropout(rate));
    return this.dropout(tf.elu(applyGroupLayer(update, input)), rate);
  }

  /** @internal From a part's rows after each layer that the jump reads. */
  outputOf(part: VertexGroup, rows: readonly Tensor2D[], isHidden = false): Tensor2D {
    const joined = JUMPS[this.jumpKind](rows);
    return (isHidden ? undefined : this.#stack.outputLayers.get(part)?.forward(joined)) ?? joined;
  }

  /** @internal Its query, changed so that workers average the last hop if that gives the same outputs on this graph. */
  queryWithMeans(query: Query, schema: Schema): Query {
    const { takesMeans, extraSize } = this.#design;
    const [view] = this.input.views;
    if (!takesMeans || view.outputsAllVertices || extraSize || this.updates[0].length !== view.hops) return query;
    // An input layer would give its bias to a vertex without neighbours, whose mean must stay zero.
    if (this.#stack.inputLayers.size > 0 || this.readsWeights) return query;
    return withMeans(query, view, schema, (part) => this.#encoders.ofGroup(part).hasIds);
  }

  /** @internal What the first layer that passes messages reads. */
  encode(part: VertexGroup, tensors: LayoutTensors, extra?: ExtraVertexFeatures): Matrix {
    const own = encodedVertices(tensors, part.name, this.#encoders.ofGroup(part));
    const x = this.#dropInputs(extra ? concatColumns([toDense(own), extra(part, tensors)]) : own);
    const linear = this.#stack.inputLayers.get(part);
    return linear?.addTo(linear.bias, x, this.hasInitialResidual ? RELU : undefined) ?? x;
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

  #dropInputs(rows: Matrix): Matrix {
    return this.dropout(rows, this.#inputDropout ?? (rows.shape[1] < LEAST_DROPPED ? 0 : this.#dropout));
  }
}
