import { HIDDEN, LAYER_OPTIONS } from "../layer.ts";
import { type OptionsOf, text } from "../option-schema.ts";
import { GAT_OPTIONS, Gat } from "./gat.ts";
import { Gcn } from "./gcn.ts";
import { GCNII_LAYERS, GCNII_OPTIONS, Gcnii } from "./gcnii.ts";
import { Gin } from "./gin.ts";
import { GNN_OPTIONS } from "./gnn.ts";
import { GraphSage, SAGE_OPTIONS } from "./graph-sage.ts";
import { HGT_OPTIONS, Hgt } from "./hgt.ts";
import { DistMult } from "./link/dist-mult.ts";
import { LightGcn } from "./link/light-gcn.ts";
import { Seal } from "./link/seal.ts";
import { Tgn } from "./link/tgn.ts";
import { TransE } from "./link/trans-e.ts";
import { UltraGcn } from "./link/ultra-gcn.ts";
import { WalkLinkModel } from "./link/walk-link.ts";
import type { ModelSpec, ReadoutName } from "./model-spec.ts";
import { gnnSpec, PAIR_OPTIONS, TWO_TOWER_OPTIONS, withTowerDefaults } from "./model-spec.ts";
import { NEGATIVES, NODE2VEC_OPTIONS } from "./node2vec.ts";
import { Rgcn } from "./rgcn.ts";
import { TGAT_OPTIONS, Tgat } from "./tgat.ts";
import { WalkClassifier } from "./walk-classifier.ts";

const ID_OPTIONS = { ...LAYER_OPTIONS, hidden: HIDDEN };

const TRIPLE_OPTIONS = {
  ...PAIR_OPTIONS,
  /** The attribute that holds an edge's relation. Default: its label, or else its only `string` attribute. */
  relation: text(["Data", "the attribute that holds an edge's relation (default: its label)"]),
};

const walkSpec = (q: number): ModelSpec<ReadoutName, typeof NODE2VEC_OPTIONS, Record<never, never>> => ({
  options: NODE2VEC_OPTIONS,
  reads: "walks",
  q,
  vertex: { make: ({ query, type, outputSize }, options) => new WalkClassifier(query, type, outputSize, options) },
  pair: { options: {}, negatives: 5, make: (site, options, query) => new WalkLinkModel(site, query, options) },
});

const tripleSpec = (
  Model: typeof TransE | typeof DistMult,
): ModelSpec<"pair", typeof ID_OPTIONS, typeof TRIPLE_OPTIONS> => ({
  options: ID_OPTIONS,
  reads: "ids",
  hasRelations: true,
  pair: { options: TRIPLE_OPTIONS, negatives: 8, make: (site, options) => new Model(site, options) },
});

/** Every model, by name. The SDK's types and checks, the flags and the saved options all follow from this table. */
export const MODELS = {
  sage: gnnSpec((...args) => new GraphSage(...args), {
    options: SAGE_OPTIONS,
    averagesNeighbours: ({ aggregator }: OptionsOf<typeof SAGE_OPTIONS>) =>
      aggregator !== "sum" && aggregator !== "max",
  }),
  gcn: gnnSpec((...args) => new Gcn(...args), { options: GNN_OPTIONS, averagesNeighbours: () => true }),
  gcnii: gnnSpec((...args) => new Gcnii(...args), {
    options: GCNII_OPTIONS,
    layers: GCNII_LAYERS,
    averagesNeighbours: () => true,
  }),
  gat: gnnSpec((...args) => new Gat(...args), { options: GAT_OPTIONS, averagesNeighbours: () => true }),
  gin: gnnSpec((...args) => new Gin(...args), { options: GNN_OPTIONS }),
  rgcn: gnnSpec((...args) => new Rgcn(...args), { options: GNN_OPTIONS, averagesNeighbours: () => true }),
  hgt: gnnSpec((...args) => new Hgt(...args), { options: HGT_OPTIONS, averagesNeighbours: () => true }),
  tgat: gnnSpec((...args) => new Tgat(...args), { options: TGAT_OPTIONS, readsTime: true }),
  node2vec: walkSpec(0.5),
  deepwalk: walkSpec(1),
  seal: {
    options: SAGE_OPTIONS,
    reads: "enclosing subgraphs",
    // Its steps are costly and its weights few, so it is worth validating often.
    pair: {
      options: PAIR_OPTIONS,
      negatives: 1,
      learningRate: 0.003,
      mostSteps: 100,
      make: (site, options) => new Seal(site, options),
    },
  },
  tgn: {
    options: TGAT_OPTIONS,
    reads: "neighbourhoods",
    readsTime: true,
    hasMemory: true,
    pair: {
      options: TWO_TOWER_OPTIONS,
      negatives: 1,
      learningRate: 0.002,
      make: (site, options) => new Tgn(site, withTowerDefaults(site, options, true)),
    },
  },
  ultragcn: {
    options: ID_OPTIONS,
    reads: "ids",
    pair: { options: { negatives: NEGATIVES }, negatives: 32, make: (site, options) => new UltraGcn(site, options) },
  },
  lightgcn: {
    options: { ...ID_OPTIONS, layers: GNN_OPTIONS.layers },
    // Each step smooths over the whole graph, whatever its size.
    linkBatchSize: 8192,
    reads: "ids",
    pair: {
      options: PAIR_OPTIONS,
      negatives: 4,
      learningRate: 0.02,
      make: (site, options) => new LightGcn(site, options),
    },
  },
  transe: tripleSpec(TransE),
  distmult: tripleSpec(DistMult),
} satisfies Record<string, ModelSpec>;
