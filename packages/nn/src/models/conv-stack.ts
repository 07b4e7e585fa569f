import { isDeepStrictEqual } from "node:util";
import { modelMismatch } from "../checks.ts";
import type { Conv } from "../conv/conv.ts";
import type { HgtConv } from "../conv/hgt-conv.ts";
import { Linear } from "../conv/linear.ts";
import { BatchNorm, LayerNorm } from "../conv/norm.ts";
import type { FeatureEncoder } from "../features/feature-encoder.ts";
import { Layer } from "../layer.ts";
import { passOn } from "../option-schema.ts";
import type { InputEncoders } from "./encoders.ts";
import type { ConvSite, GnnDesign, JointDesign } from "./gnn-design.ts";
import type { GnnOptions } from "./gnn-options.ts";
import { jointRelation, type VertexGroupLayer } from "./group-layer.ts";
import { checkHops } from "./layout-tensors.ts";
import type { GraphInputLayout, MessageRelation, ModelInput, VertexGroup } from "./model-input.ts";

export type { ConvSite, GnnDesign };

interface ConvStackOptions extends GnnOptions {
  readonly hidden: number;
  readonly outputSize: number;
}

/** One layer of one view. */
interface Place {
  readonly view: GraphInputLayout;
  readonly v: number;
  readonly layer: number;
  readonly isLast: boolean;
  readonly size: number;
}

const NORMS = { layer: LayerNorm, batch: BatchNorm };

const partOf = ({ parts }: GraphInputLayout, name: string): VertexGroup =>
  parts.find((part) => part.name === name) as VertexGroup;

/** A model's layers. They are made from the last to the first, and only for the parts that the seeds depend on. */
export class ConvStack extends Layer {
  /** For each view and layer. */
  readonly updates: readonly (readonly (readonly VertexGroupLayer[])[])[];
  /** The linear layers before the first conv and after the last, if there are any. */
  readonly inputLayers = new Map<VertexGroup, Linear>();
  readonly outputLayers = new Map<VertexGroup, Linear>();
  readonly #made = new Map<string, Layer>();
  readonly #encodersSeen: FeatureEncoder[] = [];

