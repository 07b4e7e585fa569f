import { GcnConv } from "../conv/gcn-conv.ts";
import { RgcnConv } from "../conv/rgcn-conv.ts";
import type { StoredTensor } from "../state.ts";
import { ConvStack } from "./conv-stack.ts";
import { InputEncoders } from "./encoders.ts";
import type { GnnDesign, JointDesign } from "./gnn-design.ts";
import type { GnnOptions } from "./gnn-options.ts";
import type { ModelInput } from "./model-input.ts";

/** In the state of a model that `readsMoreOfEdges`. */
const EDGE_MARK = "readsEdges";

/** All that a `Gnn` learns. */
export interface GnnLayers {
  readonly encoders: InputEncoders;
  readonly stack: ConvStack;
  /** Whether it reads something of edges that models of earlier releases did not. Its state then says so. */
  readonly readsMoreOfEdges: boolean;
}

function gnnLayers(
  input: ModelInput,
  design: GnnDesign | JointDesign,
  options: GnnOptions & { readonly outputSize: number },
  seeds: readonly [encoders: number, stack: number],
  isBlindToEdges: boolean,
): GnnLayers {
  const { hidden = 64, jump = "last" } = options;
  const readsEdges = (design.readsEdges ?? true) && !(isBlindToEdges && design.wasBlindToEdges);
  const encoders = new InputEncoders(input, hidden, readsEdges, { ...options, seed: seeds[0] });
  const outputLayer = Boolean(options.outputLayer) || jump !== "last";
  const stack = new ConvStack(input, encoders, design, {
    ...options,
    hidden,
    outputLayer,
    isBlindToEdges,
    seed: seeds[1],
  });
  const hasAttrs = input.views.some(({ links }) => links.some((link) => encoders.ofRelation(link)));
  const wasBlind =
    design.wasBlindToEdges ??
    [...stack.layers().keys()].some((conv) => conv instanceof GcnConv || conv instanceof RgcnConv);
  const readsMore = stack.readsWeights || (hasAttrs && wasBlind);
  return { encoders, stack, readsMoreOfEdges: readsMore && !isBlindToEdges };
}

/** The layers of a new model, and those of earlier releases, which are made only if such a state is restored. */
export class GnnForms {
  inUse: GnnLayers;
  readonly #current: GnnLayers;
  #earlier?: GnnLayers;
  readonly #make: (isBlindToEdges: boolean) => GnnLayers;

  constructor(
    input: ModelInput,
    design: GnnDesign | JointDesign,
    options: GnnOptions & { readonly outputSize: number },
    seeds: readonly [encoders: number, stack: number],
  ) {
    this.#make = (isBlindToEdges) => gnnLayers(input, design, options, seeds, isBlindToEdges);
    this.#current = this.#make(false);
    this.inUse = this.#current;
  }

  /** What a state holds to tell the forms apart. */
  mark(): Record<string, StoredTensor> {
    return this.inUse.readsMoreOfEdges ? { [EDGE_MARK]: { shape: [1], values: Uint8Array.of(1) } } : {};
  }

  ofState(isSaved: (name: string) => boolean): GnnLayers {
    if (!this.#current.readsMoreOfEdges || isSaved(EDGE_MARK)) return this.#current;
    this.#earlier ??= this.#make(true);
    return this.#earlier;
  }

  disposeOfUnused(): void {
    const unused = this.inUse === this.#current ? this.#earlier : this.#current;
    unused?.encoders.dispose();
    unused?.stack.dispose();
  }
}
