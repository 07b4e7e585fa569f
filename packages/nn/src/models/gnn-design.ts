import type { Conv, InputSize } from "../conv/conv.ts";
import type { HgtConv, HgtRelationSpec } from "../conv/hgt-conv.ts";

/** Where in a model a layer goes. Any of our layers takes it as its options. */
export interface ConvSite {
  readonly inputSize: InputSize;
  readonly outputSize: number;
  readonly hidden: number;
  /** The width of the edge features; 0 if there are none. */
  readonly edgeSize: number;
  /** Whether the layer is to read its block's `weights`. */
  readonly weighted?: boolean;
  readonly relations: readonly string[];
  /** Whether it gives the model's output. With an output layer, none does. */
  readonly isLast: boolean;
  /** Whether it runs on a SubGraph, within one vertex type. */
  readonly isOneSet: boolean;
  /** @internal From 0. */
  readonly layer: number;
  /** @internal How many relations lead to the same receivers. Their layers' results are added up. */
  readonly relationCount: number;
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
  /** @internal Whether every layer also reads the input layer's rows, which then pass through a ReLU. */
  readonly hasInitialResidual?: boolean;
  /** @internal Whether its layers can run on a `joinedLayout`. */
  readonly joinsGraphs?: boolean;
}

/** A design with one layer for all the relations at each depth. */
export interface JointDesign extends Omit<GnnDesign, "conv"> {
  joint(
    sizes: Record<string, number>,
    outputSize: number,
    relations: Record<string, HgtRelationSpec>,
    seed: number,
  ): HgtConv;
}