  constructor(
    private readonly input: ModelInput,
    private readonly encoders: InputEncoders,
    private readonly design: GnnDesign | JointDesign,
    private readonly options: ConvStackOptions,
  ) {
    super(options);
    this.updates = input.views.map((view, v) => this.#build(view, v));
  }

  /** Whether any layer is given weights. */
  get readsWeights(): boolean {
    return this.input.views.some(({ links }) => links.some((link) => this.#isWeighted(link)));
  }

  #build(view: GraphInputLayout, v: number): VertexGroupLayer[][] {
    const { hidden, outputSize, layers = view.hops, inputLayer, outputLayer, jump } = this.options;
    if (view.hops === 0) throw modelMismatch("The query has no hop. Add one, or a subgraph(), and give it an alias().");
    if (view.form === "ego") checkHops(layers, view.hops);
    if (!this.design.takesMeans && view.parts.some(({ isAggregated }) => isAggregated))
      throw modelMismatch(
        'Only GraphSAGE with the mean aggregator can take aggregate("mean"). Remove it from the query.',
      );
    let wanted = view.outputsAllVertices ? view.parts : view.seeds.map((name) => partOf(view, name));
    const jumped = jump === "concat" ? layers * hidden : hidden;
    for (const part of outputLayer ? wanted : [])
      this.outputLayers.set(part, this.#linear(["output", this.#ownerOf(part, v), jumped], jumped, outputSize));
    const stack: VertexGroupLayer[][] = [];
    for (let layer = layers - 1; layer >= 0; layer--) {
      const isLast = layer === layers - 1 && !outputLayer;
      const place = { view, v, layer, isLast, size: isLast ? outputSize : hidden };
      const joint = this.#joint(place, wanted);
      const updates = wanted.map((part) => this.#groupLayer(place, part, joint));
      stack.unshift(updates);
      const senders = updates.flatMap(({ convs }) => convs.map(({ link }) => partOf(view, link.from)));
      wanted = [...new Set([...wanted, ...senders])];
    }
    for (const part of inputLayer ? wanted : []) {
      const encoder = this.encoders.ofGroup(part);
      if (!this.#encodersSeen.includes(encoder)) this.#encodersSeen.push(encoder);
      const key = ["input", this.#encodersSeen.indexOf(encoder), part.type];
      this.inputLayers.set(part, this.#linear(key, this.#encodedWidth(part), hidden));
    }
    return stack;
  }

  #groupLayer(place: Place, part: VertexGroup, joint?: HgtConv): VertexGroupLayer {
    const { view, v, layer, isLast, size } = place;
    const { residual, norm = "none" } = this.options;
    const width = this.#widthOf(part, layer);
    const links = view.links.filter(({ to }) => to === part.name);
    const convs = links.map((link) => ({ link, conv: joint ? undefined : this.#conv(place, link, part) }));
    // Levels of an EgoGraph that have one type may still be reached by different layers.
    const owner = [this.#ownerOf(part, v), ...(view.form === "ego" ? links.map(({ kind }) => kind) : [])];
    const sizes = `${width},${size}`;
    const skip = (seed: number): Linear => Linear.skip(width, size, seed);
    return {
      part,
      size,
      convs,
      joint: joint && { conv: joint, type: part.name },
      selfOnly: convs.length > 0 ? undefined : this.#linear([layer, "alone", part.type, sizes], width, size),
      residual: residual ? this.#once([layer, "residual", ...owner, sizes], skip) : undefined,
      norm: norm === "none" || isLast ? undefined : this.#once([layer, "norm", ...owner], () => new NORMS[norm](size)),
    };
  }

  #conv({ view, v, layer, isLast, size }: Place, link: MessageRelation, to: VertexGroup): Conv {
    const { hidden, shared = true } = this.options;
    const from = partOf(view, link.from);
    const isAlike =
      from.type === to.type && (this.#isHidden(layer) || this.encoders.ofGroup(from) === this.encoders.ofGroup(to));
    const width = this.#widthOf(to, layer);
    const inputSize = isAlike ? width : ([width, this.#widthOf(from, layer)] as const);
    const edgeSize = this.encoders.ofRelation(link)?.size ?? 0;
    const isOneSet = link.from === link.to;
    const weighted = this.#isWeighted(link);
    const flags = { weighted, dampsWeights: true, isBlindToEdges: !this.options.edgeAttributes };
    const site = {
      inputSize,
      outputSize: size,
      hidden,
      edgeSize,
      isLast,
      relations: link.relations,
      isOneSet,
      layer,
      relationCount: view.links.filter((other) => other.to === link.to).length,
      ...flags,
    };
    const shape = `${inputSize},${edgeSize},${size}${weighted ? ",weighted" : ""}`;
    return this.#once([layer, link.kind, shared ? shape : `${v},${link.name}`], (seed) =>
      (this.design as GnnDesign).conv(passOn({ ...site, seed, timeUnit: this.input.timeUnit })),
    );
  }

  /** Views that have the same groups and relations share it. */
  #joint({ view, v, layer, size }: Place, wanted: readonly VertexGroup[]): HgtConv | undefined {
    const { design } = this;
    if (!("joint" in design)) return undefined;
    const sizes = Object.fromEntries(view.parts.map((part) => [part.name, this.#widthOf(part, layer)]));
    const links = view.links.filter(({ to }) => wanted.some(({ name }) => name === to));
    const relations = links.flatMap((link) => {
      const { from, to } = link;
      const spec = { from, to, edgeSize: this.encoders.ofRelation(link)?.size, weighted: this.#isWeighted(link) };
      return link.relations.map((name) => [jointRelation(link, name), spec]);
    });
    const first =
      (this.options.shared ?? true) ? this.input.views.findIndex((other) => isDeepStrictEqual(other, view)) : v;
    return this.#once([layer, "joint", first], (seed) =>
      design.joint(sizes, size, Object.fromEntries(relations), seed),
    );
  }

  #isWeighted({ weighted }: MessageRelation): boolean {
    return Boolean(weighted && this.options.edgeWeights);
  }

  #isHidden(layer: number): boolean {
    return layer > 0 || Boolean(this.options.inputLayer);
  }

  #widthOf(part: VertexGroup, layer: number): number {
    return this.#isHidden(layer) ? this.options.hidden : this.#encodedWidth(part);
  }

  #encodedWidth(part: VertexGroup): number {
    return this.encoders.ofGroup(part).size + (this.design.extraSize ?? 0);
  }

  #ownerOf({ type, name }: VertexGroup, v: number): string {
    return (this.options.shared ?? true) ? type : `${v},${name}`;
  }

  #linear(key: readonly unknown[], inputSize: number, outputSize: number): Linear {
    return this.#once(key, (seed) => new Linear(inputSize, outputSize, { seed }));
  }

  /** Sites with the same key share their weights. */
  #once<L extends Layer>(key: readonly unknown[], make: (seed: number) => L): L {
    const name = key.join(".");
    if (!this.#made.has(name)) this.#made.set(name, this.child(name, make(this.nextSeed())));
    return this.#made.get(name) as L;
  }
}
