import { Gat } from "../models/gat.ts";
import { Gcn } from "../models/gcn.ts";
import { Gin } from "../models/gin.ts";
import type { Gnn, GnnOptions } from "../models/gnn.ts";
import { GraphSage } from "../models/graph-sage.ts";
import type { ModelInput } from "../models/model-input.ts";
import { Rgcn } from "../models/rgcn.ts";
import { Tgat } from "../models/tgat.ts";

/** A subclass of `Gnn`, with the constructor that ours have. */
export type NetworkClass = new (input: ModelInput, outputSize: number, options: GnnOptions) => Gnn;

/** The networks that both tasks take, by name. */
export const NETWORKS = { sage: GraphSage, gcn: Gcn, gat: Gat, gin: Gin, rgcn: Rgcn, tgat: Tgat } satisfies Record<
  string,
  NetworkClass
>;
export type NetworkName = keyof typeof NETWORKS;

export const WALK_MODELS = ["node2vec", "deepwalk"] as const;
export const learnsFromWalks = (model: unknown): boolean => WALK_MODELS.includes(model as never);

/** How a class of the user's own is named in a saved model. */
export const CUSTOM = "custom";

export const NETWORK_KEYS = [
  "model",
  "seed",
  "hidden",
  "layers",
  "dropout",
  "inputDropout",
  "activation",
  "shared",
  "embedIds",
  "normalise",
  "aggregator",
  "heads",
  "outputHeads",
  "window",
  "negatives",
] as const;

/** Whether whole neighbourhoods give what samples of them estimate. A sum grows with the fan-out instead. */
export function averagesNeighbours({
  model,
  aggregator,
}: {
  readonly model?: unknown;
  readonly aggregator?: string;
}): boolean {
  return ["sage", "gcn", "gat", "rgcn"].includes(model as string) && aggregator !== "sum" && aggregator !== "max";
}
