import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { modelMismatch } from "../checks.ts";
import type { Conv, InputSize } from "../conv/conv.ts";
import { Linear } from "../conv/linear.ts";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { Layer } from "../layer.ts";
import { activate } from "../ops/dropout.ts";
import { firstRows, type Matrix } from "../ops/sparse.ts";
import { passOn } from "../option-schema.ts";
import type { InputEncoders } from "./encoders.ts";
import { checkHops, type LayoutTensors } from "./layout-tensors.ts";
import type { GraphInputLayout, MessageRelation, ModelInput, VertexGroup } from "./model-input.ts";

/** Where in a model a layer goes. Any of our layers takes it as its options. */
export interface ConvSite {
  readonly inputSize: InputSize;
  readonly outputSize: number;
  readonly hidden: number;
  /** The width of the edge features; 0 if there are none. */
  readonly edgeSize: number;
  readonly relations: readonly string[];
  readonly isLast: boolean;
  /** Whether it runs on a SubGraph, within one vertex type. */
  readonly isOneSet: boolean;
  readonly timeUnit: number;
  readonly seed: number;
}

/** Which layer a `Gnn` stacks, and what that layer can read. */
export interface GnnDesign {
  conv(site: ConvSite): Conv;
  /** False if its layers take no edge features. */
  readonly readsEdges?: boolean;
  /** Whether a layer needs only the mean of the neighbours, so that the last hop may be aggregated. */
  readonly takesMeans?: boolean;
  /** @internal The width of the extra features that the enclosing model appends to each vertex's own. */
  readonly extraSize?: number;
  /** @internal Whether its layers can run on a `joinedLayout`. */
  readonly joinsGraphs?: boolean;
}

/** One layer for one vertex group: the sum of a conv for each incoming relation, or without any a linear layer. */
export interface VertexGroupLayer {
  readonly part: VertexGroup;
  readonly size: number;
  readonly convs: readonly { readonly link: MessageRelation; readonly conv: Conv }[];
  readonly selfOnly?: Linear;
}

export type MatricesByName = ReadonlyMap<string, Matrix>;

interface ConvStackOptions {
  readonly hidden: number;
  readonly outputSize: number;
  readonly layers?: number;
  readonly shared?: boolean;
  readonly seed: number;
}

/** A model's layers. They are made from the last to the first, and only for the parts that the seeds depend on. */
export class ConvStack extends Layer {
  /** For each view and layer. */
  readonly updates: readonly (readonly (readonly VertexGroupLayer[])[])[];
  readonly #made = new Map<string, Layer>();

  constructor(
    private readonly input: ModelInput,
    private readonly encoders: InputEncoders,
    private readonly design: GnnDesign,
    private readonly sizes: ConvStackOptions,
  ) {
    super(sizes);
    this.updates = input.views.map((view, v) => this.#build(view, v));
  }

  #build(view: GraphInputLayout, v: number): VertexGroupLayer[][] {
    const { hidden, outputSize, layers = view.hops, shared = true } = this.sizes;
    const { extraSize = 0, takesMeans } = this.design;
    if (view.hops === 0) throw modelMismatch("The query has no hop. Add one, or a subgraph(), and give it an alias().");
    if (view.form === "ego") checkHops(layers, view.hops);
    if (!takesMeans && view.parts.some(({ isAggregated }) => isAggregated))
      throw modelMismatch(
        'Only GraphSAGE with the mean aggregator can take aggregate("mean"). Remove it from the query.',
      );
    const partOf = (name: string): VertexGroup => view.parts.find((part) => part.name === name) as VertexGroup;

    let wanted = view.outputsAllVertices ? view.parts : view.seeds.map(partOf);
    const stack: VertexGroupLayer[][] = [];
    for (let layer = layers - 1; layer >= 0; layer--) {
      const isLast = layer === layers - 1;
      const size = isLast ? outputSize : hidden;
      const widthOf = (part: VertexGroup): number =>
        layer > 0 ? hidden : this.encoders.ofGroup(part).size + extraSize;
      const convFor = (link: MessageRelation, to: VertexGroup): Conv => {
        const from = partOf(link.from);
        const isAlike =
          from.type === to.type && (layer > 0 || this.encoders.ofGroup(from) === this.encoders.ofGroup(to));
        const inputSize = isAlike ? widthOf(to) : ([widthOf(to), widthOf(from)] as const);
        const edgeSize = this.encoders.ofRelation(link)?.size ?? 0;
        const isOneSet = link.from === link.to;
        const site = { inputSize, outputSize: size, hidden, edgeSize, isLast, relations: link.relations, isOneSet };
        return this.#once(
          [layer, link.kind, shared ? `${inputSize},${edgeSize},${size}` : `${v},${link.name}`],
          (seed) => this.design.conv(passOn({ ...site, seed, timeUnit: this.input.timeUnit })),
        );
      };
      const updates = wanted.map((part): VertexGroupLayer => {
        const convs = view.links
          .filter(({ to }) => to === part.name)
          .map((link) => ({ link, conv: convFor(link, part) }));
        if (convs.length > 0) return { part, size, convs };
        const key = [layer, "alone", part.type, `${widthOf(part)},${size}`];
        return { part, size, convs, selfOnly: this.#once(key, (seed) => new Linear(widthOf(part), size, { seed })) };
      });
      stack.unshift(updates);
      wanted = [...new Set([...wanted, ...updates.flatMap(({ convs }) => convs.map(({ link }) => partOf(link.from)))])];
    }
    return stack;
  }

  /** Sites with the same key share their weights. */
  #once<L extends Layer>(key: readonly unknown[], make: (seed: number) => L): L {
    const name = key.join(".");
    if (!this.#made.has(name)) this.#made.set(name, this.child(name, make(this.nextSeed())));
    return this.#made.get(name) as L;
  }
}

export function applyGroupLayer(
  { part, convs, selfOnly }: VertexGroupLayer,
  x: MatricesByName,
  edges: MatricesByName,
  tensors: LayoutTensors,
  layersAfter: number,
  /** By relation: the encoded means of its senders, where workers have averaged them. */
  means?: MatricesByName,
  activation?: DropoutMask,
): Tensor2D {
  const self = x.get(part.name) as Matrix;
  if (selfOnly) return selfOnly.addTo(selfOnly.bias, firstRows(self, tensors.rows(part.name, layersAfter)), activation);
  const fused = convs.length === 1 ? activation : undefined;
  const sum = convs
    .map(({ link: { name, from }, conv }) => {
      const block = (means?.has(name) && tensors.means?.(name)?.block) || tensors.block(name, layersAfter);
      const neighbours = (means?.get(name) ?? x.get(from)) as Matrix;
      return conv.forwardAndActivate([self, neighbours], block, edges.get(name), fused);
    })
    .reduce((sum, out) => tf.add(sum, out));
  return fused ? sum : activate(sum, activation);
}
