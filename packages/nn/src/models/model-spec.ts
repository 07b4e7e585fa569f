import type { Query } from "@hopgraph/gsl";
import type { Layer, LayerOptions } from "../layer.ts";
import { type OptionSchema, type OptionsOf, passOn } from "../option-schema.ts";
import type { Gnn, GnnOptions } from "./gnn.ts";
import type { LinkModel, LinkModelContext, LinkModelOptions } from "./link/link-model.ts";
import { DECODER_OPTIONS, PAIR_LOSS_OPTIONS } from "./link/link-model.ts";
import { TwoTowerModel } from "./link/two-towers.ts";
import type { ModelInput } from "./model-input.ts";
import { NEGATIVES } from "./node2vec.ts";

/** Whose rows a task needs from a model: a row for each seed vertex, or a score for each pair of vertices. */
export type ReadoutName = keyof ReadoutConstructors;

/** Gives a row of outputs for each seed vertex. */
export type VertexNetwork = Layer & Pick<Gnn, "forward" | "hiddenOf">;

/** What a network for vertices is made for. */
export interface VertexNetworkContext {
  readonly query: Query;
  readonly type: string;
  readonly input: ModelInput;
  readonly outputSize: number;
}

/** Both `make`s are given options that have been checked against the spec's. */
export interface ReadoutConstructors<PairOptions = OptionSchema> {
  readonly vertex: { make(site: VertexNetworkContext, options: LayerOptions): VertexNetwork };
  readonly pair: {
    make(site: LinkModelContext, options: LayerOptions, query: Query): LinkModel;
    /** Those that it reads only when it scores pairs. */
    readonly options: PairOptions;
    /** For each edge, where the query draws none. Default: one random pair, or else five destinations. */
    readonly negatives?: number;
    readonly learningRate?: number;
    /** An epoch is a random part of the edges if all would take more steps than this. */
    readonly mostSteps?: number;
  };
}

/** All that the tasks, the command and saved models know of a model, apart from its constructors. */
export interface ModelTraits<Options = OptionSchema> {
  readonly options: Options;
  /** What it needs of a query. An enclosing subgraph is the one of a single pair, with distances. */
  readonly reads: "neighbourhoods" | "enclosing subgraphs" | "ids" | "walks";
  /** Whether it reads the ages of edges. */
  readonly readsTime?: boolean;
  /** Whether it keeps a state for each vertex, which takes in every earlier edge. */
  readonly hasMemory?: boolean;
  /** Whether it scores (head, relation, tail) triples. */
  readonly hasRelations?: boolean;
  /** Its default depth on a SubGraph, where that is not the hops. */
  readonly layers?: number;
  /** The usual edges in a step on links, where that is not 1,024. */
  readonly linkBatchSize?: number;
  /** The default in-out parameter of its walks. */
  readonly q?: number;
  /** Whether whole neighbourhoods give what samples of them estimate. A sum grows with the fan-out instead. */
  averagesNeighbours?(options: LayerOptions): boolean;
}

/** A model. It serves every task whose readout it has a constructor for, which includes all of `Has`. */
export type ModelSpec<
  Has extends ReadoutName = never,
  Options = OptionSchema,
  PairOptions = OptionSchema,
> = ModelTraits<Options> & Partial<ReadoutConstructors<PairOptions>> & Pick<ReadoutConstructors<PairOptions>, Has>;

/** A subclass of `Gnn`, with the constructor that ours have. */
export type NetworkClass = new (input: ModelInput, outputSize: number, options: GnnOptions) => Gnn;

export const PAIR_OPTIONS = { ...PAIR_LOSS_OPTIONS, negatives: NEGATIVES };
export const TWO_TOWER_OPTIONS = { ...PAIR_OPTIONS, ...DECODER_OPTIONS };

/**
 * Between two types, who is joined to whom says more than attributes do, so both embed their ids. Within one type that
 * has attributes, cosines keep a few large values from deciding every score.
 */
export function withTowerDefaults(
  { types, input }: LinkModelContext,
  given: LinkModelOptions,
  readsTime = false,
): LinkModelOptions {
  const isBipartite = types[0] !== types[1];
  const hasAttrs = input.views[0].parts.some(({ type, attrs }) => type === types[0] && Object.keys(attrs).length > 0);
  const decoder = readsTime ? "mlp" : hasAttrs && !isBipartite ? "cosine" : "dot";
  return passOn({ dropout: 0.1, embedIds: isBipartite ? "all" : "featureless", decoder, ...given });
}

/** The spec of a stack of message-passing layers. It gives vertices their rows, and scores pairs as two towers. */
export function gnnSpec<Options>(
  network: (input: ModelInput, outputSize: number, options: OptionsOf<Options>) => Gnn,
  traits: Omit<ModelTraits<Options>, "reads">,
): ModelSpec<ReadoutName, Options, typeof TWO_TOWER_OPTIONS> {
  return {
    ...traits,
    reads: "neighbourhoods",
    vertex: { make: ({ input, outputSize }, options) => network(input, outputSize, options as OptionsOf<Options>) },
    pair: {
      options: TWO_TOWER_OPTIONS,
      ...(traits.readsTime ? { negatives: 1, learningRate: 0.002 } : { learningRate: 0.005 }),
      make(site, given) {
        const options = withTowerDefaults(site, given, traits.readsTime);
        return new TwoTowerModel(site, options, (size, seed) =>
          network(site.input, size, { ...options, seed } as OptionsOf<Options>),
        );
      },
    },
  };
}
