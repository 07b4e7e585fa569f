import type { Query } from "@hopgraph/engine";
import { DistMult } from "../../models/link/dist-mult.ts";
import type { LinkModel, LinkModelOptions, LinkSite } from "../../models/link/link-model.ts";
import { Seal } from "../../models/link/seal.ts";
import { Tgn } from "../../models/link/tgn.ts";
import { TransE } from "../../models/link/trans-e.ts";
import { TwoTowers } from "../../models/link/two-towers.ts";
import { UltraGcn } from "../../models/link/ultra-gcn.ts";
import { WalkLink } from "../../models/link/walk-link.ts";
import type { Schedule } from "../../train/course.ts";
import { NETWORKS, type NetworkClass, type NetworkName } from "../networks.ts";
import type { Reads } from "./link-queries.ts";

/** How one link model is made, fed and trained. */
export interface LinkKind {
  readonly reads: Reads;
  /** For each edge, where the query draws none. Default: one random pair, or else five destinations. */
  readonly negatives?: number;
  readonly schedule?: Schedule;
  /** An epoch is a random part of the edges if all would take more steps than this. */
  readonly mostSteps?: number;
  readonly isTemporal?: boolean;
  readonly hasRelations?: boolean;
  make(site: LinkSite, options: LinkModelOptions, query: Query): LinkModel;
}

/**
 * Between two types, who is joined to whom says more than attributes do, so both embed their ids. Within one type that
 * has attributes, cosines keep a few large values from deciding every score.
 */
function defaultsFor({ types, input }: LinkSite): LinkModelOptions {
  if (types[0] !== types[1]) return { dropout: 0.1, embedIds: "all" };
  const hasAttrs = input.views[0].parts.some(({ type, attrs }) => type === types[0] && Object.keys(attrs).length > 0);
  return { dropout: 0.1, embedIds: "featureless", decoder: hasAttrs ? "cosine" : "dot" };
}

export function towers(network: NetworkClass, defaults: LinkModelOptions = {}): LinkKind {
  return {
    reads: "graph",
    schedule: { learningRate: 0.005 },
    make(site, given) {
      const options = { ...defaultsFor(site), ...defaults, ...given };
      return new TwoTowers(site, options, (size, seed) => new network(site.input, size, { ...options, seed }));
    },
  };
}

const TEMPORAL = { decoder: "mlp" } as const;
const walks: LinkKind = {
  reads: "walks",
  negatives: 5,
  make: (site, options, query) => new WalkLink(site, query, options),
};
const temporal = { reads: "graph", negatives: 1, isTemporal: true, schedule: { learningRate: 0.002 } } as const;
const knowledge = { reads: "ids", negatives: 8, hasRelations: true } as const;

export type LinkModelName = NetworkName | "seal" | "tgn" | "node2vec" | "deepwalk" | "ultragcn" | "transe" | "distmult";

export const LINK_KINDS: Readonly<Record<LinkModelName, LinkKind>> = {
  sage: towers(NETWORKS.sage),
  gcn: towers(NETWORKS.gcn),
  gat: towers(NETWORKS.gat),
  gin: towers(NETWORKS.gin),
  rgcn: towers(NETWORKS.rgcn),
  // Its steps are dear and its weights few, so it is worth validating often.
  seal: {
    mostSteps: 100,
    reads: "graph",
    negatives: 1,
    schedule: { learningRate: 0.003 },
    make: (site, options) => new Seal(site, options),
  },
  tgat: { ...towers(NETWORKS.tgat, TEMPORAL), ...temporal },
  tgn: { ...temporal, make: (site, options) => new Tgn(site, { ...defaultsFor(site), ...TEMPORAL, ...options }) },
  node2vec: walks,
  deepwalk: walks,
  ultragcn: { reads: "ids", negatives: 32, make: (site, options) => new UltraGcn(site, options) },
  transe: { ...knowledge, make: (site, options) => new TransE(site, options) },
  distmult: { ...knowledge, make: (site, options) => new DistMult(site, options) },
};

export const LINK_MODELS = Object.keys(LINK_KINDS) as LinkModelName[];
