import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { mismatch } from "../checks.ts";
import type { Conv, InputSize } from "../conv/conv.ts";
import { Linear } from "../conv/linear.ts";
import { Layer } from "../layer.ts";
import { firstRows, type Matrix } from "../ops/sparse.ts";
import { passOn } from "../option-schema.ts";
import type { Encoders } from "./encoders.ts";
import type { Link, ModelInput, Part, View } from "./model-input.ts";
import { checkHops, type ViewTensors } from "./view-tensors.ts";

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
export interface Design {
  conv(site: ConvSite): Conv;
  /** False if its layers take no edge features. */
  readonly readsEdges?: boolean;
  /** Whether a layer needs only the mean of the neighbours, so that the last hop may be aggregated. */
  readonly takesMeans?: boolean;
  /** @internal The width of the extra features that the enclosing model appends to each vertex's own. */
  readonly extraSize?: number;
  /** @internal Whether the enclosing model reads every vertex's output, and not only the seeds'. */
  readonly givesAll?: boolean;
}

/** One layer for one vertex group: the sum of a conv for each incoming relation, or without any a linear layer. */
export interface Update {
  readonly part: Part;
  readonly size: number;
  readonly convs: readonly { readonly link: Link; readonly conv: Conv }[];
  readonly alone?: Linear;
}

export type Rows = ReadonlyMap<string, Matrix>;

interface Sizes {
  readonly hidden: number;
  readonly outputSize: number;
  readonly layers?: number;
  readonly shared?: boolean;
  readonly seed: number;
}

/** A model's layers. They are made from the last to the first, and only for the parts that the seeds depend on. */
export class Stack extends Layer {
  /** For each view and layer. */
  readonly updates: readonly (readonly (readonly Update[])[])[];
  readonly #made = new Map<string, Layer>();

  constructor(
    private readonly input: ModelInput,
    private readonly encoders: Encoders,
    private readonly design: Design,
    private readonly sizes: Sizes,
  ) {
    super(sizes);
    this.updates = input.views.map((view, v) => this.#build(view, v));
  }

  #build(view: View, v: number): Update[][] {
    const { hidden, outputSize, layers = view.hops, shared = true } = this.sizes;
    const { extraSize = 0, givesAll, takesMeans } = this.design;
    if (view.hops === 0) throw mismatch("The query has no hop. Add one, or a subgraph(), and give it an alias().");
    if (view.form === "ego") checkHops(layers, view.hops);
    if (!takesMeans && view.parts.some(({ isAggregated }) => isAggregated))
      throw mismatch('Only GraphSAGE with the mean aggregator can take aggregate("mean"). Remove it from the query.');
    const partOf = (name: string): Part => view.parts.find((part) => part.name === name) as Part;

    let wanted = givesAll ? view.parts : view.seeds.map(partOf);
    const stack: Update[][] = [];
    for (let layer = layers - 1; layer >= 0; layer--) {
      const isLast = layer === layers - 1;
      const size = isLast ? outputSize : hidden;
      const widthOf = (part: Part): number => (layer > 0 ? hidden : this.encoders.ofPart(part).size + extraSize);
      const convFor = (link: Link, to: Part): Conv => {
        const from = partOf(link.from);
        const isAlike = from.type === to.type && (layer > 0 || this.encoders.ofPart(from) === this.encoders.ofPart(to));
        const inputSize = isAlike ? widthOf(to) : ([widthOf(to), widthOf(from)] as const);
        const edgeSize = this.encoders.ofLink(link)?.size ?? 0;
        const site = {
          inputSize,
          outputSize: size,
          hidden,
          edgeSize,
          isLast,
          relations: link.relations,
          isOneSet: link.from === link.to,
        };
        return this.#once(
          [layer, link.kind, shared ? `${inputSize},${edgeSize},${size}` : `${v},${link.name}`],
          (seed) => this.design.conv(passOn({ ...site, seed, timeUnit: this.input.timeUnit })),
        );
      };
      const updates = wanted.map((part): Update => {
        const convs = view.links
          .filter(({ to }) => to === part.name)
          .map((link) => ({ link, conv: convFor(link, part) }));
        if (convs.length > 0) return { part, size, convs };
        const key = [layer, "alone", part.type, `${widthOf(part)},${size}`];
        return { part, size, convs, alone: this.#once(key, (seed) => new Linear(widthOf(part), size, { seed })) };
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

export function applyUpdate(
  { part, convs, alone }: Update,
  x: Rows,
  edges: Rows,
  tensors: ViewTensors,
  layersAfter: number,
  /** By relation: the encoded means of its senders, where workers have averaged them. */
  means?: Rows,
): Tensor2D {
  const self = x.get(part.name) as Matrix;
  if (alone) return alone.forward(firstRows(self, tensors.rows(part.name, layersAfter)));
  return convs
    .map(({ link: { name, from }, conv }) => {
      const block = (means?.has(name) && tensors.means?.(name)?.block) || tensors.block(name, layersAfter);
      return conv.forward([self, (means?.get(name) ?? x.get(from)) as Matrix], block, edges.get(name));
    })
    .reduce((sum, out) => tf.add(sum, out));
}
