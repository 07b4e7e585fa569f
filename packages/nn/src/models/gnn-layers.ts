import { GcnConv } from "../conv/gcn-conv.ts";
import { RgcnConv } from "../conv/rgcn-conv.ts";
import { ConvStack, type GnnDesign, type JointDesign } from "./conv-stack.ts";
import { InputEncoders } from "./encoders.ts";
import type { GnnOptions } from "./gnn-options.ts";
import type { ModelInput } from "./model-input.ts";

/** All that a `Gnn` learns. */
export interface GnnLayers {
  readonly encoders: InputEncoders;
  readonly stack: ConvStack;
  /** Whether it reads something of edges that models of earlier releases did not. Its state then says so. */
  readonly readsMoreOfEdges: boolean;
}

export function gnnLayers(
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
